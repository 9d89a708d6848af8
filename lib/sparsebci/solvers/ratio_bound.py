"""Zhou's problem: the sparsest filter that keeps a share of CSP's variance ratio."""

from __future__ import annotations

from bisect import bisect_left
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from .active_set import Constraint, Problem, minimise
from .eigen import fix_signs
from .semidefinite import Relaxation, solve_relaxation

STATIONARY = 1e-6  # the largest KKT residual of a minimum


class BoundedFilter(NamedTuple):
    """A filter of unit length that meets the bound, and the relaxation that led to it."""

    weights: np.ndarray
    relaxation: Relaxation
    tau: float
    ratio: float
    kkt_residual: float
    converged: bool


def sparsest_filter(first: np.ndarray, second: np.ndarray, rho: float, gap: float = 1e-3) -> BoundedFilter:
    """Minimise ``|w|_1`` subject to ``|w|_2 = 1`` and ``w C1 w / w C2 w >= rho * tau`` (equation 2).

    Parameters
    ----------
    first, second : ndarray, shape (n_channels, n_channels)
        C1, and a positive definite C2.
    rho : float
        The share to keep of tau, the largest generalised eigenvalue.
    gap : float
        The relative gap to certify for the relaxation.
    """
    ratios, vectors = eigh(first, second)
    tau = float(ratios[-1])
    single_ratios = np.diag(first) / np.diag(second)
    if single_ratios.max() >= rho * tau * (1 - 1e-10):
        # Every mixture of such channels is optimal in the relaxation, and the best one is the useful answer.
        return _exact(np.eye(len(first))[single_ratios.argmax()], tau, float(single_ratios.max()))
    if rho >= 1 - 1e-10:
        return _exact(vectors[:, -1] / np.linalg.norm(vectors[:, -1]), tau, tau)

    margin = first - rho * tau * second
    relaxation = solve_relaxation(margin, gap)
    starts = [*_feasible_starts(relaxation.matrix, first, second, margin), vectors[:, -1]]
    weights, residual = _sparsest_from(starts, margin, second * rho * tau, (1 + gap) * relaxation.lower_bound)
    if (value := float(np.abs(weights).sum() ** 2)) < relaxation.objective:
        relaxation = relaxation._replace(matrix=np.outer(weights, weights), objective=value)
    certified = relaxation.objective - relaxation.lower_bound <= gap * relaxation.lower_bound
    ratio = float(weights @ first @ weights / (weights @ second @ weights))
    converged = bool(certified and residual < STATIONARY)
    return BoundedFilter(fix_signs(weights[None])[0], relaxation, tau, ratio, residual, converged)


def _exact(weights: np.ndarray, tau: float, ratio: float) -> BoundedFilter:
    """The two ends of rho's range, where the answer is known."""
    value = float(np.abs(weights).sum() ** 2)
    relaxation = Relaxation(np.outer(weights, weights), value, value, 0)
    return BoundedFilter(fix_signs(weights[None])[0], relaxation, tau, ratio, 0.0, True)


def _feasible_starts(
    lifted: np.ndarray, first: np.ndarray, second: np.ndarray, margin: np.ndarray
) -> list[np.ndarray]:
    """The best filters on as few of W's leading eigenvectors, and of its heaviest channels, as will do.

    W need not have rank one, and then its leading eigenvector may break the bound. The best filter in its
    range cannot, since W's own ratio is a weighted mean of its eigenvectors' ratios.
    """
    heaviest = np.argsort(-np.diag(lifted), kind="stable")[: np.count_nonzero(np.diag(lifted))]
    channels = np.eye(len(lifted))[:, heaviest]
    values, directions = np.linalg.eigh(channels.T @ lifted @ channels)
    starts = []
    for basis in (channels @ directions[:, values > 1e-12][:, ::-1], channels):
        span = basis[:, : _enough(basis.T @ margin @ basis)]
        starts.append(span @ eigh(span.T @ first @ span, span.T @ second @ span)[1][:, -1])
    return starts


def _enough(margin: np.ndarray) -> int:
    """How many of the leading coordinates a filter needs to meet the bound."""
    return bisect_left(range(1, len(margin)), 0, key=lambda n: np.linalg.eigvalsh(margin[:n, :n])[-1]) + 1


def _sparsest_from(
    starts: list[np.ndarray], margin: np.ndarray, required: np.ndarray, enough: float
) -> tuple[np.ndarray, float]:
    """The best that `_sparsify` makes of the starts, or the first whose squared l1 norm is small `enough`."""
    polished = []
    for start in starts:
        weights, residual = _sparsify(start, margin, required)
        polished.append((weights, residual))
        if residual < STATIONARY and np.abs(weights).sum() ** 2 <= enough:
            break
    return min(polished, key=lambda each: (each[1] > STATIONARY, round(np.abs(each[0]).sum(), 10)))


def _sparsify(weights: np.ndarray, margin: np.ndarray, required: np.ndarray) -> tuple[np.ndarray, float]:
    """Descend on the unrelaxed problem along the bound; return a unit filter and its KKT residual.

    Fixing ``w @ required @ w = 1`` makes the constraint's error the relative error of the ratio, so even
    a near-silent filter cannot meet the bound through rounding.
    """
    safety = max(2e-9, 10 * np.finfo(float).eps * np.linalg.cond(required))
    constraints = [Constraint(0, 0, required, 1.0), Constraint(0, 0, margin - safety * required, 0.0)]
    problem = Problem(np.zeros((1, *margin.shape)), constraints, scale_free=True)
    residual = np.inf
    for _ in range(10):
        start = problem.restore(_shrink_to_bound(weights, margin))
        if start is None:
            break
        solution = minimise(problem, start, 0.0, 1.0)
        weights, residual = solution.filters[0], solution.kkt_residual
        # Along the bound is a minimum only if shrinking any further would break it.
        descent = weights * np.abs(weights).sum() / (weights @ weights) - np.sign(weights)
        if descent @ margin @ weights <= 0:
            break
        residual = np.inf
    return weights / np.linalg.norm(weights), residual


def _shrink_to_bound(weights: np.ndarray, margin: np.ndarray) -> np.ndarray:
    """Soft-threshold a feasible filter, which lowers l1/l2, about as far as the bound allows."""
    low, high, best = 0.0, float(np.abs(weights).max()), weights
    for _ in range(40):
        threshold = (low + high) / 2
        shrunk = weights - np.clip(weights, -threshold, threshold)
        if shrunk @ margin @ shrunk >= 0:
            low, best = threshold, shrunk
        else:
            high = threshold
    return best
