"""The older spatial filters that Spüler names but does not test."""

from __future__ import annotations

from typing import Self

import mne
import numpy as np
from scipy.spatial.distance import cdist

from ...methods._core.evoked import EvokedFilter, Moments
from ...methods._core.inputs import Labels, TrialsLike


class _Baseline(EvokedFilter):
    def fit(self, X: TrialsLike, y: Labels = None) -> Self:
        """Learn from trials (n_trials, n_channels, n_times) or Epochs; the labels are not used."""
        moments = self._moments(X, y, one_class=True)
        self.filters_ = self._filters(moments)
        self.patterns_ = moments.patterns(self.filters_)
        self.evals_ = moments.evoked_shares(self.filters_)
        return self

    def _filters(self, moments: Moments) -> np.ndarray:
        raise NotImplementedError


class CommonAverage(_Baseline):
    """Take the mean of all usable channels off each."""

    def _filters(self, moments: Moments) -> np.ndarray:
        picks = np.eye(self.n_features_in_)[moments.space.usable]
        if len(picks) < 2:
            raise ValueError("A common average needs at least 2 channels with a signal, got 1.")
        return picks - picks.mean(axis=0)


class Laplacian(_Baseline):
    """Take the mean of its four nearest neighbours, weighted by inverse distance, off each channel.

    Parameters
    ----------
    positions : ndarray, shape (n_channels, 3)
    """

    def __init__(self, positions: np.ndarray) -> None:
        self.positions = positions

    def _filters(self, moments: Moments) -> np.ndarray:
        usable = moments.space.usable
        if np.shape(self.positions) != (len(usable), 3) or not can_use_laplacian(self.positions[usable]):
            raise ValueError(
                f"A Laplacian needs a distinct position for each of at least 3 channels: shape "
                f"({len(usable)}, 3), without NaN. Set a montage, or use another filter."
            )
        distances = cdist(self.positions[usable], self.positions[usable])
        np.fill_diagonal(distances, np.inf)
        nearest = distances.argsort(axis=1, kind="stable").argsort(axis=1) < 4
        weights, picks = nearest / distances, np.eye(len(usable))[usable]
        return picks - weights / weights.sum(axis=1, keepdims=True) @ picks


def can_use_laplacian(positions: np.ndarray) -> bool:
    """Whether `positions`, shape (n_channels, 3), tell which channels are neighbours."""
    return bool(np.isfinite(positions).all()) and len(np.unique(positions, axis=0)) == len(positions) >= 3


class Whitening(_Baseline):
    """Make the outputs uncorrelated and of unit variance, each as like its own channel as possible."""

    def _filters(self, moments: Moments) -> np.ndarray:
        whitener = moments.whitener()
        left, _, right = np.linalg.svd(whitener[:, moments.space.usable], full_matrices=False)
        return right.T @ left.T @ whitener


class Xdawn(EvokedFilter):
    """MNE's xDAWN with two filters a class, run on whitened trials so that any rank will do."""

    def fit(self, X: TrialsLike, y: Labels = None) -> Self:
        """Learn from trials (n_trials, n_channels, n_times) or Epochs, whose events stand in for `y`."""
        moments = self._moments(X, y, one_class=False)
        whitener = moments.whitener()
        with mne.use_log_level("error"):
            xdawn = mne.decoding.XdawnTransformer(min(2, len(whitener)))
            xdawn.fit(whitener @ moments.trials.data, moments.codes)
        self.filters_ = xdawn.transform(whitener[np.newaxis])[0]
        # One at a time, because different classes' filters can be nearly the same.
        self.patterns_ = np.vstack([moments.patterns(row[np.newaxis]) for row in self.filters_])
        self.evals_ = moments.evoked_shares(self.filters_)
        return self
