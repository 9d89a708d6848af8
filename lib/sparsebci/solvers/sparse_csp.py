"""Yong's and Arvaneh's problems, and where to start them.

Neither is convex, so the start decides the minimum. We first collect landmarks: local minima at a few
fixed penalties, reached from CSP, from very sparse filters and from each other. Each requested penalty
then descends from the landmarks that suit it best. As the landmarks do not depend on the request, one
fit and a whole path give the same answer.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import product

import numpy as np

from .active_set import Constraint, Point, Problem, Solution, minimise
from .eigen import fix_signs

LANDMARKS = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
FROM_CSP = (0.02, 0.1, 0.4)
FROM_SPARSE = 0.4
N_STARTS = 2


def solve_path(
    costs: np.ndarray,
    total: np.ndarray,
    start: np.ndarray,
    weights: Iterable[tuple[float, float]],
    scale_free: bool,
) -> Iterator[Solution]:
    """Minimise ``sum(fit * w @ cost @ w + sparsity * penalty(w))`` subject to ``W @ total @ W.T == I``.

    This is Arvaneh's equation 11 with ``(fit, sparsity) = (1 - r, r)``, and with one filter and the l1
    penalty it is Yong's equation 2 with ``(1, rho)``.

    Parameters
    ----------
    costs : ndarray, shape (n_filters, n_channels, n_channels)
        The covariance whose variance each filter minimises.
    total : ndarray, shape (n_channels, n_channels)
    start : ndarray, shape (n_filters, n_channels)
        The CSP filters.
    weights : iterable of (fit, sparsity)
    scale_free : bool
        The penalty is l1/l2 if true, else l1.
    """
    problem = Problem(costs, _uncorrelated(len(costs), total), scale_free)
    # An l1 norm has a unit. Measure it against the filter of one average channel.
    unit = 1.0 if scale_free else float(np.sqrt(np.diag(total).mean()) / 10)
    dense = problem.restore(start.ravel())
    landmarks = cache(lambda: _landmarks(problem, unit, dense, _sparse_starts(costs, total)))
    for fit, sparsity in weights:
        starts = [dense] if dense and not sparsity else landmarks()
        best = _descend(problem, starts, fit, sparsity) if starts else Solution(start, np.inf, np.inf, 0)
        yield best._replace(filters=fix_signs(best.filters))


def descend_from_csp(
    costs: np.ndarray, total: np.ndarray, start: np.ndarray, r: float, scale_free: bool
) -> Solution:
    """One descent from the papers' own start, without landmarks; arguments as in `solve_path`."""
    problem = Problem(costs, _uncorrelated(len(costs), total), scale_free)
    dense = problem.restore(start.ravel())
    return minimise(problem, dense, 1 - r, r) if dense else Solution(start, np.inf, np.inf, 0)


def _uncorrelated(n_filters: int, total: np.ndarray) -> list[Constraint]:
    """``W @ total @ W.T == I``, the diagonal first."""
    diagonal = [Constraint(row, row, total, 1.0) for row in range(n_filters)]
    return diagonal + [Constraint(row, other, total, 0.0) for row in range(n_filters) for other in range(row)]


def _landmarks(problem: Problem, unit: float, dense: Point | None, sparse: list[np.ndarray]) -> list[Point]:
    landmarks = [dense] if dense else []

    def add(starts: Sequence[Point | None], level: float) -> None:
        if feasible := [start for start in starts if start]:
            minimum = _descend(problem, feasible, 1 - level, unit * level)
            landmarks.extend(filter(None, [problem.restore(minimum.filters.ravel())]))

    for level in FROM_CSP:
        add([dense], level)
    for filters in sparse:
        add([problem.restore(filters.ravel())], FROM_SPARSE)
    for level in LANDMARKS[::-1]:
        add(landmarks, level)
    # Of landmarks with the same signs keep the last, so that several starts are really different ones.
    signs = [np.sign(fix_signs(each.weights.reshape(problem.shape))).tobytes() for each in landmarks]
    return list(dict(zip(signs, landmarks, strict=True)).values())


def _descend(problem: Problem, starts: Sequence[Point], fit: float, sparsity: float) -> Solution:
    """The better minimum reached from the two starts with the lowest objective."""
    by_value = {round(start.objective(fit, sparsity), 9): start for start in reversed(starts)}
    first, *others = (by_value[value] for value in sorted(by_value)[:N_STARTS])
    solutions = [minimise(problem, first, fit, sparsity)]
    solutions += [minimise(problem, start, fit, sparsity, known=solutions[0]) for start in others]
    return min(solutions, key=lambda each: (not each.converged, round(each.objective, 10)))


def _sparse_starts(costs: np.ndarray, total: np.ndarray) -> list[np.ndarray]:
    """Feasible filters built from each class's best single channels or best pairs of channels."""
    n_filters = len(costs)
    n_pairs = max(1, n_filters // 2)
    choices = [
        [_best_singles(cost, total, n_pairs), _best_pairs(cost, total, n_pairs)] for cost in costs[::n_pairs]
    ]
    orders = [np.arange(n_filters), np.roll(np.arange(n_filters), n_pairs)][:n_filters]
    starts = []
    for blocks, order in product(product(*choices), orders):
        filters = np.vstack(blocks)
        if len(filters) < n_filters:
            continue
        gram = filters[order] @ total @ filters[order].T
        if np.linalg.eigvalsh(gram)[0] > 1e-8 * gram.max():  # Gram-Schmidt, in both orders of the classes
            filters[order] = np.tril(np.linalg.inv(np.linalg.cholesky(gram))) @ filters[order]
            starts.append(filters)
    return starts


def _best_singles(cost: np.ndarray, total: np.ndarray, count: int) -> np.ndarray:
    return np.eye(len(total))[np.argsort(np.diag(cost) / np.diag(total), kind="stable")[:count]]


def _best_pairs(cost: np.ndarray, total: np.ndarray, count: int) -> np.ndarray:
    """The two-channel filters with the smallest share of `cost`: every 2 x 2 eigenproblem, in closed form."""
    i, j = np.triu_indices(len(total), 1)
    # det(cost - share * total) = a * share**2 - b * share + c
    a = total[i, i] * total[j, j] - total[i, j] ** 2
    b = cost[i, i] * total[j, j] + cost[j, j] * total[i, i] - 2 * cost[i, j] * total[i, j]
    c = cost[i, i] * cost[j, j] - cost[i, j] ** 2
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = (b - np.sqrt(np.maximum(b * b - 4 * a * c, 0))) / (2 * a)
    shares[a <= 1e-10 * total[i, i] * total[j, j]] = 1.0
    best = np.argsort(shares, kind="stable")[:count]
    filters = np.zeros((len(best), len(total)))
    for row, index in zip(filters, best, strict=True):
        pair = np.array([i[index], j[index]])
        row[pair] = np.linalg.eigh((cost - shares[index] * total)[pair[:, None], pair])[1][:, 0]
    return filters
