"""Trials of which only the covariances are known."""

from dataclasses import dataclass, replace
from typing import Any, Self

import mne
import numpy as np
import pandas as pd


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
        As in `mne.Epochs`, but the first column of `events` only counts the trials.
    """

    covariances: np.ndarray
    events: np.ndarray
    event_id: dict[str, int]
    metadata: pd.DataFrame
    info: mne.Info

    @property
    def ch_names(self) -> list[str]:
        return self.info["ch_names"]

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
