"""Shin, Lee, Ahn, Jun and Lee (2011): classify a trial by the training trials that add up to it.

`FFTFeatures` turns a trial into band powers. The training trials' features, each of length 1, are the
columns of the dictionary A. A new trial y is written with as little of them as possible:

    minimise |x|_1  subject to  A x = y

It goes to the class i with the smallest residual |y - A x_i|, where x_i keeps only that class's entries
of x. `solvers/basis_pursuit.py` finds x.
"""

from __future__ import annotations

import warnings
from numbers import Real
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted, column_or_1d, validate_data

from ..solvers.basis_pursuit import MAX_GAP, BasisPursuit
from ._core.base import Names, TrialEstimator
from ._core.inputs import (
    Labels,
    Trials,
    TrialsLike,
    check_band,
    check_count,
    read_labels,
    read_trials,
)

NOISE_TOLERANCE = 0.05  # the value of Wright et al. 2009, whose classifier this is
MAX_DICTIONARY_ENTRIES = 50_000_000


class ToleranceWarning(UserWarning):
    """No combination of the atoms equals a new trial, so `SRC` settles for one that comes near."""


class FFTFeatures(TrialEstimator):
    """Power at each frequency of a band, for each signal in turn.

    Parameters
    ----------
    sfreq : float
        Sampling rate in Hz.
    band : (float, float)
        In Hz. The paper's mu band by default; its beta band is (15, 30), and both are (8, 30). Each edge
        goes to the nearest FFT bin.
    n_bins : int, optional
        Average neighbouring frequencies into this many sub-bands. By default each FFT bin is a feature.

    Attributes
    ----------
    frequencies_ : ndarray, shape (n_frequencies,)
        Centre of each bin or sub-band, in Hz.

    References
    ----------
    Y. Shin, S. Lee, M. Ahn, S. C. Jun and H.-N. Lee, "Motor imagery based BCI classification via sparse
    representation of EEG signals", 2011.

    Examples
    --------
    >>> import numpy as np
    >>> from sparsebci import FFTFeatures
    >>> trial = np.sin(2 * np.pi * 10 * np.arange(100) / 100).reshape(1, 1, 100)  # a second at 10 Hz
    >>> fft = FFTFeatures(sfreq=100, band=(8, 15)).fit(trial)
    >>> float(fft.frequencies_[fft.transform(trial).argmax()])
    10.0
    """

    def __init__(self, sfreq: float, band: tuple[float, float] = (8, 15), n_bins: int | None = None) -> None:
        self.sfreq = sfreq
        self.band = band
        self.n_bins = n_bins

    def fit(self, X: TrialsLike, y: Labels = None) -> Self:
        """Note the shape of the trials. Nothing is learnt.

        Parameters
        ----------
        X : array of shape (n_trials, n_signals, n_times), or mne.Epochs
            Trials, such as the output of ``CSP(transform_into="signals")``.
        y : None
            Not used.

        Returns
        -------
        self
            The fitted estimator.
        """
        trials = read_trials(X)
        n_times = trials.data.shape[2]
        first, last = np.round(check_band(self.band, self.sfreq) * n_times / self.sfreq).astype(int)
        self._check_rate(trials)
        bins = np.arange(first, min(last, n_times // 2) + 1)
        if not bins.any():
            raise ValueError(
                f"Trials of {n_times} samples at {self.sfreq:g} Hz are too short for the band {self.band!r}. "
                "Use a longer window."
            )
        n_bins = len(bins)
        if self.n_bins is not None:
            n_bins = check_count("n_bins", self.n_bins, 1, len(bins), " (the FFT's bins in the band)")
        groups = np.arange(len(bins)) * n_bins // len(bins)
        self._bins, self._averages = bins, np.eye(n_bins)[groups] / np.bincount(groups)
        self.n_times_, self.frequencies_ = n_times, bins * self.sfreq / n_times @ self._averages
        self._remember_channels(trials)
        return self

    def transform(self, X: TrialsLike) -> np.ndarray:
        """Measure the power at each frequency.

        Parameters
        ----------
        X : array of shape (n_trials, n_signals, n_times), or mne.Epochs
            Trials, such as the output of ``CSP(transform_into="signals")``.

        Returns
        -------
        ndarray, shape (n_trials, n_signals * n_frequencies)
            Power density, in the input's unit squared a hertz.
        """
        trials = self._transform_input(X)
        self._check_rate(trials)
        if trials.data.shape[2] != self.n_times_:
            raise ValueError(
                f"Expected the {self.n_times_} samples a trial seen at fit, got {trials.data.shape[2]}."
            )
        power = np.abs(fft.rfft(trials.data)[..., self._bins]) ** 2 * (2 / (self.sfreq * self.n_times_))
        return self._as_table((power @ self._averages).reshape(len(power), -1))

    def get_feature_names_out(self, input_features: Names = None) -> np.ndarray:
        """Name each feature by its signal and frequency, as in C3_8.5Hz.

        Parameters
        ----------
        input_features : list of str, optional
            The channels' names, if an earlier step of a pipeline gives them.

        Returns
        -------
        ndarray of str, shape (n_features,)
            In the order of `transform`'s output.
        """
        names = self._input_names(input_features)
        return np.array([f"{name}_{hz:.4g}Hz" for name in names for hz in self.frequencies_], dtype=object)

    def _check_rate(self, trials: Trials) -> None:
        if trials.precomputed:
            raise ValueError("A spectrum needs time series, but X holds only covariances.")
        if trials.info is not None and not np.isclose(trials.info["sfreq"], self.sfreq):
            raise ValueError(
                f"Expected Epochs sampled at sfreq={self.sfreq:g} Hz, got {trials.info['sfreq']:g} Hz. "
                'Pass sfreq=epochs.info["sfreq"].'
            )


class SRC(ClassifierMixin, BaseEstimator):
    """Sparse-representation classifier, for any number of classes.

    Each training trial, scaled to unit length, is an atom of the dictionary A. A new trial y, scaled
    likewise, is written as the x of smallest l1 norm with ``A x = y``. It goes to the class whose atoms
    alone leave the smallest residual.

    Parameters
    ----------
    tolerance : "auto" or float in [0, 1)
        How far ``A x`` may stay from y, as a share of y's length, beyond the part of y that no x can
        reach. 0 is the paper's equality. ``"auto"`` is 0 too, unless the atoms are too few to span the
        features: then the equality has no solution, 0.05 is used, and a `ToleranceWarning` says so.

    Attributes
    ----------
    dictionary_ : ndarray, shape (n_features, n_atoms)
        The atoms, in the order of the training trials.
    atom_labels_ : ndarray, shape (n_atoms,)
        The class of each.
    tolerance_ : float
        The tolerance in use.
    converged_ : bool
        True until a code fails its proof of optimality, which also warns.

    References
    ----------
    Y. Shin, S. Lee, M. Ahn, S. C. Jun and H.-N. Lee, "Motor imagery based BCI classification via sparse
    representation of EEG signals", 2011.

    Examples
    --------
    >>> from sparsebci import SRC
    >>> src = SRC().fit([[1, 0], [0.8, 0.6], [0, 1], [-0.6, 0.8]], ["left", "left", "right", "right"])
    >>> src.predict([[1, 0.2], [-0.1, 1]]).tolist()
    ['left', 'right']
    >>> src.sparse_code([[0.8, 0.6]]).round(2).tolist()  # one atom is enough
    [[0.0, 1.0, 0.0, 0.0]]
    """

    n_features_in_: int

    def __init__(self, tolerance: float | str = "auto") -> None:
        self.tolerance = tolerance

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Make the dictionary.

        Parameters
        ----------
        X : array of shape (n_trials, n_features)
            Features, such as those of `FFTFeatures`.
        y : array of shape (n_trials,)
            The classes.

        Returns
        -------
        self
            The fitted estimator.
        """
        automatic = isinstance(self.tolerance, str) and self.tolerance == "auto"
        if not automatic and not (isinstance(self.tolerance, Real) and 0 <= float(self.tolerance) < 1):
            raise ValueError(f'tolerance must be "auto" or a number in [0, 1), got {self.tolerance!r}.')
        atoms = self._unit_rows(X, reset=True)
        if atoms.size > MAX_DICTIONARY_ENTRIES:
            raise ValueError(
                f"A dictionary of {atoms.shape[0]} trials and {atoms.shape[1]} features passes the limit of "
                f"{MAX_DICTIONARY_ENTRIES:,} entries. Use fewer signals, a narrower band or sub-bands."
            )
        if not atoms.any():
            raise ValueError("Every feature of every trial is zero. Check the recording and the band.")
        if np.asarray(y).ndim == 2:
            y = column_or_1d(y, warn=True)
        self.classes_, codes = read_labels(y, len(atoms))
        self.dictionary_, self.atom_labels_ = atoms.T, self.classes_[codes]
        self._solver, self.converged_ = BasisPursuit(self.dictionary_), True
        self.tolerance_ = 0.0 if automatic else float(self.tolerance)
        # Features that depend on each other lower the rank too, but new trials then stay within the span.
        rank = self._solver.rank
        if automatic and rank < atoms.shape[1] and rank >= len(np.unique(atoms[atoms.any(axis=1)], axis=0)):
            self.tolerance_ = NOISE_TOLERANCE
            warnings.warn(
                f"{len(atoms)} atoms cannot span {atoms.shape[1]} features, so A x = y has no solution. "
                f"Using a noise tolerance of {NOISE_TOLERANCE}. To avoid this warning, set tolerance, or use "
                "fewer features or more trials.",
                ToleranceWarning,
                stacklevel=2,
            )
        return self

    def sparse_code(self, X: ArrayLike) -> np.ndarray:
        """Write each trial as a sum of atoms.

        Parameters
        ----------
        X : array of shape (n_trials, n_features)
            Features, such as those of `FFTFeatures`.

        Returns
        -------
        ndarray, shape (n_trials, n_atoms)
            Each trial's x. Atoms that are not used have exactly 0.
        """
        return self._code(self._unit_rows(X))

    def residuals(self, X: ArrayLike) -> np.ndarray:
        """Measure how well each class alone explains each trial.

        Parameters
        ----------
        X : array of shape (n_trials, n_features)
            Features, such as those of `FFTFeatures`.

        Returns
        -------
        ndarray, shape (n_trials, n_classes)
            Distance from the trial, at length 1, to that class's part of A x.
        """
        targets = self._unit_rows(X)
        codes = self._code(targets)
        parts = ((codes * (self.atom_labels_ == label)) @ self.dictionary_.T for label in self.classes_)
        return np.column_stack([np.linalg.norm(targets - part, axis=1) for part in parts])

    def decision_function(self, X: ArrayLike) -> np.ndarray:
        """Score each trial.

        Parameters
        ----------
        X : array of shape (n_trials, n_features)
            Features, such as those of `FFTFeatures`.

        Returns
        -------
        ndarray, shape (n_trials,) or (n_trials, n_classes)
            For two classes, the first's residual less the second's. For more, minus the residuals.
        """
        residuals = self.residuals(X)
        return residuals[:, 0] - residuals[:, 1] if len(self.classes_) == 2 else -residuals

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Classify each trial.

        Parameters
        ----------
        X : array of shape (n_trials, n_features)
            Features, such as those of `FFTFeatures`.

        Returns
        -------
        ndarray, shape (n_trials,)
            The class with the smallest residual.
        """
        best = self.residuals(X).argmin(axis=1)
        return self.classes_[best]

    def _code(self, targets: np.ndarray) -> np.ndarray:
        codes = [self._solver.solve(target, self.tolerance_) for target in targets]
        failed = [index for index, code in enumerate(codes) if not code.converged]
        if failed:
            self.converged_ = False
            warnings.warn(
                f"The codes of {len(failed)} of {len(codes)} trials (the first is trial {failed[0]}) are not "
                f"proved optimal to {MAX_GAP:g}. Drop nearly dependent features, or raise the tolerance.",
                ConvergenceWarning,
                stacklevel=3,
            )
        return np.array([code.coefficients for code in codes])

    def _unit_rows(self, X: ArrayLike, reset: bool = False) -> np.ndarray:
        if not reset:
            check_is_fitted(self, "dictionary_")
        ready = type(X) is np.ndarray and X.dtype == float and X.size > 0
        if len(shape := X.shape if hasattr(X, "shape") else np.asarray(X).shape) != 2:
            raise ValueError(
                f"Expected a 2-D X of shape (n_trials, n_features), got shape {shape}. Reshape your data: "
                "FFTFeatures turns trials into features; for a single trial, pass X[np.newaxis]."
            )
        # scikit-learn's checks take a third as long as a code does, so a ready array skips them.
        if ready and not hasattr(self, "feature_names_in_") and (reset or shape[1] == self.n_features_in_):
            features, self.n_features_in_ = X, shape[1]
        else:
            features = validate_data(self, X, reset=reset, dtype=float, ensure_all_finite=False)
        broken = np.argwhere(~np.isfinite(features))
        if len(broken):
            raise ValueError(
                f"X holds NaN or infinity in trial {broken[0, 0]}, feature {broken[0, 1]} (counting from 0). "
                "Drop that trial or feature."
            )
        lengths = np.linalg.norm(features, axis=1, keepdims=True)
        return features / np.where(lengths > 0, lengths, 1)
