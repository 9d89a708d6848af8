"""How many of a recording's trials are evidence of their own, and folds that respect it.

Cross-validation takes trials to be independent. Overlapping windows, or classes recorded in long blocks,
let a classifier score well on noise.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
from scipy import stats

from .._problems import warn
from ..evaluation.statistics import Estimate, accuracy_interval
from ..methods._core.scoring import FEWEST_TRIALS, Split, stratified_folds

SLIGHT_OVERLAP = 0.05  # of a trial: back-to-back windows may share their end points
SAME_SAMPLES = 0.9  # correlation; below 1, since each trial may have been filtered on its own
BLOCKS_P = 0.005  # so few changes of class are this rare in a random order
TREND_P = 0.001  # and so is a class that comes this much earlier than another
N_SHUFFLES = 2000


@dataclass
class Design:
    """The trials of one recording, in groups that count as one observation each.

    Attributes
    ----------
    codes, groups : ndarray of int, shape (n_trials,)
        Each trial's class and group. A group's trials are of one class.
    starts : ndarray of int, shape (n_trials,)
        Each trial's first sample.
    reach : float
        Trials overlap if they start fewer samples apart than this. It is 0 if none do.
    doubt : str
        Why no accuracy can show that the recording is decodable; empty if there is no such reason.
    """

    codes: np.ndarray
    groups: np.ndarray
    starts: np.ndarray
    reach: float
    doubt: str = ""

    @classmethod
    def of_separate_trials(cls, codes: np.ndarray) -> Design:
        """Each trial counts."""
        return cls(codes, np.arange(len(codes)), np.arange(len(codes)), 0)

    def splits(self, n_folds: int) -> list[Split]:
        """Stratified folds in time order that keep each group whole, if there are enough groups for that.

        No training trial overlaps a test trial.
        """
        groups = self.groups
        if _groups_per_class(self.codes, groups).min() < FEWEST_TRIALS:
            groups = np.arange(len(groups))
        splits = []
        for _, tested in stratified_folds(_classes_of(groups, self.codes), n_folds):
            test = np.isin(groups, tested)
            train = ~test & (_n_within(self.reach, self.starts[test], self.starts) == 0)
            splits.append((np.flatnonzero(train), np.flatnonzero(test)))
        return splits

    def accuracy(self, hits: Any, balanced: bool = False) -> Estimate:
        """The share of `hits`, shape (n_trials,), in percent; if `balanced`, its mean over the classes.

        The interval is Wilson's for Kish's effective number of observations, which is the number of groups
        if all weigh the same.
        """
        weights = 1 / np.bincount(self.codes)[self.codes] if balanced else np.ones(len(self.codes))
        n_effective = weights.sum() ** 2 / np.sum(np.bincount(self.groups, weights) ** 2)
        return accuracy_interval(100 * float(np.average(hits, weights=weights)), n_effective)


def read_design(data: Any, codes: np.ndarray) -> Design:
    """Group the trials of Epochs or TrialCovariances, and warn if any count as one."""
    starts, reach = overlap(data)
    same_class = np.diff(codes) == 0
    groups = _numbered(same_class & (np.abs(np.diff(starts)) < reach))
    if reach:
        n_overlapping = np.sum(_n_within(reach, starts, starts) > 1)
        warn(
            f"{n_overlapping} trials overlap in time. Those of one class share a fold and count "
            f"as one, which leaves {groups.max() + 1} of {len(codes)}."
        )
    doubt = ""
    if _comes_in_blocks(_classes_of(groups, codes)):
        groups = _numbered(same_class)
        warn(
            f"The classes come in {groups.max() + 1} blocks. Any drift marks a block, so each counts as one."
        )
        if _groups_per_class(codes, groups).min() < FEWEST_TRIALS:
            doubt = f"class is confounded with time, since a class has fewer than {FEWEST_TRIALS} blocks"
    elif reach and _groups_per_class(codes, groups).min() < FEWEST_TRIALS:
        doubt = f"the trials overlap, and a class has fewer than {FEWEST_TRIALS} separate stretches"
    if not doubt and _has_trend(_classes_of(groups, codes)):
        doubt = "class is confounded with time, since one class comes mostly before another"
    return Design(codes, groups, starts, reach, doubt)


def _numbered(joins_previous: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(~joins_previous)])


def _classes_of(groups: np.ndarray, codes: np.ndarray) -> np.ndarray:
    return codes[np.unique(groups, return_index=True)[1]]


def _groups_per_class(codes: np.ndarray, groups: np.ndarray) -> np.ndarray:
    return np.bincount(_classes_of(groups, codes))


def _comes_in_blocks(order: np.ndarray) -> bool:
    """Whether each class is one stretch, or the class changes far less often than in a random order."""
    changes = np.count_nonzero(np.diff(order))
    rng = np.random.default_rng(0)
    as_few = [np.count_nonzero(np.diff(rng.permutation(order))) <= changes for _ in range(N_SHUFFLES)]
    return bool(changes == order.max() or np.mean(as_few) < BLOCKS_P)


def _has_trend(order: np.ndarray) -> bool:
    times = [np.flatnonzero(order == code) for code in np.unique(order)]
    return bool(stats.kruskal(*times).pvalue < TREND_P)


def overlap(data: Any) -> tuple[np.ndarray, float]:
    """The `starts` and the `reach` of a `Design`."""
    if not isinstance(data, mne.BaseEpochs):
        return np.arange(len(data)), 0
    starts, reach = data.events[:, 0], (1 - SLIGHT_OVERLAP) * len(data.times)
    order = np.argsort(starts)
    lags = np.diff(starts[order])
    near = np.flatnonzero((lags > 0) & (lags < reach))
    # Epochs made from an array often just count their events, so the samples must bear the times out.
    trials = data.get_data(copy=False, verbose="error")
    for index in near[:: len(near) // 20 + 1]:
        ends = [trials[order[index], :, lags[index] :], trials[order[index + 1], :, : -lags[index]]]
        end, start = (each - each.mean(axis=1, keepdims=True) for each in ends)
        if np.vdot(end, start) > SAME_SAMPLES * np.linalg.norm(end) * np.linalg.norm(start):
            return starts, reach
    return starts, 0


def _n_within(reach: float, others: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """For each of `starts`, count the `others` that are nearer than `reach`."""
    others = np.sort(others)
    return (np.searchsorted(others, starts + reach) - np.searchsorted(others, starts - reach, "right")).clip(
        0
    )


def pass_band(info: mne.Info) -> tuple[float | None, float | None] | None:
    """The band that the trials were filtered to, as far as their Info knows; None if they were not."""
    low = float(info["highpass"]) or None
    high = float(info["lowpass"]) if info["lowpass"] < info["sfreq"] / 2 else None
    return (low, high) if low or high else None
