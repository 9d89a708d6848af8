"""Common spatial patterns, and what its sparse relatives share with it."""

from __future__ import annotations

from typing import Any, Self

import numpy as np

from ._core.base import SpatialFilter
from ._core.covariances import Contrast, class_means, contrasts, log_variances, restrict, variances
from ._core.inputs import check_choice, check_count
from ._core.rank import find_signal_space


class VarianceFilter(SpatialFilter):
    """Spatial filters whose output variances are the features.

    Attributes
    ----------
    filters_ : ndarray, shape (n_filters, n_channels)
        They apply to ``X / scale_``, so neither they nor the features depend on the unit of X.
    patterns_ : ndarray, shape (n_filters, n_channels)
        How each filter's output shows at the electrodes, computed from the covariance (Haufe's method).
    evals_ : ndarray, shape (n_filters,)
        Class 1's share of each filter's variance: for plain CSP, the eigenvalues.
    scale_ : float
    classes_ : ndarray, shape (n_classes,)
        "Class 1" is ``classes_[0]``. With more than two, each class in turn is set against the rest and
        the filters are stacked in that order.
    """

    normalize_trace: bool
    transform_into: str

    def _prepare(self, X: Any, y: Any) -> list[Contrast]:
        """Check the input and reduce it to unit-free class means."""
        check_choice("transform_into", self.transform_into, ["log_variance", "variance", "signals"])
        trials, codes = self._fit_input(X, y)
        covariances = trials.covariances()
        pooled = class_means(covariances, codes, normalize_trace=False).mean(axis=0)
        space = find_signal_space(pooled, trials)
        means = class_means(restrict(covariances, space.usable), codes, self.normalize_trace)
        power = np.diag(pooled)[space.usable]
        if self.normalize_trace:
            self.scale_ = float(np.sqrt(power.sum()))
        else:
            # The two means' sum gets a mean diagonal of 100, about that of band-passed EEG in squared
            # microvolts, where Yong's range of rho makes sense.
            self.scale_ = float(np.sqrt(2 * power.mean() / 100))
            means /= self.scale_**2
        if not np.trace(means, axis1=1, axis2=2).all():
            raise ValueError("Every trial of one class is flat. Check the events and the window.")
        self._usable, self._covariance = space.usable, pooled / self.scale_**2
        return contrasts(means, space.basis)

    def _set_filters(self, filters: np.ndarray, sides: list[Contrast]) -> None:
        """Store filters that were found on the usable channels, equally many for each contrast."""
        blocks = zip(np.split(filters, len(sides)), sides, strict=True)
        self.evals_ = np.hstack(
            [variances(side.first, rows) / variances(side.total, rows) for rows, side in blocks]
        )
        self.filters_ = np.zeros((len(filters), self.n_features_in_))
        self.filters_[:, self._usable] = filters
        images = self.filters_ @ self._covariance
        # One filter at a time: sparse or one-against-the-rest filters can be nearly collinear.
        self.patterns_ = images / (images * self.filters_).sum(axis=1, keepdims=True)

    def transform(self, X: Any) -> np.ndarray:
        """Filter trials.

        Returns
        -------
        ndarray, shape (n_trials, n_filters)
            Log-variances or variances; with ``transform_into="signals"``, (n_trials, n_filters, n_times).
        """
        trials = self._transform_input(X)
        filters = self.filters_ / self.scale_
        if self.transform_into == "signals":
            if trials.precomputed:
                raise ValueError(
                    "Covariances hold no signals. Pass time series, or transform into variances."
                )
            return filters @ trials.data
        power = variances(trials.data, filters) if trials.precomputed else (filters @ trials.data).var(axis=2)
        return self._as_table(power if self.transform_into == "variance" else log_variances(power))


def check_pairs(n_pairs: Any, contrast: Contrast) -> None:
    """Refuse more pairs than the data's rank can give."""
    rank = contrast.basis.shape[1]
    if rank < 2:
        raise ValueError("A pair of filters needs two independent channels, but the data have rank 1.")
    check_count("n_pairs", n_pairs, 1, rank // 2, f" for data of rank {rank}")


class CSP(VarianceFilter):
    """Common spatial patterns: filters whose variance differs most between the classes.

    Parameters
    ----------
    n_pairs : int
        The first `n_pairs` rows of `filters_` maximise class 1's variance and the next class 2's, each
        best first. If the data's rank is too low for so many, every filter is kept.
    precomputed : bool
        X holds trial covariances, shape (n_trials, n_channels, n_channels).
    normalize_trace : bool
        Divide each trial's covariance by its trace before averaging (Arvaneh's equation 2).
    transform_into : {"log_variance", "variance", "signals"}

    See Also
    --------
    VarianceFilter : The fitted attributes.

    Examples
    --------
    >>> from sparsebci import CSP, load
    >>> epochs = load("simulated-mi", 1)
    >>> csp = CSP(n_pairs=2).fit(epochs)
    >>> csp.filters_.shape
    (4, 64)
    >>> csp.transform(epochs[:5]).shape  # a log-variance for each trial and filter
    (5, 4)
    """

    def __init__(
        self,
        n_pairs: int = 3,
        *,
        precomputed: bool = False,
        normalize_trace: bool = False,
        transform_into: str = "log_variance",
    ) -> None:
        self.n_pairs = n_pairs
        self.precomputed = precomputed
        self.normalize_trace = normalize_trace
        self.transform_into = transform_into

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the filters from band-passed trials, shape (n_trials, n_channels, n_times), or Epochs."""
        check_count("n_pairs", self.n_pairs, 1, 512)
        sides = self._prepare(X, y)
        self._set_filters(np.vstack([side.outer_filters(self.n_pairs) for side in sides]), sides)
        return self
