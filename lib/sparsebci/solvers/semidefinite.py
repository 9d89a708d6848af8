"""Zhou's semidefinite relaxation by ADMM, stopped on a certified gap.

The problem is to minimise the sum of ``|W|`` over ``{W PSD, trace W = 1, <margin, W> >= 0}``, where
``margin = C1 - rho * tau * C2``. ADMM alternates a projection onto that set with soft-thresholding.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

MAX_ITERATIONS = 10_000
OVER_RELAXATION = 1.6


class Relaxation(NamedTuple):
    """A feasible `matrix` and its `objective`; no feasible matrix is below `lower_bound`."""

    matrix: np.ndarray
    objective: float
    lower_bound: float
    n_iter: int


def solve_relaxation(margin: np.ndarray, gap: float = 1e-3) -> Relaxation:
    """Solve equation 3 until the relative gap between the bounds is at most `gap`.

    Parameters
    ----------
    margin : ndarray, shape (n_channels, n_channels)
        Symmetric, with a positive eigenvalue, so that the problem is strictly feasible.
    """
    margin = margin / np.abs(margin).max()
    direction = np.linalg.eigh(margin)[1][:, -1]
    best = np.outer(direction, direction)
    upper, lower = float(np.abs(best).sum()), 1.0  # the diagonal alone sums to 1
    projection, penalty = _Projection(margin), 50.0
    sparse, dual = best, np.zeros_like(best)
    for iteration in range(1, MAX_ITERATIONS + 1):
        factor = projection.project(sparse - dual)
        previous_sparse, previous_dual = sparse, dual
        state = sparse + dual + OVER_RELAXATION * (factor @ factor.T - sparse)
        dual = np.clip(state, -1 / penalty, 1 / penalty)
        sparse = state - dual  # soft-thresholding
        projection.accuracy = 0.2 * np.linalg.norm(state - previous_sparse - previous_dual)
        if iteration % 10:
            continue

        # For any |Y| <= 1 and mu >= 0, a feasible W has |W|_1 >= <Y - mu margin, W> >= that matrix's
        # smallest eigenvalue. The bound holds however inexact the iterations are.
        certificate = penalty * (dual - projection.multiplier * margin)
        lower = max(lower, float(lapack.dsyevr(certificate, compute_v=0, range="I", il=1, iu=1)[0][0]))
        for channels in (np.diag(sparse) > 0, np.ones(len(margin), dtype=bool)):
            candidate = _feasible_on(channels, factor, margin)
            if candidate is not None:
                if (value := float(np.abs(candidate).sum())) < upper:
                    best, upper = candidate, value
                break
        if upper - lower <= gap * lower:
            break

        # No one penalty suits every subject: balance the two residuals, ever more rarely so as to converge.
        if iteration % (20 if iteration < 1000 else 200) == 0:
            balance = np.linalg.norm(dual - previous_dual) / (
                np.linalg.norm(sparse - previous_sparse) + 1e-30
            )
            change = float(np.clip(np.sqrt(balance), 0.5, 2))
            if not 0.7 < change < 1.4:
                penalty, dual = penalty * change, dual / change
                projection.multiplier /= change
    return Relaxation(best, upper, lower, iteration)


class _Projection:
    """Projection onto the feasible set: a search for the one multiplier of the margin constraint.

    The multiplier, the constraint's slope in it and the rank change little between ADMM steps, so they
    are remembered, and one or two partial eigendecompositions usually suffice.
    """

    def __init__(self, margin: np.ndarray) -> None:
        self.margin, self.multiplier, self.slope, self.rank, self.accuracy = margin, 0.1, 0.0, 3, 0.01

    def project(self, point: np.ndarray) -> np.ndarray:
        """A factor F, shape (n_channels, rank), such that F F' is the projection of `point`."""
        low, high, last = 0.0, np.inf, None
        for _ in range(30):
            tried = self.multiplier
            factor = self._onto_spectraplex(point + tried * self.margin)
            slack = float(np.vdot(factor, self.margin @ factor))
            if last and (slack - last[1]) * (tried - last[0]) > 0:
                self.slope = (slack - last[1]) / (tried - last[0])
            last = tried, slack
            low, high = (tried, high) if slack < 0 else (low, tried)
            secant = tried - slack / self.slope if self.slope else -1.0
            if max(low, tried / 4) <= secant <= min(high, 4 * tried):
                self.multiplier = secant
            else:
                self.multiplier = (low + high) / 2 if np.isfinite(high) else 4 * tried
            # A projection is firmly non-expansive, so its error is about slack / sqrt(slope) at most.
            if slack**2 <= self.accuracy**2 * self.slope or (slack > 0 and tried < 1e-12):
                break
        return factor

    def _onto_spectraplex(self, point: np.ndarray) -> np.ndarray:
        """Project the eigenvalues onto the simplex, computing only as many as stay positive."""
        n_channels, count = len(point), self.rank + 1
        while True:
            if count < n_channels / 8:
                values, vectors, *_ = lapack.dsyevr(
                    point, range="I", il=n_channels - count + 1, iu=n_channels
                )
            else:  # beyond a few, all of them cost less
                values, vectors, _ = lapack.dsyevd(point)
                count = n_channels
            values, vectors = values[:count][::-1], vectors[:, ::-1]
            shifts = (values.cumsum() - 1) / np.arange(1, count + 1)
            self.rank = int((values > shifts).sum())
            if self.rank < count or count == n_channels:
                return vectors[:, : self.rank] * np.sqrt(values[: self.rank] - shifts[self.rank - 1])
            count *= 2


def _feasible_on(channels: np.ndarray, factor: np.ndarray, margin: np.ndarray) -> np.ndarray | None:
    """Cut F F' down to `channels`, then mix in just enough of their best direction to be feasible."""
    if not factor[channels].any():
        return None
    block = np.ix_(channels, channels)
    kept = factor[channels] / np.linalg.norm(factor[channels])
    matrix = np.zeros_like(margin)
    matrix[block] = kept @ kept.T
    slack = np.vdot(margin, matrix)
    if slack < 0:
        values, vectors = np.linalg.eigh(margin[block])
        if values[-1] <= 0:
            return None
        share = -slack / (values[-1] - slack)
        matrix[block] += share * (np.outer(vectors[:, -1], vectors[:, -1]) - matrix[block])
    return matrix
