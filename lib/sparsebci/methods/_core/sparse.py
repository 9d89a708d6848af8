"""What the three sparse CSP estimators share: a path of fits, a support and a ranking."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Iterable
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning

from ...solvers.active_set import Solution
from ..csp import VarianceFilter
from .base import KeepsChannels
from .covariances import Contrast


def rank_channels(filters: np.ndarray) -> list[int]:
    """Rank the channels with a non-zero weight, by Arvaneh's equations 12 and 13.

    Each filter's largest weight comes first, the larger before the smaller, then each filter's second
    largest, and so on. A channel keeps its best place.
    """
    magnitudes = np.abs(filters)
    places = np.argsort(np.argsort(-magnitudes, axis=1, kind="stable"), axis=1)
    rows, channels = np.nonzero(magnitudes)
    order = np.lexsort((-magnitudes[rows, channels], places[rows, channels]))
    return list(dict.fromkeys(channels[order].tolist()))


class SparseFilter(KeepsChannels, VarianceFilter):
    """A `VarianceFilter` with a parameter that trades accuracy for fewer channels.

    Attributes
    ----------
    support_ : ndarray of bool, shape (n_channels,)
        Channels that any filter uses. The other weights are exactly 0, so new Epochs need only these.
    ranking_ : ndarray of int, shape (n_channels,)
        Channel indices, best first: the support by `rank_channels`, then the rest by their CSP weights.
    objective_ : float
        The paper's objective, summed over the classes if there are more than two.
    converged_ : bool
    kkt_residual_ : float
    n_iter_ : int
        Iterations of the final descent.
    """

    _parameter: ClassVar[str]

    def _check(self, value: Any) -> float:
        """Check the sparsity parameter and the other settings."""
        raise NotImplementedError

    def _solve(self, contrast: Contrast, values: list[float]) -> list[Any]:
        """One solution for each value."""
        raise NotImplementedError

    def _store(self, solutions: list[Any]) -> np.ndarray:
        """Set the diagnostics from one solution a contrast, and return the filters."""
        solution = Solution.stack(solutions)
        filters, self.objective_, self.kkt_residual_, self.n_iter_ = solution
        self.converged_ = solution.converged
        return filters

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the filters from band-passed trials, shape (n_trials, n_channels, n_times), or Epochs."""
        value = self._check(getattr(self, self._parameter))
        sides = self._prepare(X, y)
        return self._finish(sides, [self._solve(side, [value])[0] for side in sides], value)

    def path(self, X: Any, y: Any, values: Iterable[float]) -> list[Self]:
        """One fitted estimator for each value of the sparsity parameter: the same as `fit`, but faster."""
        checked = [self._check(value) for value in values]
        template = clone(self)
        sides = template._prepare(X, y)
        solutions = zip(*[template._solve(side, checked) for side in sides], strict=True)
        fits, by_csp = [], template._rank_by_csp(sides)
        for value, parts in zip(checked, solutions, strict=True):
            fits.append(copy.copy(template))
            setattr(fits[-1], self._parameter, value)
            fits[-1]._finish(sides, list(parts), value, by_csp)
        return fits

    def _rank_by_csp(self, sides: list[Contrast]) -> np.ndarray:
        order = rank_channels(np.vstack([side.outer_filters(1) for side in sides]))
        ranked = [*np.flatnonzero(self._usable)[order], *np.argsort(~self._usable, kind="stable")]
        return np.array(list(dict.fromkeys(ranked)))

    def _finish(
        self, sides: list[Contrast], solutions: list[Any], value: float, by_csp: np.ndarray | None = None
    ) -> Self:
        setattr(self, f"{self._parameter}_", value)
        filters = self._store(solutions)
        self._set_filters(filters, sides)
        self.support_ = np.count_nonzero(self.filters_, axis=0) > 0
        rest = self._rank_by_csp(sides) if by_csp is None else by_csp
        ranked = self._usable.nonzero()[0][rank_channels(filters)]
        self.ranking_ = np.concatenate([ranked, rest[~self.support_[rest]]])
        if not self.converged_:
            warnings.warn(
                f"{type(self).__name__} did not converge at {self._parameter}={value:g}, "
                "so its filters are not proven optimal. Try a nearby value, or drop near-duplicate channels.",
                ConvergenceWarning,
                stacklevel=3,
            )
        return self
