"""What every estimator accepts, and what it says about input that it cannot use."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import mne
import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from ..data.problems import MAX_CHANNELS


@dataclass
class Trials:
    """Checked input.

    Attributes
    ----------
    data : ndarray of float64, shape (n_trials, n_channels, n_times or n_channels)
        Time series, or trial covariances if `precomputed`. May share memory with the caller's array.
    precomputed : bool
    info : mne.Info or None
        Known when the input was Epochs.
    events : ndarray, shape (n_trials,), or None
        The Epochs' event codes, which stand in for a missing `y`.
    rank_tolerance : float
        Relative eigenvalue below which the input's precision cannot tell signal from rounding.
    """

    data: np.ndarray
    precomputed: bool = False
    info: mne.Info | None = None
    events: np.ndarray | None = None
    rank_tolerance: float = 1e-10

    @property
    def names(self) -> list[str] | None:
        """Channel names, if known."""
        return None if self.info is None else list(self.info["ch_names"])

    def channel(self, index: int) -> str:
        """A channel's name if it has one, else its index."""
        return str(index) if self.info is None else self.info["ch_names"][index]

    def at_own_precision(self, covariances: np.ndarray) -> np.ndarray:
        """Covariances to hand to another estimator, as float32 if they came so: its rank test must know."""
        return covariances.astype(np.float32) if self.rank_tolerance > Trials.rank_tolerance else covariances

    def covariances(self) -> np.ndarray:
        """Covariance of each centred trial, shape (n_trials, n_channels, n_channels)."""
        if self.precomputed:
            return self.data
        n_trials, n_channels, n_times = self.data.shape
        if n_times < 2:
            raise ValueError("A covariance needs at least 2 samples a trial, got 1. Use a longer window.")
        result = np.empty((n_trials, n_channels, n_channels))
        for trial, out in zip(self.data, result, strict=True):  # one at a time: no second copy of X
            centred = trial - trial[:, :1]  # first, so that a constant channel becomes exactly zero
            centred -= centred.mean(axis=1, keepdims=True)
            np.matmul(centred, centred.T, out=out)
        result /= n_times
        return result


def read_trials(X: Any, precomputed: bool = False) -> Trials:
    """Check an array, Epochs, a list of Epochs (as scikit-learn's folds make) or TrialCovariances."""
    info = events = None
    parts = X if isinstance(X, list | tuple) else [X]
    if len(parts) and all(isinstance(part, mne.BaseEpochs) for part in parts):
        info = parts[0].info
        if any(part.ch_names != info["ch_names"] for part in parts):
            raise ValueError("All Epochs in a list must have the same channels in the same order.")
        arrays = [part.get_data(copy=False, verbose="error") for part in parts]
        X = arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
        events = np.concatenate([part.events[:, 2] for part in parts])
    elif hasattr(X, "covariances"):
        X, info, events, precomputed = X.covariances, X.info, X.events[:, 2], True

    expected = "(n_trials, n_channels, n_channels)" if precomputed else "(n_trials, n_channels, n_times)"
    try:
        array = np.asarray(X)
    except ValueError as error:
        raise ValueError(f"Expected X of shape {expected}, but its trials differ in shape.") from error
    if array.ndim != 3 or 0 in array.shape:
        raise ValueError(
            f"Expected a 3-D X of shape {expected} or mne.Epochs, got shape {array.shape}. "
            "For a single trial, pass X[np.newaxis]."
        )
    if array.dtype.kind not in "fiu":
        raise ValueError(f"Expected real numbers in X, got dtype {array.dtype}.")
    if array.shape[1] > MAX_CHANNELS:
        raise ValueError(
            f"X has {array.shape[1]} channels and the limit is {MAX_CHANNELS}. "
            f"Check that its axes are {expected}, or pick fewer channels."
        )
    trials = Trials(np.asarray(array, dtype=float), precomputed, info, events)
    _check_finite(trials)
    if precomputed:
        _check_covariances(trials.data)
        if array.dtype.kind == "f" and array.dtype.itemsize < 8:
            # Rounding a covariance disturbs its eigenvalues far more than rounding the samples does.
            trials.rank_tolerance = 4 * float(np.finfo(array.dtype).eps)
    return trials


def _check_finite(trials: Trials) -> None:
    for index, trial in enumerate(trials.data):
        broken = ~np.isfinite(trial)
        if broken.any():
            raise ValueError(
                f"X holds NaN or infinity in trial {index}, channel "
                f"{trials.channel(int(broken.sum(axis=1).argmax()))} (counting from 0). "
                "Drop that trial or channel, or interpolate it."
            )


