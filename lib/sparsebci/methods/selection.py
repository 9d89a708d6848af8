"""Choose which channels to keep, by any of the papers' methods, their rivals or our own.

A method ranks the channels (`_core/rankings.py`). To choose how many to keep, Arvaneh's two criteria score
each candidate set by cross-validation (`_core/scoring.py`).
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import mne
import numpy as np
from scipy import stats
from sklearn.base import BaseEstimator, clone
from sklearn.utils.validation import check_is_fitted

from .._problems import listed, option_name, warn
from ..data.trial_covariances import Timeline, TrialCovariances
from ._core.base import Cap, Names, TrialEstimator
from ._core.covariances import restrict
from ._core.inputs import Labels, TrialsLike, check_choice, check_count, find_channels, timeline_of
from ._core.own import Method
from ._core.rank import find_signal_space, flat_channels
from ._core.rankings import METHODS, Ranker
from ._core.scoring import FEWEST_TRIALS, Split, cross_validate, predict_with, stratified_folds

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Channels = str | int | Sequence[str | int] | None
Candidate = tuple[int, float, float, np.ndarray]
CRITERIA = ("best", "fewest")
WAVE_P = 0.001  # the chance that noise passes for a mean wave, on any channel
WAVE_OVER_POWER = 2  # in t: a wave so much clearer than any difference in power is what the classes differ in
COUNTS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)


def counts_to_try(n_channels: int, fewest: int = 0) -> list[int]:
    """Channel counts spaced evenly on a log scale, from `fewest` to all."""
    return sorted({max(count, fewest) for count in COUNTS if count < n_channels} | {n_channels})


def constraints(
    must_keep: Channels, available: Channels, names: Sequence[str] | None, n_channels: int
) -> tuple[np.ndarray, np.ndarray]:
    """Masks, shape (n_channels,), of the channels that must be kept and of those that may be."""
    forced, offered = np.zeros(n_channels, dtype=bool), np.full(n_channels, available is None)
    keep, offer = option_name("must_keep"), option_name("available")
    for option, wanted, mask in [(keep, must_keep, forced), (offer, available, offered)]:
        if wanted is None:
            continue
        unknown = []
        for each in [wanted] if isinstance(wanted, str | int | np.integer) else wanted:
            if not isinstance(each, str):
                mask[check_count(f"An index in {option}", each, 0, n_channels - 1)] = True
            elif names is None:
                raise ValueError(f"{option} holds names, but an array has none. Pass Epochs, or info=.")
            elif (index := find_channels([each], names)[0]) is not None:
                mask[index] = True
            else:
                unknown.append(each)
        if unknown and (mask is forced or not mask.any()):
            raise ValueError(
                f"{option} names {listed(unknown)}, which the recording lacks. "
                f"Its channels: {listed(names or (), 130)}."
            )
        if unknown:
            warn(f"The recording lacks {listed(unknown)}, so the choice is among the other positions.")
    if not offered.any() or (forced & ~offered).any():
        raise ValueError(f"{offer} must hold at least one channel, and every channel of {keep}.")
    return forced, offered


def _first(forced: np.ndarray, order: np.ndarray) -> np.ndarray:
    """The ranking `order`, with the channels of the mask `forced` moved to its front."""
    return order[np.argsort(~forced[order], kind="stable")]


def apply_criterion(criterion: str, sizes: Sequence[int], scores: Sequence[float], score_all: float) -> int:
    """Index of the candidate that one of Arvaneh's criteria picks.

    ``"best"`` (SCSP1) takes the highest score, the smaller set in a tie. ``"fewest"`` (SCSP2) takes the
    smallest set that scores no less than all channels do, or failing that the best.
    """
    needed = max(scores) if criterion == "best" else min(score_all, max(scores))
    enough = [index for index, score in enumerate(scores) if score >= needed - 1e-9]
    return min(enough, key=lambda index: (sizes[index], -scores[index]))


def differ_in_mean_wave(X: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Mask of the channels of X, shape (n_trials, n_channels, n_times), whose mean wave marks a class.

    The earlier half of the trials gives the wave, and a t-test asks if it tells the later half apart.
    """
    half, found = len(X) // 2, np.zeros(X.shape[1], dtype=bool)
    power = np.log(np.array([trial.var(axis=1) for trial in X[half:]]) + 1e-300)
    for code in range(1, codes.max() + 1):
        early, late = codes[:half] == code, codes[half:] == code
        if min(early.sum(), (~early).sum(), late.sum(), (~late).sum()) < FEWEST_TRIALS:
            continue
        wave = np.tensordot(early / early.sum() - ~early / (~early).sum(), X[:half], axes=1)
        likeness = np.vecdot(X[half:], wave)
        needed = stats.t.isf(WAVE_P / X.shape[1], len(late) - 2)
        found |= _t(likeness, late) > max(needed, WAVE_OVER_POWER * np.abs(_t(power, late)).max())
    return found


