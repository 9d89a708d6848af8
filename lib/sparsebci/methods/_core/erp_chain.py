"""The features that follow the spatial filter in Spüler's chain."""

from __future__ import annotations

from typing import Self

import numpy as np
from scipy import fft, signal

from .base import Names, TrialEstimator
from .inputs import Labels, TrialsLike, check_band, check_number, read_trials


class ERPFeatures(TrialEstimator):
    """Band-pass by FFT, lower the rate, remove each signal's linear trend, and scale.

    Each feature is centred on the training trials and divided by its largest absolute value there.

    Parameters
    ----------
    sfreq : float
        Sampling rate in Hz.
    band : (float, float)
        In Hz.
    rate : float
        The new sampling rate in Hz, met as nearly as a whole number of samples allows.

    Attributes
    ----------
    mean_, scale_ : ndarray, shape (n_channels, n_kept_samples)
        What is taken off each feature, and what it is then divided by.

    References
    ----------
    M. Spüler, "Spatial filtering of EEG as a regression problem", Graz BCI Conference, 2017.

    Examples
    --------
    >>> from sparsebci import ERPFeatures, load
    >>> epochs = load("simulated-errp", 1)
    >>> ERPFeatures(epochs.info["sfreq"]).fit_transform(epochs[:5]).shape  # 26 samples of 16 channels
    (5, 416)
    """

    def __init__(self, sfreq: float, band: tuple[float, float] = (0.5, 16), rate: float = 32) -> None:
        self.sfreq = sfreq
        self.band = band
        self.rate = rate

    def fit(self, X: TrialsLike, y: Labels = None) -> Self:
        """Learn the scaling.

        Parameters
        ----------
        X : array of shape (n_trials, n_channels, n_times), or mne.Epochs
            Trials, each timed from its stimulus.
        y : None
            Not used.

        Returns
        -------
        self
            The fitted estimator.
        """
        trials = read_trials(X)
        if trials.precomputed:
            raise ValueError("Evoked potentials need time series, but X holds only covariances.")
        features = self.waveforms(trials.data)
        self._remember_channels(trials)
        self.n_times_, self.mean_ = trials.data.shape[2], features.mean(axis=0)
        largest = np.abs(features - self.mean_).max(axis=0)
        # What is left of a flat channel is rounding, which must not be blown up to 1.
        self.scale_ = np.where(largest > 1e-10 * largest.max(), largest, np.inf)
        return self

    def transform(self, X: TrialsLike) -> np.ndarray:
        """Turn trials into features.

        Parameters
        ----------
        X : array of shape (n_trials, n_channels, n_times), or mne.Epochs
            Trials, each timed from its stimulus.

        Returns
        -------
        ndarray, shape (n_trials, n_channels * n_kept_samples)
            Channel after channel.
        """
        data = self._transform_input(X).data
        if data.shape[2] != self.n_times_:
            raise ValueError(
                f"Expected the {self.n_times_} samples a trial seen at fit, got {data.shape[2]}."
            )
        return self._as_table(((self.waveforms(data) - self.mean_) / self.scale_).reshape(len(data), -1))

    def get_feature_names_out(self, input_features: Names = None) -> np.ndarray:
        """Name each feature by its channel and kept sample, as in Pz_0.

        Parameters
        ----------
        input_features : list of str, optional
            The channels' names, if an earlier step of a pipeline gives them.

        Returns
        -------
        ndarray of str, shape (n_features,)
            In the order of `transform`'s output.
        """
        names, samples = self._input_names(input_features), range(self.mean_.shape[1])
        return np.array([f"{name}_{sample}" for name in names for sample in samples], dtype=object)

    def waveforms(self, data: np.ndarray) -> np.ndarray:
        """Take all steps but the scaling.

        Parameters
        ----------
        data : ndarray, shape (..., n_times)
            Signals.

        Returns
        -------
        ndarray, shape (..., n_kept_samples)
            Filtered, resampled and detrended.
        """
        n_times = data.shape[-1]
        check_band(self.band, self.sfreq)
        n_kept = round(n_times * min(check_number("rate", self.rate, 0, above=True) / self.sfreq, 1))
        frequencies = fft.rfftfreq(n_times, 1 / self.sfreq)
        passed = (self.band[0] <= frequencies) & (frequencies <= self.band[1])
        if n_kept < 3 or not passed.any():
            raise ValueError(
                f"Trials of {n_times} samples at {self.sfreq:g} Hz are too short for the band {self.band!r} "
                f"at {self.rate:g} Hz. Use a longer window."
            )
        filtered = fft.irfft(fft.rfft(data) * passed, n_times)
        return signal.detrend(signal.resample(filtered, n_kept, axis=-1))
