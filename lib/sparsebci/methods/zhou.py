"""Zhou, Jiang and Liu (2017): EEG channel optimization via sparse common spatial filter."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..solvers.ratio_bound import BoundedFilter, sparsest_filter
from ._core.covariances import Contrast
from ._core.inputs import check_number
from ._core.sparse import SparseFilter

MAX_SDP_CHANNELS = 300


class SDPCSP(SparseFilter):
    """The sparsest two filters that keep a share of CSP's variance ratio, by semidefinite relaxation.

    Each filter minimises ``|w|_1`` subject to ``|w|_2 = 1`` and ``w C1 w / w C2 w >= rho * tau``
    (equations 2 and 3), on means of trace-normalised covariances. The poster leaves tau undefined; we take
    CSP's ratio. Row 0 maximises class 1's variance, and row 1 swaps the classes.

    Parameters
    ----------
    rho : float
        In (0, 1]. 1 is CSP, and **smaller is sparser**.
    gap : float
        The relative gap to certify between the relaxation's upper and lower bounds.
    precomputed : bool
        X holds trial covariances, shape (n_trials, n_channels, n_channels).
    transform_into : {"log_variance", "variance", "signals"}

    Attributes
    ----------
    objective_ : float
        Sum of the filters' squared l1 norms, which is equation 3's objective at ``W = w w'``.
    relaxed_objective_, lower_bound_ : ndarray, shape (n_filters,)
        The relaxation's optimum lies between them, and no filter's squared l1 norm is below the second.
    relaxations_ : ndarray, shape (n_filters, n_channels, n_channels)
        The matrices W.
    relaxation_rank_ : ndarray of int, shape (n_filters,)
        How many eigenvalues of W exceed 1% of its trace.
    tau_, ratio_ : ndarray, shape (n_filters,)
        CSP's variance ratio, and the one that each filter keeps.

    See Also
    --------
    SparseFilter, VarianceFilter : The other fitted attributes.

    Examples
    --------
    >>> from sparsebci import SDPCSP, load
    >>> epochs = load("simulated-mi", 1)
    >>> sparse = SDPCSP(rho=0.8).fit(epochs)
    >>> (sparse.ratio_ / sparse.tau_).round(2).tolist()  # the share of CSP's ratio that each filter keeps
    [0.8, 0.8]
    >>> bool(sparse.support_.sum() < len(epochs.ch_names))
    True
    """

    _parameter = "rho"
    normalize_trace = True

    def __init__(
        self,
        rho: float = 0.9,
        *,
        gap: float = 1e-3,
        precomputed: bool = False,
        transform_into: str = "log_variance",
    ) -> None:
        self.rho = rho
        self.gap = gap
        self.precomputed = precomputed
        self.transform_into = transform_into

    def _check(self, value: Any) -> float:
        check_number("gap", self.gap, 0, 1, above=True)
        return check_number("rho", value, 0, 1, above=True)

    def _solve(self, contrast: Contrast, values: list[float]) -> list[list[BoundedFilter]]:
        if len(contrast.first) > MAX_SDP_CHANNELS:
            raise ValueError(
                f"SDPCSP takes at most {MAX_SDP_CHANNELS} channels, got {len(contrast.first)}. "
                "Pick fewer, or use ArvanehSCSP."
            )
        sides = [(contrast.first, contrast.second), (contrast.second, contrast.first)]
        ratios = [(loud, _invertible(contrast.cost(quiet))) for loud, quiet in sides]
        return [[sparsest_filter(loud, quiet, rho, self.gap) for loud, quiet in ratios] for rho in values]

    def _store(self, solutions: list[list[BoundedFilter]]) -> np.ndarray:
        parts = [part for pair in solutions for part in pair]
        filters = np.array([part.weights for part in parts])
        self.objective_ = float((np.abs(filters).sum(axis=1) ** 2).sum())
        self.relaxed_objective_ = np.array([part.relaxation.objective for part in parts])
        self.lower_bound_ = np.array([part.relaxation.lower_bound for part in parts])
        matrices = np.array([part.relaxation.matrix for part in parts])
        embedding = np.eye(self.n_features_in_)[:, self._usable]
        self.relaxations_ = embedding @ matrices @ embedding.T
        self.relaxation_rank_ = (np.linalg.eigvalsh(matrices) > 0.01).sum(axis=1)
        self.tau_ = np.array([part.tau for part in parts])
        self.ratio_ = np.array([part.ratio for part in parts])
        self.kkt_residual_ = max(part.kkt_residual for part in parts)
        self.n_iter_ = sum(part.relaxation.n_iter for part in parts)
        self.converged_ = all(part.converged for part in parts)
        return filters


def _invertible(covariance: np.ndarray) -> np.ndarray:
    """Add a ridge if one class alone is singular, where the variance ratio would be infinite."""
    diagonal = np.diag(covariance) + 1e-9 * np.diag(covariance).mean()
    if np.linalg.eigvalsh(covariance / np.sqrt(np.outer(diagonal, diagonal)))[0] > 1e-9:
        return covariance
    return covariance + 1e-4 * np.diag(covariance).mean() * np.eye(len(covariance))
