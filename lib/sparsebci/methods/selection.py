"""Choose which channels to keep."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Self

import mne
import numpy as np
from sklearn.base import TransformerMixin, clone

from ..data import TrialCovariances, positions
from ..data.channels import positions_by_name, standard_names
from .covariances import restrict
from .inputs import TrialEstimator, Trials, check_choice, check_count
from .rank import find_signal_space
from .rankings import METHODS, PATH_METHODS, Ranker
from .scoring import cross_validate, predict_with, stratified_folds

CRITERIA = ("best", "fewest")
COUNTS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)


def counts_to_try(n_channels: int) -> list[int]:
    """Channel counts spaced evenly on a log scale, ending with all."""
    return [*(count for count in COUNTS if count < n_channels), n_channels]


def apply_criterion(criterion: str, sizes: Sequence[int], scores: Sequence[float], score_all: float) -> int:
    """Index of the candidate that one of Arvaneh's criteria picks.

    ``"best"`` (SCSP1) takes the highest score, the smaller set in a tie. ``"fewest"`` (SCSP2) takes the
    smallest set that scores no less than all channels do, or failing that the best.
    """
    needed = max(scores) if criterion == "best" else min(score_all, max(scores))
    enough = [index for index, score in enumerate(scores) if score >= needed - 1e-9]
    return min(enough, key=lambda index: (sizes[index], -scores[index]))


class ChannelSelector(TransformerMixin, TrialEstimator):
    """Keep the channels that best tell the classes apart.

    Parameters
    ----------
    method : str
        ``"stable"``: our own, made for few trials. ``"yong"``, ``"arvaneh"``, ``"arvaneh_l1"``, ``"sdp"``,
        ``"rcsp"``: the support of a sparse CSP. ``"csp"``: the largest CSP weights. ``"fisher"``,
        ``"mutual_info"``, ``"svm"``: Fisher's criterion, mutual information and recursive elimination on
        the channels' log-variances.
    n_channels : int, "best" or "fewest"
        Exactly so many; or the set with the best cross-validated accuracy; or the smallest that is as
        accurate as all channels.
    precomputed : bool
        X holds trial covariances, shape (n_trials, n_channels, n_channels).
    info : mne.Info or list of channel names, optional
        Where the channels of an array are, for the sensorimotor prior of ``"stable"``. Epochs need none.
    classifier : {"lda", "svm"}
    n_folds, n_repeats, random_state : int
        How ``"best"`` and ``"fewest"`` score a set. Arvaneh uses ``"svm"`` and 10 x 10 folds.

    Attributes
    ----------
    support_ : ndarray of bool, shape (n_channels,)
    ranking_ : ndarray of int, shape (n_channels,)
        Channel indices, best first, beginning with the kept ones. Flat and duplicated channels come last.
    n_channels_ : int
    candidates_ : list of (n_channels, accuracy, parameter)
        What a criterion chose from; the parameter is a sparse method's rho or r, else NaN. These accuracies
        took part in the choice, so they overestimate what new data will give.
    parameter_ : float
        The parameter of the candidate that a criterion chose.
    """

    def __init__(
        self,
        method: str = "stable",
        n_channels: int | str = 8,
        *,
        precomputed: bool = False,
        info: mne.Info | Sequence[str] | None = None,
        classifier: str = "lda",
        n_folds: int = 10,
        n_repeats: int = 1,
        random_state: int = 0,
    ) -> None:
        self.method = method
        self.n_channels = n_channels
        self.precomputed = precomputed
        self.info = info
        self.classifier = classifier
        self.n_folds = n_folds
        self.n_repeats = n_repeats
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        """Choose channels from band-passed trials, shape (n_trials, n_channels, n_times), or Epochs."""
        self._fit_all(X, y, [self.n_channels], [self])
        return self

    def path(self, X: Any, y: Any, values: Iterable[int | str]) -> list[Self]:
        """One fitted selector for each value of `n_channels`: the same as `fit`, but faster."""
        values = list(values)
        selectors = [copy.copy(self) for _ in values]
        clone(self)._fit_all(X, y, values, selectors)
        return selectors

    def transform(self, X: Any) -> Any:
        """The kept channels in their original order: an array of trials, or of covariances if given those."""
        trials = self._transform_input(X)
        if not trials.precomputed:
            return trials.data[:, self.support_]
        kept = restrict(trials.data, self.support_)
        if isinstance(X, TrialCovariances):
            return replace(X, covariances=kept, info=mne.pick_info(X.info, np.flatnonzero(self.support_)))
        return kept

    def _fit_all(self, X: Any, y: Any, values: list[Any], selectors: list[Self]) -> None:
        check_choice("method", self.method, METHODS)
        trials, codes = self._fit_input(X, y)
        covariances = trials.covariances()
        usable = find_signal_space(covariances.mean(axis=0), trials).usable
        for value in values:
            if not (isinstance(value, str) and value in CRITERIA):
                check_count(
                    "n_channels", value, 1, usable.sum(), ' (the usable channels), "best" or "fewest"'
                )
        covariances, places = restrict(covariances, usable), self._positions(trials)[usable]
        ranker = Ranker(self.method, trials.at_own_precision(covariances), codes, places)
        candidates = self._candidates(ranker, places) if any(value in CRITERIA for value in values) else []

        for selector, value in zip(selectors, values, strict=True):
            selector.__dict__.update({name: each for name, each in vars(self).items() if name.endswith("_")})
            selector.n_channels, selector.candidates_, selector.parameter_ = value, [], np.nan
            if value in CRITERIA:
                sizes, scores, _, _ = zip(*candidates, strict=True)
                chosen = candidates[apply_criterion(value, sizes, scores, scores[-1])]
                selector.n_channels_, _, selector.parameter_, order = chosen
                selector.candidates_ = [candidate[:3] for candidate in candidates]
            else:
                selector.n_channels_, order = int(value), ranker.ranking(value)
            selector.ranking_ = np.concatenate([np.flatnonzero(usable)[order], np.flatnonzero(~usable)])
            selector.support_ = np.isin(np.arange(len(usable)), selector.ranking_[: selector.n_channels_])

    def _positions(self, trials: Trials) -> np.ndarray:
        info = trials.info if self.info is None else self.info
        n_channels = trials.data.shape[1]
        if info is None:
            return np.full((n_channels, 3), np.nan)
        names = info["ch_names"] if isinstance(info, mne.Info) else list(info)
        if len(names) != n_channels:
            raise ValueError(f"Expected info to name the {n_channels} channels of X, got {len(names)} names.")
        known = positions(info) if isinstance(info, mne.Info) else None
        return positions_by_name(standard_names(names)) if known is None else known

    def _candidates(self, ranker: Ranker, places: np.ndarray) -> list[tuple[int, float, float, np.ndarray]]:
        """Size, accuracy, parameter and ranking of each set to choose from; the last is all channels."""
        check_choice("classifier", self.classifier, ["lda", "svm"])
        check_count("n_folds", self.n_folds, 2, 1000)
        check_count("n_repeats", self.n_repeats, 1, 1000)
        covariances, codes = ranker.covariances.astype(float, copy=False), ranker.codes
        splits = stratified_folds(codes, self.n_folds, self.n_repeats, self.random_state)
        if self.method in PATH_METHODS:
            # Arvaneh's procedure: sets from all training trials. Many r give the same set; score it once.
            scores: dict[bytes, float] = {}
            candidates = []
            for fit in ranker.fits():
                key = fit.support_.tobytes()
                if key not in scores:
                    scores[key] = cross_validate(fit.support_, covariances, codes, splits, self.classifier)
                candidates.append(
                    (int(fit.support_.sum()), scores[key], getattr(fit, fit._parameter), fit.ranking_)
                )
            return candidates
        # A ranking is cheap enough to repeat in every fold, which keeps the scores from favouring small sets.
        counts = counts_to_try(len(places))
        hits = np.zeros(len(counts))
        for train, test in splits:
            order = Ranker(self.method, ranker.covariances[train], codes[train], places).ranking(1)
            for index, count in enumerate(counts):
                predicted = predict_with(order[:count], covariances, codes, (train, test), self.classifier)
                hits[index] += (predicted == codes[test]).sum()
        accuracies = 100 * hits / sum(len(test) for _, test in splits)
        return [
            (count, float(score), np.nan, ranker.ranking(count))
            for count, score in zip(counts, accuracies, strict=True)
        ]
