"""The papers' own routes, by general-purpose solvers: the benchmarks' baselines and the tests' references."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import minimize


def slsqp(costs: list[np.ndarray], total: np.ndarray, fit: float, sparsity: float, scale_free: bool) -> Any:
    """Sparse CSP by SLSQP on split variables, with analytic gradients, from the CSP start.

    Minimises ``sum(fit * w @ cost @ w + sparsity * penalty(w))`` subject to ``W @ total @ W.T == I``.
    Returns SciPy's result.
    """
    n_filters, n_channels = len(costs), len(total)
    pairs = list(zip(*np.triu_indices(n_filters), strict=True))

    def join(split: np.ndarray) -> np.ndarray:
        plus, minus = split.reshape(2, n_filters, n_channels)
        return plus - minus

    def objective(split: np.ndarray) -> tuple[float, np.ndarray]:
        filters = join(split)
        l1 = split.reshape(2, n_filters, n_channels).sum(axis=(0, 2))
        l2 = np.linalg.norm(filters, axis=1) if scale_free else np.ones(n_filters)
        images = np.array([cost @ w for cost, w in zip(costs, filters, strict=True)])
        odd = 2 * fit * images - scale_free * sparsity * (l1 / l2**3)[:, None] * filters
        even = sparsity / l2[:, None]
        return fit * np.vdot(filters, images) + sparsity * (l1 / l2).sum(), np.ravel([even + odd, even - odd])

    def errors(split: np.ndarray) -> np.ndarray:
        filters = join(split)
        return (filters @ total @ filters.T - np.eye(n_filters))[np.triu_indices(n_filters)]

    def jacobian(split: np.ndarray) -> np.ndarray:
        images = join(split) @ total
        rows = np.zeros((len(pairs), n_filters, n_channels))
        for row, (first, second) in zip(rows, pairs, strict=True):
            row[first] += images[second]
            row[second] += images[first]
        return np.stack([rows, -rows], axis=1).reshape(len(pairs), -1)

    start = np.array([eigh(cost, total)[1][:, 0] for cost in costs])
    return minimize(
        objective,
        np.ravel([np.maximum(start, 0), np.maximum(-start, 0)]),
        jac=True,
        method="SLSQP",
        bounds=[(0, None)] * (2 * start.size),
        constraints={"type": "eq", "fun": errors, "jac": jacobian},
        options={"ftol": 1e-7, "maxiter": 3000},  # Arvaneh's tolerance, and room to reach it
    )


def clarabel(first: np.ndarray, second: np.ndarray, rho: float) -> float:
    """The optimum of Zhou's relaxation (equation 3) by CVXPY with Clarabel."""
    import cvxpy

    margin = first - rho * eigh(first, second, eigvals_only=True)[-1] * second
    margin /= np.abs(margin).max()
    lifted = cvxpy.Variable(first.shape, PSD=True)
    constraints = [cvxpy.trace(lifted) == 1, cvxpy.sum(cvxpy.multiply(margin, lifted)) >= 0]
    problem = cvxpy.Problem(cvxpy.Minimize(cvxpy.sum(cvxpy.abs(lifted))), constraints)
    return float(problem.solve(solver="CLARABEL", max_threads=1))