def _t(values: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Student's t of each column, for the `members` among the rows against the rest; 0 if it is flat."""
    inside, outside = values[members], values[~members]
    scatter = len(inside) * inside.var(axis=0) + len(outside) * outside.var(axis=0)
    error = np.sqrt(scatter / (len(values) - 2) * (1 / len(inside) + 1 / len(outside)))
    return (inside.mean(axis=0) - outside.mean(axis=0)) / np.where(error > 0, error, np.inf)


class ChannelSelector(TrialEstimator):
    """Keep the channels that best tell the classes apart.

    Once fitted, it takes any Epochs that hold the kept channels, in any order. An array needs all channels.
    It goes by the channels' power, and warns if the classes differ in a mean wave instead.

    Parameters
    ----------
    method : str, function or estimator
        ``"auto"``: our best, backward elimination by the Riemannian distance between the classes.
        ``"stable"``: our own, made for few trials. ``"yong"`` (or ``"yong_class1"``, with the first class
        quiet as in the paper), ``"arvaneh"``, ``"arvaneh_l1"``, ``"sdp"``,
        ``"rcsp"``: the support of a sparse CSP. ``"csp"``: the largest CSP weights. ``"fisher"``,
        ``"mutual_info"``, ``"svm"``: Fisher's criterion, mutual information and recursive elimination on
        the channels' log-variances. Or your own: ``function(covariances, y)`` gives channel indices, best
        first, or a float score for each channel; an estimator is fitted on the same, and leaves its answer in
        `ranking_`, `scores_` or `support_`. If either has the parameter `n_channels`, it is told the count.
    n_channels : int, "best" or "fewest"
        Exactly so many; or the set with the best cross-validated accuracy; or the smallest that is as
        accurate as all channels.
    must_keep : list of str or int, optional
        Channels to keep whatever the method says. They count towards `n_channels`.
    available : list of str or int, optional
        The positions that a headset offers. The method sees no other channel.
    precomputed : bool
        Insist that X holds trial covariances. They are recognised without it.
    info : mne.Info or list of channel names, optional
        Where the channels of an array are, for the sensorimotor prior of ``"stable"``. Epochs need none.
    classifier : {"lda", "svm"}
        With which ``"best"`` and ``"fewest"`` score a set of channels. Arvaneh uses ``"svm"``.
    n_folds, n_repeats, random_state : int
        The folds of that score. Arvaneh uses 10 x 10.

    Attributes
    ----------
    support_ : ndarray of bool, shape (n_channels,)
        The kept channels.
    ranking_ : ndarray of int, shape (n_channels,)
        Channel indices, best first, beginning with `must_keep` and the other kept ones. Flat, duplicated
        and unavailable channels come last.
    n_channels_ : int
        How many are kept.
    candidates_ : list of (n_channels, accuracy, parameter)
        What a criterion chose from; the parameter is a sparse method's rho or r, else NaN. These accuracies
        took part in the choice, so they overestimate what new data will give.
    parameter_ : float
        The parameter of the candidate that a criterion chose.

    References
    ----------
    M. Arvaneh, C. Guan, K. K. Ang and C. Quek, "Optimizing the channel selection and classification accuracy
    in EEG-based BCI", IEEE Transactions on Biomedical Engineering 58(6), 1865-1873, 2011.

    A. Barachant and S. Bonnet, "Channel selection procedure using Riemannian distance for BCI applications",
    IEEE/EMBS Conference on Neural Engineering, 2011.

    Examples
    --------
    >>> from sparsebci import ChannelSelector, load
    >>> epochs = load("simulated-mi", 1)
    >>> selector = ChannelSelector("auto", n_channels=4, must_keep=["Cz"]).fit(epochs)
    >>> kept = selector.get_feature_names_out().tolist()
    >>> len(kept), "Cz" in kept
    (4, True)
    >>> selector.transform(epochs[:5]).shape[:2]
    (5, 4)
    """

    support_: np.ndarray

    def __init__(
        self,
        method: Method = "auto",
        n_channels: int | str = 8,
        *,
        must_keep: Channels = None,
        available: Channels = None,
        precomputed: bool = False,
        info: mne.Info | Sequence[str] | None = None,
        classifier: str = "lda",
        n_folds: int = 10,
        n_repeats: int = 1,
        random_state: int = 0,
    ) -> None:
        self.method = method
        self.n_channels = n_channels
        self.must_keep = must_keep
        self.available = available
        self.precomputed = precomputed
        self.info = info
        self.classifier = classifier
        self.n_folds = n_folds
        self.n_repeats = n_repeats
        self.random_state = random_state

    def fit(self, X: TrialsLike, y: Labels = None) -> Self:
        """Choose the channels.

        Parameters
        ----------
        X : array of shape (n_trials, n_channels, n_times), or mne.Epochs
            Band-passed trials. Their covariances, shape (n_trials, n_channels, n_channels), will do too.
        y : array of shape (n_trials,), optional
            The classes. By default the events of X.

        Returns
        -------
        self
            The fitted estimator.
        """
        self._fit_all(X, y, [self.n_channels], [self])
        return self

    def path(self, X: TrialsLike, y: Labels, values: Iterable[int | str]) -> list[Self]:
        """Fit a copy for each value of `n_channels`.

        Parameters
        ----------
        X : array of shape (n_trials, n_channels, n_times), or mne.Epochs
            Band-passed trials. Their covariances, shape (n_trials, n_channels, n_channels), will do too.
        y : array of shape (n_trials,), or None
            The classes. None takes the events of X.
        values : iterable of int or str
            Counts, ``"best"`` or ``"fewest"``.

        Returns
        -------
        list of estimators
            One for each value, equal to a separate fit but found faster.
        """
        values = list(values)
        selectors = [copy.copy(self) for _ in values]
        clone(self)._fit_all(X, y, values, selectors)
        return selectors

    def transform(self, X: TrialsLike) -> np.ndarray | TrialCovariances:
        """Drop the channels that were not chosen.

        Parameters
        ----------
        X : array of shape (n_trials, n_channels, n_times), or mne.Epochs
            Band-passed trials. Their covariances, shape (n_trials, n_channels, n_channels), will do too.

        Returns
        -------
        ndarray, shape (n_trials, n_kept, n_times)
            The kept channels in their original order. Covariances stay covariances.
        """
        trials = self._transform_input(X)
        if not trials.precomputed:
            return trials.data[:, self.support_]
        kept = restrict(trials.data, self.support_)
        if isinstance(X, TrialCovariances):
            info = mne.pick_info(X.info, self.get_support(True)) if self.ch_names_ is None else trials.info
            return replace(X, covariances=kept, info=info)
        return kept

    def get_support(self, indices: bool = False) -> np.ndarray:
        """Tell which channels are kept.

        Parameters
        ----------
        indices : bool
            Give their indices in place of a mask.

        Returns
        -------
        ndarray of bool, shape (n_channels,), or of int, shape (n_kept,)
            In the order of the channels at `fit`.
        """
        check_is_fitted(self)
        return np.flatnonzero(self.support_) if indices else self.support_.copy()

    def get_feature_names_out(self, input_features: Names = None) -> np.ndarray:
        """Name the kept electrodes.

        Parameters
        ----------
        input_features : list of str, optional
            The channels' names, if an earlier step of a pipeline gives them.

        Returns
        -------
        ndarray of str, shape (n_kept,)
            In the order of `transform`'s output.
        """
        return self._input_names(input_features)[self.support_]

    def plot_montage(self, info: Cap = None) -> Figure:
        """Draw the cap with the kept electrodes.

        Parameters
        ----------
        info : mne.Info or list of str, optional
            The channels. Needed only after a fit on an array.

        Returns
        -------
        matplotlib.figure.Figure
            A head, or a list if the positions are unknown.
        """
        from ..plots.filters import fitted_montage  # here, so that fitting never loads Matplotlib

        return fitted_montage(self.get_support(), self._cap(info))

    def _fit_all(self, X: TrialsLike, y: Labels, values: list[Any], selectors: list[Self]) -> None:
        if not (callable(self.method) or isinstance(self.method, BaseEstimator)):
            check_choice("method", self.method, METHODS)
        trials, codes = self._fit_input(X, y)
        covariances = trials.covariances()
        forced, offered = constraints(self.must_keep, self.available, self.ch_names_, self.n_features_in_)
        usable = find_signal_space(covariances.mean(axis=0), trials, offered).usable
        if (forced & ~usable).any():
            raise ValueError(
                f"{option_name('must_keep')} names {listed(self._input_names()[forced & ~usable])}, "
                "which is flat, "
                "duplicated, bad or not EEG here. Leave it out."
            )
        kept = f"{option_name('must_keep')} and the " if forced.any() else ""
        why = f' (the {kept}usable channels), "best" or "fewest"'
        for value in values:
            if not (isinstance(value, str) and value in CRITERIA):
                check_count("n_channels", value, max(1, forced.sum()), usable.sum(), why)
        if not trials.precomputed and (waves := usable & differ_in_mean_wave(trials.data, codes)).any():
            warn(
                f"The classes differ in their mean wave at {listed(self._input_names()[waves], 8)}. "
                "ChannelSelector sees only power, so it may drop those channels. For evoked potentials, "
                "use CCAFilter or RegressionFilter, and keep the channels with the largest patterns."
            )
        covariances, places, forced = restrict(covariances, usable), self._places[usable], forced[usable]
        ranker = Ranker(self.method, trials.at_own_precision(covariances), codes, places, forced)
        by_criterion = any(value in CRITERIA for value in values)
        candidates = self._candidates(ranker, places, forced, timeline_of(X)) if by_criterion else []

        for selector, value in zip(selectors, values, strict=True):
            selector.__dict__.update(
                {name: each for name, each in vars(self).items() if "_" in name[0] + name[-1]}
            )
            selector.n_channels, selector.candidates_, selector.parameter_ = value, [], np.nan
            if value in CRITERIA:
                sizes, scores, _, _ = zip(*candidates, strict=True)
                chosen = candidates[apply_criterion(value, sizes, scores, scores[-1])]
                selector.n_channels_, _, selector.parameter_, order = chosen
                selector.candidates_ = [candidate[:3] for candidate in candidates]
            else:
                selector.n_channels_, order = int(value), _first(forced, ranker.ranking(value))
            selector.ranking_ = np.concatenate([np.flatnonzero(usable)[order], np.flatnonzero(~usable)])
            selector.support_ = np.isin(np.arange(len(usable)), selector.ranking_[: selector.n_channels_])

    def _candidates(
        self, ranker: Ranker, places: np.ndarray, forced: np.ndarray, timeline: Timeline | None
    ) -> list[Candidate]:
        """Size, accuracy, parameter and ranking of each set to choose from; the last is all channels."""
        check_choice("classifier", self.classifier, ["lda", "svm"])
        check_count("n_folds", self.n_folds, 2, 1000)
        check_count("n_repeats", self.n_repeats, 1, 1000)
        covariances, codes = ranker.covariances.astype(float, copy=False), ranker.codes
        splits = stratified_folds(codes, self.n_folds, self.n_repeats, self.random_state, timeline)
        if ranker.has_path:
            return self._along_path(ranker, forced, splits)
        # A ranking is cheap enough to repeat in every fold, which keeps the scores from favouring small sets.
        counts = counts_to_try(len(places), int(forced.sum()))
        hits = np.zeros(len(counts))
        for train, test in splits:
            live = ~flat_channels(covariances.diagonal(axis1=1, axis2=2)[train].mean(axis=0))  # in this fold
            known = restrict(ranker.covariances[train], live)
            inner = Ranker(self.method, known, codes[train], places[live], forced[live])
            for index, count in enumerate(counts):
                order = _first(forced, np.flatnonzero(live)[inner.ranking(min(count, live.sum()))])
                predicted = predict_with(order[:count], covariances, codes, (train, test), self.classifier)
                hits[index] += (predicted == codes[test]).sum()
        accuracies = 100 * hits / sum(len(test) for _, test in splits)
        return [
            (count, float(score), np.nan, _first(forced, ranker.ranking(count)))
            for count, score in zip(counts, accuracies, strict=True)
        ]

    def _along_path(self, ranker: Ranker, forced: np.ndarray, splits: list[Split]) -> list[Candidate]:
        """Arvaneh's procedure: the sets come from all training trials, and only their scores from folds.

        A path can jump from 3 channels to 11, and would leave both criteria the same choice. So for the
        counts that it skips, the larger set is cut down by its ranking (equations 12 and 13).
        """
        sets: list[tuple[int, float, np.ndarray]] = []
        for fit in ranker.fits():
            size, order = int((fit.support_ | forced).sum()), _first(forced, fit.ranking_)
            largest = max((count for count, _, _ in sets), default=size)
            for count in [*range(largest + 1, size), size]:
                sets.append((count, getattr(fit, fit._parameter), order))
        covariances = ranker.covariances.astype(float, copy=False)
        montages = [order[:count] for count, _, order in sets]
        scores = cross_validate(montages, covariances, ranker.codes, splits, self.classifier)
        scored = zip(sets, scores, strict=True)
        return [(count, score, value, order) for (count, value, order), score in scored]
