"""Score a set of channels: refit CSP on it, then classify the filters' variances.

Everything works on trial covariances, of which a channel subset is a sub-matrix, so that thousands of
folds never touch a time series.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from scipy.linalg import lapack
from sklearn.model_selection import RepeatedStratifiedKFold, StratifiedKFold

from ...data.trial_covariances import Timeline
from ...solvers.eigen import outer_eigenvectors
from .classifiers import lda_predictions, svm_predictions
from .covariances import log_variances, restrict, variances
from .rank import FAINT, carries_signal

Split = tuple[np.ndarray, np.ndarray]
FLOAT32_TOLERANCE = 1e-7  # of the largest eigenvalue
FEWEST_TRIALS = 4  # of each class, for cross-validation
RARE_RATIO = 1.5  # a class is rare if the commonest has so many times its trials
SVM_COSTS, SVM_GAMMAS = (1, 10, 0.1), (1, 0.1, 10)  # C, and gamma times the number of features
SVM_GRID = np.array(list(product(SVM_COSTS, SVM_GAMMAS)))
N_PAIRS = 3  # of CSP filters, unless the caller says otherwise
LDAS = ("lda", "balanced_lda")
SETS_AT_ONCE = 5  # of channels, whose SVMs are fitted together


def has_rare_class(labels: np.ndarray) -> bool:
    """Whether plain accuracy would reward a decoder for ignoring a class."""
    counts = np.unique(labels, return_counts=True)[1]
    return bool(counts.max() >= RARE_RATIO * counts.min())


def stratified_folds(
    codes: np.ndarray,
    n_folds: int,
    n_repeats: int = 1,
    seed: int | None = None,
    timeline: Timeline | None = None,
    groups: np.ndarray | None = None,
) -> list[Split]:
    """Stratified folds, fewer if a class is small. Without a `seed` they keep the trials' order in time.

    No training trial overlaps a test trial on the `timeline`. Each of the `groups` stays whole, if there
    are enough for that; by default they are the timeline's. A group's trials are of one class.
    """
    smallest = int(np.unique(codes, return_counts=True)[1].min())
    if smallest < FEWEST_TRIALS:
        raise ValueError(
            f"Cross-validation needs at least {FEWEST_TRIALS} trials in each class, but one has {smallest}."
        )
    timeline = timeline or Timeline(np.arange(len(codes)))
    groups = timeline.groups(codes) if groups is None else groups
    classes = group_classes(groups, codes)
    if np.unique(classes, return_counts=True)[1].min() < FEWEST_TRIALS:
        groups, classes = np.arange(len(codes)), codes
    n_folds = min(n_folds, np.unique(classes, return_counts=True)[1].min())
    folds = StratifiedKFold(n_folds)
    if seed is not None:
        folds = RepeatedStratifiedKFold(n_splits=n_folds, n_repeats=n_repeats, random_state=seed)
    tests = [np.isin(groups, tested) for _, tested in folds.split(classes, classes)]
    return [separated(np.flatnonzero(~test), np.flatnonzero(test), codes, timeline) for test in tests]


def group_classes(groups: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """The class of each group, shape (n_groups,)."""
    return codes[np.unique(groups, return_index=True)[1]]


def separated(train: np.ndarray, test: np.ndarray, codes: np.ndarray, timeline: Timeline) -> Split:
    """The split without the training trials that overlap a test trial."""
    if not timeline.reach:
        return train, test
    apart = train[timeline.n_overlapping(test)[train] == 0]
    if len(np.unique(codes[apart])) < len(np.unique(codes[train])):
        raise ValueError(
            "The trials overlap so much that a class has none to train on which is apart from the test "
            "trials. Cut shorter trials, or use fewer cues or a longer recording."
        )
    return apart, test


def predict_with(
    channels: np.ndarray, covariances: np.ndarray, codes: np.ndarray, split: Split, classifier: str = "lda"
) -> np.ndarray:
    """Fit three CSP pairs and a classifier on a split's training trials, and predict its test trials.

    Parameters
    ----------
    channels : ndarray
        Indices or a mask.
    covariances : ndarray, shape (n_trials, n_channels, n_channels)
    codes : ndarray of int, shape (n_trials,)
    classifier : {"lda", "balanced_lda", "svm", "tuned_svm"}
        Shrinkage LDA on log-variances, which if balanced takes all classes to be equally likely;
        or Arvaneh's chain of trace-normalised CSP, plain variances and an
        RBF SVM, whose C and gamma ``"tuned_svm"`` searches on the training trials.
    """
    return predict_with_each([channels], covariances, codes, split, classifier)[0]


def predict_with_each(
    montages: Sequence[np.ndarray],
    covariances: np.ndarray,
    codes: np.ndarray,
    split: Split,
    classifier: str,
    n_pairs: int = N_PAIRS,
) -> list[np.ndarray]:
    """`predict_with` for several sets of channels, whose SVMs are fitted together."""
    sets, places = distinct_sets(montages, covariances.shape[1])
    features = [
        next(_features(restrict(covariances, kept), codes, [split], classifier, n_pairs)) for kept in sets
    ]
    predicted = _classify(features, codes, [split] * len(features), classifier)
    return [predicted[place] for place in places]


def cross_validate(
    montages: Sequence[np.ndarray],
    covariances: np.ndarray,
    codes: np.ndarray,
    splits: Sequence[Split],
    classifier: str,
    n_pairs: int = N_PAIRS,
) -> list[float]:
    """Accuracy in percent of each fixed set of channels."""
    sets, places = distinct_sets(montages, covariances.shape[1])
    truth, accuracies = np.concatenate([codes[test] for _, test in splits]), []
    for start in range(0, len(sets), SETS_AT_ONCE):
        batch = [restrict(covariances, kept) for kept in sets[start : start + SETS_AT_ONCE]]
        features = [each for kept in batch for each in _features(kept, codes, splits, classifier, n_pairs)]
        predicted = np.concatenate(_classify(features, codes, [*splits] * len(batch), classifier))
        accuracies += (100 * (predicted.reshape(len(batch), -1) == truth).mean(axis=1)).tolist()
    return [accuracies[place] for place in places]


def distinct_sets(montages: Sequence[np.ndarray], n_channels: int) -> tuple[list[np.ndarray], list[int]]:
    """Each set of channels once, as rising indices, and each montage's place among them.

    A path keeps the same set for many values, and that need be scored only once.
    """
    sets = [tuple(np.sort(np.arange(n_channels)[montage])) for montage in montages]
    places = {kept: place for place, kept in enumerate(dict.fromkeys(sets))}
    return [np.array(kept) for kept in places], [places[kept] for kept in sets]


def predict_by_lda(features: np.ndarray, codes: np.ndarray, split: Split) -> np.ndarray:
    """Plain LDA on `features`, shape (n_trials, n_features), from a split's training to its test trials."""
    train, test = split
    if features.shape[1] > 1:
        features = features / (features[train].mean(axis=0) + 1e-300)
    return lda_predictions(features[train], codes[train], features[test], shrink=False)


