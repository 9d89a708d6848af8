"""What the filters for evoked potentials share: the sums over the trials that they are made from."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .filters import SpatialFilter
from .inputs import Labels, Trials, TrialsLike, read_trials
from .rank import SignalSpace, find_signal_space


@dataclass
class Moments:
    """What the filters need to know of the paper's X (all trials in a row) and Y (their class averages).

    Attributes
    ----------
    trials : Trials
    codes : ndarray of int, shape (n_trials,)
    mean : ndarray, shape (n_channels,)
        Of X, and so of Y. It is taken off both.
    averages : ndarray, shape (n_classes, n_channels, n_times)
    total, evoked : ndarray, shape (n_channels, n_channels)
        X X' and Y Y' over the number of samples. X Y' equals Y Y', so Y is never built.
    space : SignalSpace
    """

    trials: Trials
    codes: np.ndarray
    mean: np.ndarray
    averages: np.ndarray
    total: np.ndarray
    evoked: np.ndarray
    space: SignalSpace

    @property
    def n_samples(self) -> int:
        """Number of columns of X."""
        return self.trials.data.shape[0] * self.trials.data.shape[2]

    def standardiser(self) -> np.ndarray:
        """Shape (n_usable, n_channels): picks the usable channels and gives each unit variance."""
        usable = self.space.usable
        return np.eye(len(usable))[usable] / np.sqrt(np.diag(self.total)[usable, None])

    def whitener(self, alpha: float = 0.0) -> np.ndarray:
        """V of shape (rank, n_channels), with V' V the inverse of `total` after a ridge of `alpha`."""
        standardiser = self.standardiser()
        values, vectors = np.linalg.eigh(standardiser @ self.total @ standardiser.T)
        values, vectors = values[-self.space.rank :], vectors[:, -self.space.rank :]
        return (vectors / np.sqrt(values + alpha / self.n_samples)).T @ standardiser

    def evoked_shares(self, filters: np.ndarray) -> np.ndarray:
        """The share of each filter's output variance that the class averages explain."""
        evoked, total = (np.sum(filters @ each * filters, axis=1) for each in (self.evoked, self.total))
        return evoked / np.where(total > 0, total, np.inf)

    def patterns(self, filters: np.ndarray) -> np.ndarray:
        """Haufe's patterns: the regression of the channels on the filters' outputs."""
        root = self.total @ self.whitener().T  # a square root of the covariance keeps more digits
        return (root @ np.linalg.pinv(filters @ root, rcond=1e-10)).T


class EvokedFilter(SpatialFilter):
    """A spatial filter for evoked potentials: trials in, trials out."""

    def _moments(self, X: TrialsLike, y: Labels, one_class: bool) -> Moments:
        if one_class:
            trials = read_trials(X)
            self._remember_channels(trials)
            codes = np.zeros(len(trials.data), dtype=int)
        else:
            trials, codes = self._fit_input(X, y)
        if trials.precomputed:
            raise ValueError("Evoked potentials need time series, but X holds only covariances.")
        data = trials.data
        if len(data) < 2:
            raise ValueError("Expected at least 2 trials to average, got 1.")
        # Measured from the first sample, the mean of a constant channel is exact and its variance zero.
        mean = data[0, :, 0] + sum((trial - data[0, :, :1]).mean(axis=1) for trial in data) / len(data)
        counts = np.bincount(codes)
        total, averages = np.zeros((len(mean), len(mean))), np.zeros((len(counts), *data.shape[1:]))
        for trial, code in zip(data, codes, strict=True):
            centred = trial - mean[:, None]
            total += centred @ centred.T
            averages[code] += centred / counts[code]
        evoked = sum(count * average @ average.T for count, average in zip(counts, averages, strict=True))
        total, evoked = (each / (len(data) * data.shape[2]) for each in (total, evoked))
        return Moments(trials, codes, mean, averages, total, evoked, find_signal_space(total, trials))

    def transform(self, X: TrialsLike) -> np.ndarray:
        """Filter trials (equation 1).

        Parameters
        ----------
        X : array of shape (n_trials, n_channels, n_times), or mne.Epochs
            Trials, each timed from its stimulus.

        Returns
        -------
        ndarray, shape (n_trials, n_filters, n_times)
            The filtered trials.
        """
        data = self._transform_input(X).data
        return self.filters_ @ data
