"""The steps of Spüler's chain that follow the spatial filter: features and classifier."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from scipy import fft, signal
from sklearn.svm import SVC

from ..shin import check_band
from .base import TrialEstimator
from .inputs import check_number, read_trials

COMMON_CLASS_WEIGHT = 0.3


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
    """

    def __init__(self, sfreq: float, band: tuple[float, float] = (0.5, 16), rate: float = 32) -> None:
        self.sfreq = sfreq
        self.band = band
        self.rate = rate

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the scaling from trials (n_trials, n_signals, n_times) or Epochs."""
        trials = read_trials(X)
        features = self.waveforms(trials.data)
        self._remember_channels(trials)
        self.n_times_, self.mean_ = trials.data.shape[2], features.mean(axis=0)
        largest = np.abs(features - self.mean_).max(axis=0)
        # What is left of a flat channel is rounding, which must not be blown up to 1.
        self.scale_ = np.where(largest > 1e-10 * largest.max(), largest, np.inf)
        return self

    def transform(self, X: Any) -> np.ndarray:
        """Features of shape (n_trials, n_signals * n_kept_samples)."""
        data = self._transform_input(X).data
        if data.shape[2] != self.n_times_:
            raise ValueError(
                f"Expected the {self.n_times_} samples a trial seen at fit, got {data.shape[2]}."
            )
        return self._as_table(((self.waveforms(data) - self.mean_) / self.scale_).reshape(len(data), -1))

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Signal and kept sample: Pz_0, Pz_1, ..."""
        names, samples = self._input_names(input_features), range(self.mean_.shape[1])
        return np.array([f"{name}_{sample}" for name in names for sample in samples], dtype=object)

    def waveforms(self, data: np.ndarray) -> np.ndarray:
        """All steps but the scaling, along the last axis of `data`."""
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


def weighted_svm(labels: np.ndarray) -> SVC:
    """The paper's classifier: LibSVM's default RBF machine, with the commoner class weighted by 0.3."""
    classes, counts = np.unique(labels, return_counts=True)
    return SVC(C=1, gamma="auto", class_weight={classes[counts.argmax()]: COMMON_CLASS_WEIGHT})
