"""An active-set Newton method for sparse filters under quadratic constraints.

With the weights' signs fixed, every sparse CSP problem is smooth. So each iteration takes the weights in
use, admits a few zeros whose gradient breaks the subgradient bound, and takes a Newton step along the
constraints on which no weight may change sign. Weights that would are left at exactly zero.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import nnls

KKT_TOLERANCE = 1e-7
CONSTRAINT_TOLERANCE = 1e-9
MAX_ITERATIONS = 500


class Constraint(NamedTuple):
    """``filters[first] @ matrix @ filters[second] == target``."""

    first: int
    second: int
    matrix: np.ndarray
    target: float


class Solution(NamedTuple):
    """Filters, shape (n_filters, n_channels), and the evidence that they are a stationary point."""

    filters: np.ndarray
    objective: float
    kkt_residual: float
    n_iter: int

    @property
    def converged(self) -> bool:
        """Whether the first-order conditions hold to 1e-6."""
        return bool(self.kkt_residual < 10 * KKT_TOLERANCE)

    @staticmethod
    def stack(parts: Sequence[Solution]) -> Solution:
        """The solutions of independent problems as one."""
        filters, objectives, residuals, iterations = zip(*parts, strict=True)
        return Solution(np.vstack(filters), sum(objectives), max(residuals), sum(iterations))


@dataclass
class Problem:
    """Minimise the sum over filters of ``fit * w @ cost @ w + sparsity * penalty(w)``.

    Attributes
    ----------
    costs : ndarray, shape (n_filters, n_channels, n_channels)
    constraints : sequence of Constraint
        The first `n_filters` fix the scale of each filter in turn, with a target of 1.
    scale_free : bool
        The penalty is l1/l2 if true, else l1.
    """

    costs: np.ndarray
    constraints: Sequence[Constraint]
    fit: float
    sparsity: float
    scale_free: bool

    def objective(self, filters: np.ndarray) -> float:
        """The value to minimise."""
        penalty = np.abs(filters).sum(axis=1)
        if self.scale_free:
            penalty = penalty / np.sqrt((filters * filters).sum(axis=1))
        return float(
            self.fit * np.vdot(filters, self.costs @ filters[:, :, None]) + self.sparsity * penalty.sum()
        )

    def gradient(self, filters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The smooth part of the gradient, and the factor of sign(w) that completes it; both flat."""
        smooth = 2 * self.fit * (self.costs @ filters[:, :, None])[:, :, 0]
        kink = np.full(len(filters), float(self.sparsity))
        if self.scale_free:
            squared = (filters * filters).sum(axis=1)
            kink /= np.sqrt(squared)
            smooth -= (kink * np.abs(filters).sum(axis=1) / squared)[:, None] * filters
        return smooth.ravel(), kink.repeat(filters.shape[1])

    def rounding(self, filters: np.ndarray) -> float:
        """The rounding error of a filter's variance: large when big weights cancel to near silence."""
        magnitudes = np.abs(filters)
        return float(
            np.finfo(float).eps * np.vdot(magnitudes, magnitudes @ np.abs(self.constraints[0].matrix))
        )

    def violations(self, filters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each constraint's error, and the Jacobian, shape (n_constraints, n_filters * n_channels)."""
        errors = np.empty(len(self.constraints))
        jacobian = np.zeros((len(errors), *filters.shape))
        for row, (first, second, matrix, target) in enumerate(self.constraints):
            image = matrix @ filters[second]
            errors[row] = filters[first] @ image - target
            if first == second:
                jacobian[row, first] = 2 * image
            else:
                jacobian[row, first], jacobian[row, second] = image, matrix @ filters[first]
        return errors, jacobian.reshape(len(errors), -1)

    def hessian(
        self, filters: np.ndarray, multipliers: np.ndarray, free: np.ndarray, signs: np.ndarray
    ) -> np.ndarray:
        """Hessian of the Lagrangian among the `free` weights (sorted flat indices) with these `signs`."""
        n_filters, n_channels = filters.shape
        edges = free.searchsorted(n_channels * np.arange(n_filters + 1))
        blocks = [slice(start, stop) for start, stop in zip(edges[:-1], edges[1:], strict=True)]
        channels = [free[block] % n_channels for block in blocks]
        half = np.zeros((len(free), len(free)))  # the Hessian is half + half.T
        for weights, cost, block, used in zip(filters, self.costs, blocks, channels, strict=True):
            half[block, block] = self.fit * cost[used[:, None], used]
            if self.scale_free:
                w = weights[used]
                l1, squared = np.abs(w).sum(), w @ w
                curvature = (1.5 * l1 / squared * w - signs[block])[:, None] * w
                curvature.flat[:: len(w) + 1] -= l1 / 2
                half[block, block] += self.sparsity / squared**1.5 * curvature
        for (first, second, matrix, _), multiplier in zip(self.constraints, multipliers, strict=True):
            half[blocks[first], blocks[second]] -= (
                multiplier * matrix[channels[first][:, None], channels[second]]
            )
        return half + half.T


def minimise(problem: Problem, start: np.ndarray) -> Solution:
    """Descend from `start`, shape (n_filters, n_channels), to a local minimum.

    Every iterate is feasible and no worse than the last. An infeasible start that cannot be mended on
    its own channels gives an infinite objective.
    """
    restored = _restore(problem, start)
    if restored is None:
        return Solution(start, np.inf, np.inf, 0)
    filters, jacobian = restored
    value = problem.objective(filters)
    for iteration in range(MAX_ITERATIONS + 1):
        weights = filters.ravel()
        signs, in_use = np.sign(weights), weights != 0
        smooth, kink = problem.gradient(filters)
        weighted = _corrections(problem, filters, jacobian)
        multipliers = _solve(weighted @ jacobian.T, weighted @ (smooth + kink * signs))
        smooth = smooth - multipliers @ jacobian
        breach = np.where(in_use, np.abs(smooth + kink * signs), np.abs(smooth) - kink)
        # Times the filters' length, so that long filters don't pass on small gradients alone.
        scale = max(1.0, np.sqrt(weights @ weights))
        residual = float(max(breach.max(), 0.0) * scale)
        if residual < KKT_TOLERANCE or iteration == MAX_ITERATIONS:
            break

        # A zero enters only if it is as far from stationary as the weights in use roughly are.
        threshold = max(KKT_TOLERANCE / scale, 0.1 * breach[in_use].max())
        entering = np.flatnonzero(~in_use & (breach >= threshold))
        entering = entering[np.argsort(-breach[entering], kind="stable")[: 4 + in_use.sum() // 2]]
        signs[entering] = -np.sign(smooth[entering])
        free = np.flatnonzero(signs)
        gradient = (smooth + kink * signs)[free]
        hessian = problem.hessian(filters, multipliers, free, signs[free])
        step = np.zeros_like(weights)
        step[free] = _newton_step(hessian, gradient, jacobian[:, free], weights[free], signs[free])
        accepted = _line_search(problem, filters, step.reshape(filters.shape), value, gradient @ step[free])
        if accepted is None:
            break
        filters, jacobian, value = accepted
    return Solution(filters, value, residual, iteration)


def _newton_step(
    hessian: np.ndarray, gradient: np.ndarray, jacobian: np.ndarray, weights: np.ndarray, signs: np.ndarray
) -> np.ndarray:
    """Minimise the quadratic model along the constraints, without changing any sign."""
    _, singular, normals, _ = lapack.dgesdd(jacobian, full_matrices=0)
    normals = normals[singular > 1e-13 * singular[0]]
    size = np.abs(hessian).max() or 1.0
    hessian = hessian - (hessian @ normals.T) @ normals
    hessian -= normals.T @ (normals @ hessian - size * normals)
    gradient = gradient - (normals @ gradient) @ normals

    root, indefinite = lapack.dpotrf(hessian)
    if indefinite:  # absolute eigenvalues turn the way up a saddle into the way down
        values, vectors, _ = lapack.dsyevd(hessian)
        values = np.sqrt(np.maximum(np.abs(values), 1e-12 * size))
        root = (vectors * values).T
        step = -vectors @ (gradient @ vectors / values**2)
    else:
        step = -lapack.dpotrs(root, gradient)[0]
    if (signs * (weights + step) >= 0).all():
        return step
    # In the magnitudes |weights + step| the model is a non-negative least-squares problem, in which
    # heavy rows hold the step to the constraints.
    rows = np.vstack([1e4 * np.sqrt(size) * normals, root])
    target = rows @ weights
    target[len(normals) :] += root @ step
    return signs * nnls(rows * signs, target, maxiter=50 * len(signs))[0] - weights


def _line_search(
    problem: Problem, filters: np.ndarray, step: np.ndarray, value: float, slope: float
) -> tuple[np.ndarray, np.ndarray, float] | None:
    """Shorten the step until, back on the constraints, it lowers the objective."""
    noise = max(1e-11, 10 * problem.rounding(filters)) * (1 + abs(value))
    length = min(1.0, 2 * np.linalg.norm(filters) / (np.linalg.norm(step) or 1.0))
    for _ in range(30):
        restored = _restore(problem, filters + length * step)
        if restored is not None:
            new_value = problem.objective(restored[0])
            if new_value <= value + 1e-4 * length * slope + noise:
                return *restored, new_value
        length /= 2
    return None


def _restore(problem: Problem, filters: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """The nearby feasible filters on the same channels, with their Jacobian; None if there are none."""
    filters = filters.copy()
    for weights, constraint in zip(filters, problem.constraints, strict=False):
        variance = weights @ constraint.matrix @ weights
        if not variance > 0:
            return None
        weights /= np.sqrt(variance)
    flat, previous = filters.reshape(-1), np.inf
    for _ in range(12):
        errors, jacobian = problem.violations(filters)
        worst = np.abs(errors).max()
        if worst < 1e-13 or worst > previous / 2:
            break
        weighted, previous = _corrections(problem, filters, jacobian), worst
        flat -= _solve(weighted @ jacobian.T, errors) @ weighted
    else:
        return None
    met = worst < CONSTRAINT_TOLERANCE or worst < 4 * problem.rounding(filters)
    return (filters, jacobian) if met else None


def _corrections(problem: Problem, filters: np.ndarray, jacobian: np.ndarray) -> np.ndarray:
    """For each constraint, a direction that mends it and keeps zeros at zero."""
    if problem.rounding(filters) < 1e-11:
        return jacobian * np.abs(filters).ravel()
    # The weights cancel to near silence, which a change in proportion to them would drown. It takes a
    # linear solve to find the direction that changes the filters' output least.
    directions = np.zeros((len(jacobian), *filters.shape))
    for row, weights in enumerate(filters):
        used = np.flatnonzero(weights)
        metric = problem.constraints[row].matrix[used[:, None], used]
        metric.flat[:: len(used) + 1] *= 1 + 1e-10  # it may be singular
        directions[:, row, used] = _solve(metric, jacobian.reshape(directions.shape)[:, row, used].T).T
    return directions.reshape(jacobian.shape)


def _solve(gram: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve a small semidefinite system. LAPACK is called directly: SciPy's checks cost more than it."""
    _, solution, singular = lapack.dposv(gram, right)
    return np.linalg.lstsq(gram, right)[0] if singular else solution
