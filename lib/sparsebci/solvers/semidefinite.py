"""Zhou's semidefinite relaxation by ADMM, stopped on a certified gap.

The problem is to minimise the sum of ``|W|`` over ``{W PSD, trace W = 1, <margin, W> >= 0}``, where
``margin = C1 - rho * tau * C2``. ADMM alternates a projection onto that set with soft-thresholding.

W's entries span four orders of magnitude, and no one ADMM penalty suits them all. So ADMM runs in short
stages. Each has its own penalty, and a scale for each channel that evens out W's diagonal.
"""

from __future__ import annotations

from itertools import chain, cycle
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from .eigen import Spectrum

MAX_ITERATIONS = 10_000
OVER_RELAXATION = 1.6
PENALTIES = (50.0, 17.0, 6.0, 2.0, 0.7)  # large ones find the dual's signs, small ones W's zeros
STAGE_ITERATIONS = 8  # at first; one more with each round of the penalties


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
    values, vectors = np.linalg.eigh(margin)
    best = np.outer(vectors[:, -1], vectors[:, -1])
    upper, lower = float(np.abs(best).sum()), 1.0  # the diagonal alone sums to 1
    sparse, signs = np.eye(len(margin)) / len(margin), np.eye(len(margin))
    scale, guess, multiplier = np.ones(len(margin)), 0.0, 3 / values[-1]
    projection, n_iter = _Projection(), 0
    for stage, penalty in enumerate(chain(PENALTIES, cycle([PENALTIES[3], PENALTIES[1], *PENALTIES]))):
        # In the scaled matrix V = W / scales it is the trace of V that stays 1. Minimising
        # |W| - guess * trace W there gives the same W, up to a factor, once the guess is the optimum.
        scales = np.outer(scale, scale)
        high, low, dual = scales / penalty, -scales / penalty, signs * scales / penalty
        for each in (high, low, dual):  # the diagonal is never negative, so its cost is linear
            np.fill_diagonal(each, (1 - guess) * scale**2 / penalty)
        projection.margin, projection.multiplier = margin * scales, multiplier / penalty
        sparse = sparse / scales
        for _ in range(min(STAGE_ITERATIONS + stage // len(PENALTIES), MAX_ITERATIONS - n_iter)):
            factor = projection.project(sparse - dual)
            change = OVER_RELAXATION * (factor @ factor.T - sparse)
            state = sparse + dual + change
            dual = np.minimum(np.maximum(state, low), high)
            sparse = state - dual  # soft-thresholding
            projection.accuracy, n_iter = 0.2 * float(np.linalg.norm(change)), n_iter + 1
        sparse, signs, factor = sparse * scales, penalty * dual / scales, factor * scale[:, None]
        multiplier, factor = penalty * projection.multiplier, factor / np.linalg.norm(factor)
        np.fill_diagonal(signs, 1.0)

        # For any |Y| <= 1 and mu >= 0, a feasible W has |W|_1 >= <Y - mu margin, W> >= that matrix's
        # smallest eigenvalue. The bound holds however inexact the iterations are.
        certificate = signs - multiplier * margin
        lower = max(lower, float(lapack.dsyevr(certificate, compute_v=0, range="I", il=1, iu=1)[0][0]))
        for channels in (np.count_nonzero(sparse, axis=0) > 1, np.ones(len(margin), dtype=bool)):
            candidate = _feasible_on(channels, factor, margin)
            if candidate is not None and (value := float(np.abs(candidate).sum())) < upper:
                best, upper = candidate, value
        if upper - lower <= gap * lower or n_iter == MAX_ITERATIONS:
            break

        # The guess errs on the low side: one above the optimum spoils the certificate.
        estimate = float(np.vdot(factor, certificate @ factor))
        guess = max(lower, min(upper, (0.8 - gap / 2) * estimate + 0.2 * lower))
        power = (factor**2).sum(axis=1)
        scale = (power + 1e-4) ** 0.25
        scale *= np.sqrt((power / scale**2).sum())
        sparse /= sparse.trace()
    return Relaxation(best, upper, lower, n_iter)


class _Projection:
    """Projection onto the feasible set: a search for the one multiplier of the margin constraint.

    The multiplier and the constraint's slope in it change little between ADMM steps, so they are
    remembered, and one or two partial eigendecompositions usually suffice.
    """

    margin: np.ndarray
    multiplier: float

    def __init__(self) -> None:
        self.slope, self.accuracy = 0.0, 0.1

    def project(self, point: np.ndarray) -> np.ndarray:
        """A factor F, shape (n_channels, rank), such that F F' is the projection of `point`."""
        low, high, last = 0.0, np.inf, None
        for _ in range(3):  # the next ADMM step continues the search
            tried = self.multiplier
            factor = _onto_spectraplex(point + tried * self.margin)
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


def _onto_spectraplex(point: np.ndarray) -> np.ndarray:
    """Project the eigenvalues onto the simplex. Only those that stay positive need their eigenvectors."""
    spectrum, n_channels = Spectrum(point), len(point)
    falling = spectrum.values[::-1]
    shifts = (falling.cumsum() - 1) / np.arange(1, n_channels + 1)
    rank = int((falling > shifts).sum())
    kept = np.arange(n_channels - rank, n_channels)
    return spectrum.vectors(kept) * np.sqrt(spectrum.values[kept] - shifts[rank - 1])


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