def signal_basis(covariance: np.ndarray) -> np.ndarray:
    """Directions with signal, shape (n_channels, rank), to a tolerance that suits float32 too."""
    (directions,), (values,) = _principal_directions(covariance[None])
    return directions[:, values > 0]


def _principal_directions(covariances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Uncorrelated directions of each matrix as columns, and their variances: 0 where there is no signal."""
    variance = np.diagonal(covariances, axis1=1, axis2=2)
    flat = variance <= 1e-14 * np.median(variance, axis=1, keepdims=True)
    scale = np.sqrt(np.where(flat, np.inf, variance))[:, :, None]
    values, vectors = np.linalg.eigh(covariances / (scale * scale.mT))
    if not (values[:, -1] > 0).all():
        raise ValueError("The channels to be scored are all flat. Choose others.")
    return vectors / scale, values * carries_signal(values, FLOAT32_TOLERANCE)


def _features(
    covariances: np.ndarray, codes: np.ndarray, splits: Sequence[Split], classifier: str, n_pairs: int
) -> Iterator[np.ndarray]:
    """Every trial's features for each split. The splits share NumPy's calls, which cost the most."""
    n_trials, n_channels, _ = covariances.shape
    is_lda = classifier in LDAS
    batch_size = max(1, 2**17 // (n_channels * (n_channels + n_trials)))
    for start in range(0, len(splits), batch_size):
        batch = splits[start : start + batch_size]
        indices = np.arange(n_trials)
        training = np.array([np.bincount(indices[train], minlength=n_trials) for train, _ in batch])
        all_features = _csp_variances(covariances, codes, training, n_pairs, normalize_trace=not is_lda)
        if all_features is None:
            for split in batch:
                yield from _features(covariances, codes, [split], classifier, n_pairs)
            continue
        averaging = (training / training.sum(axis=1, keepdims=True))[:, None]
        all_features /= averaging @ all_features
        if is_lda:
            all_features = log_variances(all_features)
        else:
            all_features -= 1
            all_features /= np.maximum(np.sqrt(averaging @ all_features**2), 1e-12)
        yield from all_features


def _classify(
    features: Sequence[np.ndarray], codes: np.ndarray, splits: Sequence[Split], classifier: str
) -> list[np.ndarray]:
    """The test trials' classes for each split, from its own `features` of all trials."""
    if classifier in LDAS:
        balanced = classifier == "balanced_lda"
        return [
            lda_predictions(each[train], codes[train], each[test], shrink=True, balanced=balanced)
            for each, (train, test) in zip(features, splits, strict=True)
        ]
    features = [each / np.sqrt(each.shape[1]) for each in features]  # one gamma for any number of them
    settings = np.ones((len(splits), 2))
    if classifier == "tuned_svm":
        settings = _tuned(features, codes, splits)
        features = [each * np.sqrt(gamma) for each, gamma in zip(features, settings[:, 1], strict=True)]
    costs = _masks([train for train, _ in splits], len(codes)) * settings[:, :1]
    predicted = svm_predictions(features, codes, costs[:, None])[:, 0]
    return [each[test] for each, (_, test) in zip(predicted, splits, strict=True)]


def _masks(indices: Sequence[np.ndarray], n_trials: int) -> np.ndarray:
    masks = np.zeros((len(indices), n_trials), dtype=bool)
    for mask, each in zip(masks, indices, strict=True):
        mask[each] = True
    return masks


def _csp_variances(
    covariances: np.ndarray, codes: np.ndarray, training: np.ndarray, n_pairs: int, normalize_trace: bool
) -> np.ndarray | None:
    """Every trial's variances under each training set's CSP, shape (n_sets, n_trials, n_filters).

    `training`, shape (n_sets, n_trials), is 1 for a set's trials. None if the sets differ in rank.
    """
    n_trials, n_channels, _ = covariances.shape
    n_classes = codes[training.any(axis=0)].max() + 1
    weights = training[:, None] * (codes == np.arange(n_classes)[:, None])
    weights = weights / weights.sum(axis=2, keepdims=True)
    if normalize_trace:
        traces = np.trace(covariances, axis1=1, axis2=2)
        weights /= np.where(traces > 0, traces, np.inf)
    means = np.tensordot(weights, covariances, axes=1)
    whiteners = _whiteners(means.sum(axis=1))
    if whiteners is None:
        return None
    whiteners = whiteners[:, None]
    # The classes now sum to the identity, so one class's eigenvectors set it against all the rest.
    sides = whiteners.mT @ means[:, : 1 if n_classes == 2 else n_classes] @ whiteners
    filters = (whiteners @ outer_eigenvectors(sides, n_pairs)).mT.reshape(-1, n_channels)
    return variances(covariances, filters).reshape(n_trials, len(training), -1).swapaxes(0, 1)


def _whiteners(covariances: np.ndarray) -> np.ndarray | None:
    """Uncorrelated filters of unit variance, shape (n_sets, n_channels, rank); None if the ranks differ."""
    variance = np.diagonal(covariances, axis1=1, axis2=2)
    if variance.min() > FLOAT32_TOLERANCE * variance.max():
        with contextlib.suppress(np.linalg.LinAlgError):  # Cholesky is quicker, but needs a clearly full rank
            factors = np.linalg.cholesky(covariances)
            whiteners = np.array([lapack.dtrtri(factor.T)[0] for factor in factors])
            # The inverse correlation matrix's trace is at least 1 over the smallest eigenvalue.
            traces = (variance * (whiteners**2).sum(axis=2)).sum(axis=1)
            if traces.max() * max(FAINT, FLOAT32_TOLERANCE * variance.shape[1]) < 1:
                return whiteners
    directions, values = _principal_directions(covariances)
    signal = values[0] > 0
    if ((values > 0) != signal).any():
        return None
    return directions[:, :, signal] / np.sqrt(values[:, None, signal])


def _tuned(features: Sequence[np.ndarray], codes: np.ndarray, splits: Sequence[Split]) -> np.ndarray:
    """For each split, the row of `SVM_GRID` with the most hits in five folds of its training trials."""
    train = splits[0][0]
    if any(other is not train for other, _ in splits):
        pairs = zip(features, splits, strict=True)
        return np.concatenate([_tuned([each], codes, [split]) for each, split in pairs])
    codes = codes[train]
    folds = _masks([known for known, _ in stratified_folds(codes, 5)], len(codes))
    scaled = [each[train] * np.sqrt(gamma) for each in features for gamma in SVM_GAMMAS]
    costs = np.concatenate([cost * folds for cost in SVM_COSTS])
    predicted = svm_predictions(scaled, codes, np.broadcast_to(costs, (len(scaled), *costs.shape)))
    right = ((predicted == codes) & (costs == 0)).reshape(len(features), len(SVM_GAMMAS), len(SVM_COSTS), -1)
    hits = right.sum(axis=3).swapaxes(1, 2).reshape(len(features), len(SVM_GRID))
    return SVM_GRID[hits.argmax(axis=1)]
