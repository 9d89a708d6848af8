"""What the motor-imagery protocols share: covariances, splits, and a tally of right answers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..methods.inputs import read_labels, read_trials
from ..methods.rank import find_signal_space
from ..methods.scoring import Split, stratified_folds
from .statistics import MIN_SUBJECTS, Estimate, chance_level, mean_accuracy, mean_interval, paired_p


def covariances_and_codes(data: Any) -> tuple[np.ndarray, np.ndarray]:
    """Trial covariances of Epochs or TrialCovariances, and class indices from 0.

    Channels that must not be used, such as bad ones, are zeroed, so that no later step can pick them.
    """
    trials = read_trials(data)
    covariances = trials.covariances()
    usable = find_signal_space(covariances.mean(axis=0), trials).usable
    codes = read_labels(trials.events, len(covariances))[1]
    return covariances if usable.all() else covariances * np.outer(usable, usable), codes


def held_out_splits(data: Any, codes: np.ndarray) -> list[Split]:
    """Arvaneh's splits: first session against the rest (IIa), or first half against second (IVa).

    Halves of fewer than 100 trials would teach and test too little, so those get three folds in time order.
    """
    sessions = pd.factorize(data.metadata["session"])[0] if "session" in _columns(data) else 0 * codes
    trains = [sessions == 0, np.arange(len(codes)) < len(codes) // 2] if len(codes) >= 100 else []
    for train in trains:
        if min(np.bincount(codes[side], minlength=codes.max() + 1).min() for side in (train, ~train)) >= 10:
            return [(np.flatnonzero(train), np.flatnonzero(~train))]
    return stratified_folds(codes, 3)


def _columns(data: Any) -> list[str]:
    return [] if data.metadata is None else list(data.metadata)


class Tally:
    """Collects each setting's predictions over folds, and turns them into a tidy table.

    `names` are the columns that tell settings apart.
    """

    def __init__(self, codes: np.ndarray, *names: str) -> None:
        self.codes, self.names = codes, names
        self.counts: dict[tuple, np.ndarray] = defaultdict(lambda: np.zeros((2, len(codes))))
        self.extras: dict[tuple, list[dict[str, Any]]] = defaultdict(list)

    def add(self, setting: tuple, test: np.ndarray, predicted: np.ndarray, **extras: Any) -> None:
        """Count one fold. `extras` are numbers or arrays to average over folds."""
        self.counts[setting][:, test] += [predicted == self.codes[test], np.ones(len(test))]
        self.extras[setting].append(extras)

    def table(self) -> pd.DataFrame:
        """One row a setting: `accuracy` and `chance` in percent, `n_trials`, and each trial's `hits`."""
        return pd.DataFrame(self._rows())

    def _rows(self) -> Iterator[dict[str, Any]]:
        for setting, (right, tested) in self.counts.items():
            hits, folds = right[tested > 0] / tested[tested > 0], self.extras[setting]
            yield {
                **dict(zip(self.names, setting, strict=True)),
                **{name: np.mean([fold[name] for fold in folds], axis=0).tolist() for name in folds[0]},
                "accuracy": 100 * hits.mean(),
                "chance": chance_level(self.codes[tested > 0]),
                "n_trials": len(hits),
                "hits": hits.tolist(),
            }


def accuracy_of(rows: pd.DataFrame) -> Estimate:
    """Mean accuracy of one setting's rows, one a subject."""
    return mean_accuracy(rows["accuracy"], rows["n_trials"])


def _differences(first: pd.DataFrame, second: pd.DataFrame) -> list[np.ndarray]:
    """Each shared subject's trial-by-trial differences, in points."""

    def hits(rows: pd.DataFrame, subject: str) -> np.ndarray:
        return np.mean(rows.loc[rows["subject"] == subject, "hits"].tolist(), axis=0)

    shared = sorted(set(first["subject"]) & set(second["subject"]))
    return [100 * (hits(first, subject) - hits(second, subject)) for subject in shared]


def gain(first: pd.DataFrame, second: pd.DataFrame) -> Estimate:
    """How many points `first` scores above `second`. Several rows of one subject are averaged.

    The interval is over subjects, or over the pooled trials of fewer than `MIN_SUBJECTS`.
    """
    differences = _differences(first, second)
    if not differences:
        return Estimate(np.nan, np.nan, np.nan)
    # One imagined win and one loss, so that a few trials without a disagreement don't pass for certainty.
    trials = np.concatenate([*differences, [-100, 100]])
    if len(differences) < MIN_SUBJECTS:
        return mean_interval(trials)._replace(value=float(trials[:-2].mean()))
    return mean_interval([each.mean() for each in differences], trials.std() / np.sqrt(len(trials)))


def gain_p(first: pd.DataFrame, second: pd.DataFrame) -> float:
    """The paired t-test of `gain`, over subjects or pooled trials likewise."""
    differences = _differences(first, second)
    few = 0 < len(differences) < MIN_SUBJECTS
    values = np.concatenate(differences) if few else [each.mean() for each in differences]
    return paired_p(values, np.zeros(len(values)))


def summarise(table: pd.DataFrame, *by: str) -> pd.DataFrame:
    """Mean `accuracy` over subjects with its interval (`low`, `high`) and `chance`, for each setting."""
    rows = [
        (*setting, *accuracy_of(group), group["chance"].mean())
        for setting, group in table.groupby(list(by), sort=False)
    ]
    return pd.DataFrame(rows, columns=[*by, "accuracy", "low", "high", "chance"])