def _check_covariances(matrices: np.ndarray) -> None:
    remedy = "For time series, use precomputed=False."
    if matrices.shape[1] != matrices.shape[2]:
        raise ValueError(
            f"Expected covariances (n_trials, n_channels, n_channels), got shape {matrices.shape}. {remedy}"
        )
    mean = matrices.mean(axis=0)
    slack = 1e-4 * np.abs(mean).max()
    if np.abs(mean - mean.T).max() > slack or np.linalg.eigvalsh(mean)[0] < -slack:
        raise ValueError(f"Expected symmetric positive semidefinite covariances in X. {remedy}")


def read_labels(y: Any, n_trials: int, min_classes: int = 2) -> tuple[np.ndarray, np.ndarray]:
    """Check labels.

    Returns
    -------
    classes : ndarray, shape (n_classes,)
        Sorted labels. A paper's "class 1" is ``classes[0]``.
    codes : ndarray of int, shape (n_trials,)
        Each trial's index into `classes`.
    """
    if y is None:
        raise ValueError(f"Expected y with {n_trials} labels, one a trial, got None.")
    labels = np.asarray(y)
    if labels.shape not in {(n_trials,), (n_trials, 1)}:
        raise ValueError(f"Expected y with {n_trials} labels, one a trial, got shape {labels.shape}.")
    labels = labels.ravel()
    missing = [index for index, label in enumerate(labels.tolist()) if label is None or label != label]
    if missing:
        raise ValueError(f"Trial {missing[0]} has no label (NaN or None). Drop the unlabelled trials.")
    classes, codes, counts = np.unique(labels, return_inverse=True, return_counts=True)
    if len(classes) < min_classes:
        raise ValueError(f"Expected at least two classes in y, got only one class, {classes.tolist()[0]!r}.")
    if counts.min() < 2:
        raise ValueError(
            f"Expected at least 2 trials in each class, but class {classes.tolist()[counts.argmin()]!r} "
            "has 1. Add trials or drop that class."
        )
    return classes, codes


def check_number(name: str, value: Any, low: float, high: float = np.inf, *, above: bool = False) -> float:
    """Return `value` if it is finite and in [low, high], or in (low, high] with `above`."""
    if (
        not isinstance(value, Real)
        or not np.isfinite(float(value))
        or not low <= float(value) <= high
        or (above and value == low)
    ):
        valid = f"{'(' if above else '['}{low:g}, {f'{high:g}]' if np.isfinite(high) else 'infinity)'}"
        raise ValueError(f"{name} must be a number in {valid}, got {value!r}.")
    return float(value)


def check_count(name: str, value: Any, low: int, high: int, why: str = "") -> int:
    """Return `value` if it is a whole number from `low` to `high`."""
    if not isinstance(value, Integral) or isinstance(value, bool) or not low <= int(value) <= high:
        raise ValueError(f"{name} must be a whole number from {low} to {high}{why}, got {value!r}.")
    return int(value)


def check_choice(name: str, value: Any, choices: Any) -> None:
    """Refuse a `value` that is not among `choices`."""
    if value not in list(choices):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")


class TrialEstimator(BaseEstimator):
    """Remembers the channels seen at `fit`, and insists on them at `transform`."""

    def _fit_input(self, X: Any, y: Any, min_classes: int = 2) -> tuple[Trials, np.ndarray]:
        """Check training data; set `classes_`, `ch_names_` and `n_features_in_`; return trials and codes."""
        trials = read_trials(X, getattr(self, "precomputed", False))
        self.classes_, codes = read_labels(trials.events if y is None else y, len(trials.data), min_classes)
        self._remember_channels(trials)
        return trials, codes

    def _remember_channels(self, trials: Trials) -> None:
        self.ch_names_ = trials.names
        self.n_features_in_ = trials.data.shape[1]

    def _transform_input(self, X: Any) -> Trials:
        check_is_fitted(self)
        trials = read_trials(X, getattr(self, "precomputed", False))
        fitted, given = self.ch_names_, trials.names
        if fitted is not None and given is not None and fitted != given:
            problem = "the same channels in another order" if set(fitted) == set(given) else "other channels"
            raise ValueError(
                f"Expected the {len(fitted)} channels seen at fit, {fitted}, got {problem}: {given}. "
                "Use epochs.reorder_channels(estimator.ch_names_)."
            )
        if trials.data.shape[1] != self.n_features_in_:
            raise ValueError(
                f"Expected the {self.n_features_in_} channels seen at fit, got {trials.data.shape[1]}."
            )
        return trials

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags
