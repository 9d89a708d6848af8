"""How many of a recording's trials are evidence of their own, and folds that respect it.

Cross-validation takes trials to be independent. A copied run, overlapping windows, or classes recorded in
long blocks each let a classifier score well on noise.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

import mne
import numpy as np
from scipy import signal, stats

from .._problems import warn
from ..evaluation.statistics import Estimate, accuracy_interval
from ..io.epoching import IMAGERY
from ..methods._core.scoring import FEWEST_TRIALS, Split, stratified_folds

SLIGHT_OVERLAP = 0.05  # of a trial: back-to-back windows may share their end points
SAME_SAMPLES = 0.9  # correlation; below 1, since each trial may have been filtered on its own
BLOCKS_P = 0.005  # so few changes of class are this rare in a random order
TREND_P = 0.001  # and so is a class that comes this much earlier than another
N_SHUFFLES = 2000

COPY_CHANNELS = 16  # enough to know a trial again
SAME_TRIAL = 0.98  # likeness of two trials that are one
COPIED_RUN = 0.3  # mean likeness of a run and its copy, even after a narrow filter; other runs have 0
COPY_ERRORS = 8  # standard errors that this mean must also reach, since many shifts are tried
SHORTEST_COPY = 4


@dataclass
class Design:
    """The trials of one recording, in groups that count as one observation each.

    Attributes
    ----------
    codes, groups : ndarray of int, shape (n_trials,)
        Each trial's class and group. A group's trials are of one class.
    overlaps : ndarray of bool, shape (n_trials, n_trials)
    doubt : str
        Why no accuracy can show that the recording is decodable; empty if there is no such reason.
    """

    codes: np.ndarray
    groups: np.ndarray
    overlaps: np.ndarray
    doubt: str = ""

    @classmethod
    def of_separate_trials(cls, codes: np.ndarray) -> Design:
        """Each trial counts."""
        return cls(codes, np.arange(len(codes)), np.zeros((len(codes), len(codes)), dtype=bool))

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
            train = ~test & ~self.overlaps[test].any(axis=0)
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
    overlaps = overlapping(data)
    same_class = np.diff(codes) == 0
    groups = _numbered(same_class & np.diagonal(overlaps, 1))
    if overlaps.any():
        warn(
            f"{overlaps.any(axis=0).sum()} trials overlap in time. Those of one class share a fold and count "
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
    elif overlaps.any() and _groups_per_class(codes, groups).min() < FEWEST_TRIALS:
        doubt = f"the trials overlap, and a class has fewer than {FEWEST_TRIALS} separate stretches"
    if not doubt and _has_trend(_classes_of(groups, codes)):
        doubt = "class is confounded with time, since one class comes mostly before another"
    return Design(codes, groups, overlaps, doubt)


def _numbered(joins_previous: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(~joins_previous)])


def _classes_of(groups: np.ndarray, codes: np.ndarray) -> np.ndarray:
    return codes[np.unique(groups, return_index=True)[1]]


def _groups_per_class(codes: np.ndarray, groups: np.ndarray) -> np.ndarray:
    return np.bincount(_classes_of(groups, codes))


def _comes_in_blocks(order: np.ndarray) -> bool:
    """Whether each class is one stretch, or the class changes far less often than in a random order."""
    changes = np.count_nonzero(np.diff(order))
    shuffled = np.random.default_rng(0).permuted(np.tile(order, (N_SHUFFLES, 1)), axis=1)
    as_few = np.count_nonzero(np.diff(shuffled), axis=1) <= changes
    return bool(changes == order.max() or as_few.mean() < BLOCKS_P)


def _has_trend(order: np.ndarray) -> bool:
    times = [np.flatnonzero(order == code) for code in np.unique(order)]
    return bool(stats.kruskal(*times).pvalue < TREND_P)


def overlapping(data: Any) -> np.ndarray:
    """Which trials share samples, shape (n_trials, n_trials); False on the diagonal."""
    overlaps = np.zeros((len(data), len(data)), dtype=bool)
    if not isinstance(data, mne.BaseEpochs):
        return overlaps
    lags = data.events[:, 0] - data.events[:, :1]
    overlaps = (lags > 0) & (lags < (1 - SLIGHT_OVERLAP) * len(data.times))
    # Epochs made from an array often just count their events, so the samples must bear the times out.
    trials = data.get_data(copy=False, verbose="error")
    pairs = np.argwhere(overlaps)
    for first, second in pairs[:: len(pairs) // 20 + 1]:
        lag = lags[first, second]
        ends = [trials[first, :, lag:], trials[second, :, :-lag]]
        end, start = (each - each.mean(axis=1, keepdims=True) for each in ends)
        if np.vdot(end, start) > SAME_SAMPLES * np.linalg.norm(end) * np.linalg.norm(start):
            return overlaps | overlaps.T
    return np.zeros_like(overlaps)


def copied_trials(data: Any, codes: np.ndarray, channels: np.ndarray) -> np.ndarray:
    """Mask of the trials that repeat earlier ones, even after another filter, gain or export.

    `channels` is a mask of those to compare. Trials without time series cannot be told.
    """
    copied = np.zeros(len(codes), dtype=bool)
    if not isinstance(data, mne.BaseEpochs):
        return copied
    has_runs = data.metadata is not None and "run" in data.metadata
    runs = np.unique(data.metadata["run"], return_inverse=True)[1] if has_runs else np.zeros_like(codes)
    prints = _fingerprints(data, runs * (codes.max() + 1) + codes, channels)
    likeness = prints @ prints.T
    error = stats.median_abs_deviation(likeness[np.triu_indices(len(codes), 1)], scale="normal")
    likeness = np.triu(np.where(overlapping(data), 0, likeness), 1)
    if error * COPY_ERRORS < 1:  # else the trials hold too few numbers for one pair to prove anything
        copied |= (likeness > SAME_TRIAL).any(axis=0)
    for first, second in combinations_with_replacement(np.unique(runs), 2):
        block = likeness[np.ix_(runs == first, runs == second)]
        copied[runs == second] |= _on_a_copied_diagonal(block, error)
    return copied


def _fingerprints(epochs: mne.BaseEpochs, kinds: np.ndarray, channels: np.ndarray) -> np.ndarray:
    """The chance ups and downs of each trial's log spectra, as rows of length 1.

    What a filter, a gain or a class adds is the same for all trials of one of the `kinds`, or for all
    frequencies of a trial, and is taken out.
    """
    rows = np.flatnonzero(channels)[:: (channels.sum() - 1) // COPY_CHANNELS + 1]
    trials = epochs.get_data(copy=False, verbose="error")[:, rows]
    hertz, power = signal.periodogram(trials, epochs.info["sfreq"], window="hann")
    low, high = pass_band(epochs.info) or IMAGERY.band or (None, None)
    inside = (hertz >= (low or 0)) & (hertz <= (high or np.inf))
    if inside.sum() < 2:
        return np.zeros((len(trials), 1))
    spectra = np.log(power[..., inside] + 1e-12 * power.mean())
    spectra -= spectra.mean(axis=2, keepdims=True)
    for kind in np.unique(kinds):
        spectra[kinds == kind] -= np.median(spectra[kinds == kind], axis=0)
    prints = spectra.reshape(len(trials), -1)
    return prints / np.maximum(np.linalg.norm(prints, axis=1, keepdims=True), 1e-9)


def _on_a_copied_diagonal(likeness: np.ndarray, error: float) -> np.ndarray:
    """Mask of the columns that match the rows one after another, at whatever shift."""
    rows, columns = np.indices(likeness.shape)
    diagonals = columns - rows + len(likeness) - 1
    lengths = np.bincount(diagonals.ravel())
    means = np.bincount(diagonals.ravel(), likeness.ravel()) / lengths
    is_copy = (lengths >= SHORTEST_COPY) & (
        means > np.maximum(COPIED_RUN, COPY_ERRORS * error / lengths**0.5)
    )
    return (is_copy[diagonals] & (likeness > means[diagonals] / 2)).any(axis=0)


def pass_band(info: mne.Info) -> tuple[float | None, float | None] | None:
    """The band that the trials were filtered to, as far as their Info knows; None if they were not."""
    low = float(info["highpass"]) or None
    high = float(info["lowpass"]) if info["lowpass"] < info["sfreq"] / 2 else None
    return (low, high) if low or high else None
