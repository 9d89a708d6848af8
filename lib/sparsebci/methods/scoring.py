"""Score a set of channels: refit CSP on it, then classify the filters' variances.

Everything works on trial covariances, of which a channel subset is a sub-matrix, so that thousands of
folds never touch a time series.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np
from sklearn import config_context
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import RepeatedStratifiedKFold, StratifiedKFold
from sklearn.svm import SVC

from .covariances import class_means, contrasts, log_variances, restrict, variances

Split = tuple[np.ndarray, np.ndarray]
SVM_GRID = list(product([1.0, 10.0, 0.1], [1.0, 0.1, 10.0]))  # C, and gamma times the number of features


def stratified_folds(
    codes: np.ndarray, n_folds: int, n_repeats: int = 1, seed: int | None = None
) -> list[Split]:
    """Stratified folds, fewer if a class is small. Without a `seed` they keep the trials' order in time."""
    smallest = int(np.unique(codes, return_counts=True)[1].min())
    if smallest < 4:
        raise ValueError(f"Cross-validation needs at least 4 trials in each class, but one has {smallest}.")
    n_folds = min(n_folds, smallest)
    if seed is None:
        return list(StratifiedKFold(n_folds).split(codes, codes))
    return list(
        RepeatedStratifiedKFold(n_splits=n_folds, n_repeats=n_repeats, random_state=seed).split(codes, codes)
    )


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
    classifier : {"lda", "svm", "tuned_svm"}
        Shrinkage LDA on log-variances; or Arvaneh's chain of trace-normalised CSP, plain variances and an
        RBF SVM, whose C and gamma ``"tuned_svm"`` searches on the training trials.
    """
    train, test = split
    kept = restrict(covariances, channels)
    means = class_means(kept[train], codes[train], normalize_trace=classifier != "lda")
    sides = contrasts(means, signal_basis(means.sum(axis=0)))
    features = variances(kept, np.vstack([side.outer_filters(3) for side in sides]))
    features /= features[train].mean(axis=0)
    with config_context(assume_finite=True, skip_parameter_validation=True):
        if classifier == "lda":
            features = log_variances(features)
            model = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
        else:
            features = (features - 1) / np.maximum(features[train].std(axis=0), 1e-12)
            model = (
                _tune_svm(features[train], codes[train]) if classifier == "tuned_svm" else SVC(gamma="auto")
            )
        return model.fit(features[train], codes[train]).predict(features[test])


def cross_validate(
    channels: np.ndarray, covariances: np.ndarray, codes: np.ndarray, splits: Sequence[Split], classifier: str
) -> float:
    """Accuracy in percent of a fixed set of channels."""
    kept = restrict(covariances, channels)
    everything = np.arange(kept.shape[1])
    hits = [predict_with(everything, kept, codes, split, classifier) == codes[split[1]] for split in splits]
    return float(100 * np.concatenate(hits).mean())


def predict_by_lda(features: np.ndarray, codes: np.ndarray, split: Split) -> np.ndarray:
    """Plain LDA on `features`, shape (n_trials, n_features), from a split's training to its test trials."""
    train, test = split
    if features.shape[1] > 1:
        with config_context(assume_finite=True, skip_parameter_validation=True):
            model = LinearDiscriminantAnalysis(solver="lsqr")
            unit_free = features / (features[train].mean(axis=0) + 1e-300)
            return model.fit(unit_free[train], codes[train]).predict(unit_free[test])
    # Yong's single feature is classified for every rho in every fold, where the closed form pays.
    values, counts = features[train, 0], np.bincount(codes[train])
    means = np.bincount(codes[train], values) / counts
    spread = np.mean((values - means[codes[train]]) ** 2)
    return np.argmax(2 * spread * np.log(counts) - (features[test] - means) ** 2, axis=1)


def signal_basis(covariance: np.ndarray) -> np.ndarray:
    """Directions with signal, shape (n_channels, rank), to a tolerance that suits float32 too."""
    variance = np.diag(covariance)
    scale = np.sqrt(np.where(variance > 1e-14 * np.median(variance), variance, np.inf))
    values, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    if not values[-1] > 0:
        raise ValueError("The channels to be scored are all flat. Choose others.")
    return vectors[:, values > 1e-7 * values[-1]] / scale[:, None]


def _tune_svm(features: np.ndarray, codes: np.ndarray) -> SVC:
    """Grid search; a plain loop, as GridSearchCV's bookkeeping costs several times these tiny fits."""
    folds = stratified_folds(codes, 5)

    def hits(model: SVC) -> int:
        return sum(
            (model.fit(features[train], codes[train]).predict(features[test]) == codes[test]).sum()
            for train, test in folds
        )

    return max((SVC(C=cost, gamma=gamma / features.shape[1]) for cost, gamma in SVM_GRID), key=hits)
