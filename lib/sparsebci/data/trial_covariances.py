"""Trials of which only the covariances are known, and where trials lie in time."""

from dataclasses import dataclass, replace
from typing import Any, Self

import mne
import numpy as np
import pandas as pd

from ..io.epoching import event_rate, has_true_times


@dataclass(repr=False, eq=False)
class TrialCovariances:
    """Trials of which only the covariances are known.

    The CSP family and the selector take them as they take Epochs, in scikit-learn's folds too. An index,
    a mask or a class name picks trials.

    Parameters
    ----------
    covariances : ndarray, shape (n_trials, n_channels, n_channels)
        In squared volts.
    events, event_id, metadata, info : ndarray, dict, DataFrame, mne.Info
        As in `mne.Epochs`.
    reach : float
        Trials overlap if the first column of their `events` differs by less than this. With 0, none do.
    """

    covariances: np.ndarray
    events: np.ndarray
    event_id: dict[str, int]
    metadata: pd.DataFrame
    info: mne.Info
    reach: float = 0

    @classmethod
    def of(cls, data: mne.BaseEpochs | Self, covariances: np.ndarray) -> Self:
        """Put covariances in the place of some trials, keeping their classes and their times.

        Parameters
        ----------
        data : mne.Epochs or TrialCovariances
            The trials.
        covariances : ndarray, shape (n_trials, n_channels, n_channels)
            One for each.

        Returns
        -------
        TrialCovariances
            The splitters treat them as they treat `data`.
        """
        reach = Timeline.of(data).reach
        return cls(covariances, data.events, data.event_id, data.metadata, data.info, reach)

    @property
    def ch_names(self) -> list[str]:
        return self.info["ch_names"]

    def pick(self, channels: np.ndarray) -> Self:
        """Keep some channels.

        Parameters
        ----------
        channels : ndarray
            Indices or a mask.

        Returns
        -------
        TrialCovariances
            A copy.
        """
        kept = np.arange(len(self.ch_names))[channels]
        info = mne.pick_info(self.info, kept, verbose="error")
        return replace(self, covariances=self.covariances[:, kept[:, None], kept], info=info)

    def __len__(self) -> int:
        return len(self.covariances)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.covariances.shape

    def __getitem__(self, key: Any) -> Self:
        picks = self.events[:, 2] == self.event_id[key] if isinstance(key, str) else key
        rows = np.atleast_1d(np.arange(len(self))[picks])
        metadata = None if self.metadata is None else self.metadata.iloc[rows]
        return replace(self, covariances=self.covariances[rows], events=self.events[rows], metadata=metadata)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.covariances, dtype, copy=copy)

    def __repr__(self) -> str:
        return f"<TrialCovariances | {len(self)} trials, {self.info['description']}>"


@dataclass(frozen=True)
class Timeline:
    """Where trials lie in their recording.

    Attributes
    ----------
    starts : ndarray of int, shape (n_trials,)
        Each trial's cue, in samples.
    reach : float
        Trials overlap if they start fewer samples apart than this. It is 0 if none do.
    """

    starts: np.ndarray
    reach: float = 0

    @classmethod
    def of(cls, data: mne.BaseEpochs | TrialCovariances) -> Self:
        """Read the trials' times. Back-to-back windows may share their end points."""
        if isinstance(data, TrialCovariances):
            return cls(data.events[:, 0], data.reach)
        starts = data.events[:, 0]
        step = event_rate(data) / data.info["sfreq"]
        reach = (len(data.times) - 1) * step
        is_near = np.diff(np.sort(starts)) < reach
        return cls(starts, reach if is_near.any() and has_true_times(data) else 0)

    def n_overlapping(self, others: np.ndarray | slice = slice(None)) -> np.ndarray:
        """For each trial, count those among the indices `others` that it overlaps."""
        starts = np.sort(self.starts[others])
        first = np.searchsorted(starts, self.starts - self.reach, "right")
        return (np.searchsorted(starts, self.starts + self.reach) - first).clip(0)

    def groups(self, codes: np.ndarray) -> np.ndarray:
        """Number the trials from 0, with one number for each chain of overlapping trials of one class."""
        if not self.reach:
            return np.arange(len(codes))
        order = np.argsort(self.starts, kind="stable")
        is_new = (np.diff(codes[order]) != 0) | (np.diff(self.starts[order]) >= self.reach)
        return np.r_[0, np.cumsum(is_new)][np.argsort(order)]
