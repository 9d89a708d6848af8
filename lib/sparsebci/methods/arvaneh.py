"""Arvaneh, Guan, Ang and Quek (2011): sparse CSP for channel selection. doi:10.1109/TBME.2011.2131142"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..solvers.active_set import Solution
from ..solvers.sparse_csp import solve_path
from ._core.covariances import Contrast
from ._core.inputs import check_choice, check_number
from ._core.sparse import SparseFilter
from .csp import check_pairs


class ArvanehSCSP(SparseFilter):
    """Sparse filters for both classes, found together and kept uncorrelated (equation 11).

    Minimises ``(1 - r) * (variance that should be small) + r * (sum of the filters' penalties)`` subject
    to ``W (C1 + C2) W' = I``, on means of trace-normalised covariances.

    Parameters
    ----------
    r : float
        From 0, which is CSP, to 1, which ignores the classes.
    penalty : {"l1/l2", "l1"}
        The l1 norms of these filters are large, so with ``"l1"`` the useful r lie below about 0.05.
    n_pairs : int
        The first `n_pairs` rows of `filters_` maximise class 1's variance and the next class 2's.
    joint : bool
        If false, each filter of one pair is found alone: the RCSP that the paper compares with.
    precomputed : bool
        X holds trial covariances, shape (n_trials, n_channels, n_channels).
    transform_into : {"log_variance", "variance", "signals"}

    See Also
    --------
    SparseFilter, VarianceFilter : The fitted attributes.

    Examples
    --------
    >>> from sparsebci import ArvanehSCSP, load
    >>> epochs = load("simulated-mi", 1)
    >>> sparse = ArvanehSCSP(r=0.1).fit(epochs)
    >>> [epochs.ch_names[index] for index in sparse.ranking_[:2]]  # the two best electrodes
    ['C4', 'C3']
    """

    _parameter = "r"
    normalize_trace = True

    def __init__(
        self,
        r: float = 0.1,
        penalty: str = "l1/l2",
        n_pairs: int = 1,
        *,
        joint: bool = True,
        precomputed: bool = False,
        transform_into: str = "log_variance",
    ) -> None:
        self.r = r
        self.penalty = penalty
        self.n_pairs = n_pairs
        self.joint = joint
        self.precomputed = precomputed
        self.transform_into = transform_into

    def _check(self, value: Any) -> float:
        check_choice("penalty", self.penalty, ["l1/l2", "l1"])
        if not self.joint and self.n_pairs != 1:
            raise ValueError("With joint=False, n_pairs must be 1: separate filters would repeat each other.")
        return check_number("r", value, 0, 1)

    def _solve(self, contrast: Contrast, values: list[float]) -> list[Solution]:
        check_pairs(self.n_pairs, contrast)
        costs = np.repeat(
            [contrast.cost(contrast.second), contrast.cost(contrast.first)], self.n_pairs, axis=0
        )
        start, weights = contrast.outer_filters(self.n_pairs), [(1 - r, r) for r in values]
        groups = [slice(None)] if self.joint else [slice(0, 1), slice(1, 2)]
        paths = [
            solve_path(costs[rows], contrast.total, start[rows], weights, self.penalty == "l1/l2")
            for rows in groups
        ]
        return [Solution.stack(parts) for parts in zip(*paths, strict=True)]
