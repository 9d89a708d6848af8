"""Yong, Ward and Birch (2008): sparse spatial filter optimization for EEG channel reduction."""

from __future__ import annotations

from typing import Any

from ..solvers.active_set import Solution
from ..solvers.sparse_csp import solve_path
from .covariances import Contrast
from .inputs import check_choice, check_number
from .sparse import SparseFilter


class YongSCSP(SparseFilter):
    """One l1-penalised filter that minimises class 1's variance (equation 2).

    Minimises ``w S1 w + rho |w|_1`` subject to ``w (S1 + S2) w = 1``. The paper's rho depends on the data's
    unit, so we first scale ``S1 + S2`` to a mean diagonal of 100.

    Parameters
    ----------
    rho : float
        0 or more: 0 is CSP, larger is sparser, and the paper searches 0 to 1.
    quiet_class : {0, 1}
        Index in `classes_` of the class whose variance is minimised; 1 gives the paper's second, discarded
        filter. With more than two classes, 1 minimises the rest's variance.
    precomputed : bool
        X holds trial covariances, shape (n_trials, n_channels, n_channels).
    transform_into : {"variance", "log_variance", "signals"}
        The paper's feature is the plain variance.

    See Also
    --------
    SparseFilter, VarianceFilter : The fitted attributes.
    """

    _parameter = "rho"
    normalize_trace = False

    def __init__(
        self,
        rho: float = 0.1,
        *,
        quiet_class: int = 0,
        precomputed: bool = False,
        transform_into: str = "variance",
    ) -> None:
        self.rho = rho
        self.quiet_class = quiet_class
        self.precomputed = precomputed
        self.transform_into = transform_into

    def _check(self, value: Any) -> float:
        check_choice("quiet_class", self.quiet_class, [0, 1])
        return check_number("rho", value, 0)

    def _solve(self, contrast: Contrast, values: list[float]) -> list[Solution]:
        quiet, start = (contrast.second, 0) if self.quiet_class else (contrast.first, -1)
        weights = [(1.0, rho) for rho in values]
        return solve_path(
            contrast.cost(quiet)[None], contrast.total, contrast.filters[[start]], weights, False
        )
