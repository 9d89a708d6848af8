"""The combination of atoms with the smallest l1 norm that reproduces a target, with a proof."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize
from scipy.linalg import blas, lapack

MAX_GAP = 1e-6
REWEIGHTINGS = 7
PENALTIES, MAX_PENALTIES = (1e-18, 1e18), 100  # the range of the search within a tolerance, and its trials
FIRST_PENALTY = 0.02  # times the tolerance: typical of EEG's band powers


class Code(NamedTuple):
    """A solution and its certificate.

    Attributes
    ----------
    coefficients : ndarray, shape (n_atoms,)
    gap : float
        Duality gap over the l1 norm: no admissible code has a norm smaller by a larger share than this.
    """

    coefficients: np.ndarray
    gap: float

    @property
    def converged(self) -> bool:
        """Whether the code is proved optimal to `MAX_GAP`."""
        return bool(abs(self.gap) <= MAX_GAP)


class BasisPursuit:
    """Minimise ``|x|_1`` subject to ``|atoms @ x - target|_2 <= tolerance``.

    The part of a target outside the atoms' span is the same for every x. It is left out of the
    constraint, so there is always a solution.

    Parameters
    ----------
    atoms : ndarray, shape (n_features, n_atoms)

    Attributes
    ----------
    rank : int
        Dimension of the atoms' span.
    """

    def __init__(self, atoms: np.ndarray) -> None:
        # `_span` is an orthonormal basis of the atoms' span, and `_whitener` makes their rows orthonormal.
        # Cholesky is several times quicker than the SVD, but only safe for well-conditioned atoms.
        wide = atoms.shape[0] <= atoms.shape[1]
        factor, failed = lapack.dpotrf(atoms @ atoms.T, lower=True) if wide else (0, True)
        whitener = None if failed else lapack.dtrtri(factor, lower=True)[0]
        if whitener is not None and np.abs(whitener).max() * np.abs(factor).max() < 1e4:
            self._span, self._whitener = np.eye(len(atoms)), whitener
        else:
            left, sizes, _ = np.linalg.svd(atoms, full_matrices=False)
            kept = sizes > 1e-10 * sizes[0]
            self._span, self._whitener = left.T[kept], np.diag(1 / sizes[kept])
        self.rank, self._atoms = len(self._span), self._span @ atoms
        self._rows = self._whitener @ self._atoms

    def solve(self, target: np.ndarray, tolerance: float = 0.0, max_pivots: int | None = None) -> Code:
        """Code one `target`, shape (n_features,)."""
        inside = self._span @ target
        length = float(np.linalg.norm(inside))
        if length <= tolerance:
            return Code(np.zeros(self._rows.shape[1]), 0.0)
        if tolerance > 1e-9 * length:
            size = float(np.abs(self._atoms).max())
            coefficients, gap = _within_tolerance(self._atoms / size, inside / length, tolerance / length)
            return Code(coefficients * length / size, gap)
        # An equality survives any change of coordinates, and orthonormal rows are the best conditioned.
        whitened = self._whitener @ inside
        length = float(np.linalg.norm(whitened))
        pivots = 50 * self.rank if max_pivots is None else max_pivots
        coefficients, gap = _simplex(self._rows, whitened / length, pivots)
        return Code(coefficients * length, gap)


def _likely_basis(atoms: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Guess the optimal atoms by reweighted least squares, which saves most of the simplex's pivots."""
    weights = np.ones(atoms.shape[1])
    for _ in range(REWEIGHTINGS):
        dual = lapack.dposv((atoms * weights) @ atoms.T, target)[1]
        weights *= np.abs(dual @ atoms) ** 1.7  # an exponent above 1 takes longer steps
        weights = weights / weights.max() + 1e-7
    # Pivoting takes heavy atoms first, but never a dependent one.
    order = linalg.lu((atoms * weights).T, p_indices=True, check_finite=False)[0]
    return np.argsort(order)[: len(atoms)]


def _simplex(atoms: np.ndarray, target: np.ndarray, max_pivots: int) -> Code:
    """Barrodale and Roberts's simplex: any basis is feasible, and a step may flip many signs at once."""
    basis = _likely_basis(atoms, target)
    tableau = np.asfortranarray(np.linalg.inv(atoms[:, basis]) @ np.column_stack([atoms, target]))
    values = tableau[:, -1]  # a view, which every pivot updates
    # A target that few atoms reproduce leaves zeros in the basis, on which a simplex can cycle for ever.
    values += np.copysign(1e-11 * (2 + np.sin(np.arange(len(values)))), values)
    for _ in range(max_pivots):
        slopes = np.sign(values) @ tableau
        gains = np.abs(slopes) - 1  # how fast the norm falls as each atom enters
        gains[-1] = 0
        entering = (gains / np.sqrt(1 + np.einsum("ij,ij->j", tableau, tableau))).argmax()
        if gains[entering] < 1e-9:
            break
        column = tableau[:, entering].copy()
        # Coefficients reach zero in this order. The norm stops falling at the one that leaves.
        order = np.argsort(-np.sign(slopes[entering]) * column / values)
        leaving = order[np.abs(column[order]).cumsum().searchsorted(gains[entering] / 2)]
        row = tableau[leaving] / column[leaving]
        column[leaving] -= 1
        blas.dger(-1.0, column, row, a=tableau, overwrite_a=True)
        basis[leaving] = entering

    # From the atoms themselves, so that the tableau's rounding is in neither the answer nor its proof.
    factors = linalg.lu_factor(atoms[:, basis], check_finite=False)
    coefficients = np.zeros(atoms.shape[1])
    coefficients[basis] = linalg.lu_solve(factors, target, check_finite=False)
    coefficients[np.abs(coefficients) < 1e-12] = 0  # the zeros in the basis, which rounding has blurred
    dual = linalg.lu_solve(factors, np.sign(values), trans=1, check_finite=False)
    return _certified(coefficients, dual, atoms, target, 0.0)


def _within_tolerance(atoms: np.ndarray, target: np.ndarray, tolerance: float) -> Code:
    """Find the penalty on ``|x|_1²`` at which the least-squares error equals the tolerance.

    With x split into its positive and negative parts, each penalty is one non-negative least squares.
    """
    n_atoms = atoms.shape[1]
    system, wanted = np.block([[atoms, -atoms], [np.ones(2 * n_atoms)]]), np.append(target, 0)
    (low, high), penalty = PENALTIES, FIRST_PENALTY * tolerance
    for _ in range(MAX_PENALTIES):
        system[-1] = np.sqrt(penalty)
        parts = optimize.nnls(system, wanted, maxiter=100 * n_atoms)[0]
        coefficients = parts[:n_atoms] - parts[n_atoms:]
        error = np.linalg.norm(target - atoms @ coefficients)
        if abs(error / tolerance - 1) < 1e-10 or high / low < 1 + 1e-10:
            break
        low, high = (penalty, high) if error < tolerance else (low, penalty)
        # With too few atoms for an exact answer: the error grows roughly as the penalty's cube root.
        guess = _penalty_on_the_same_atoms(atoms, target, coefficients, tolerance)
        guess = guess or penalty / max(2.0, float(error / tolerance) ** 3)
        penalty = guess if low < guess < high else np.sqrt(low * high)
    if low == PENALTIES[0] and error > 2 * tolerance:  # finer than rounding: least squares meets it
        coefficients = np.linalg.lstsq(atoms, target)[0]
    # The residual is the dual solution. Its part within the used atoms' span is known without cancellation.
    used = atoms[:, coefficients != 0]
    residual = target - atoms @ coefficients
    inverse = np.linalg.pinv(used)
    dual = (residual - used @ (inverse @ residual)) / max(np.abs(residual @ used).mean(), 1e-300)
    # That division magnifies the rounding left within the span, so set the products with the atoms last.
    dual += (np.sign(coefficients[coefficients != 0]) - dual @ used) @ inverse
    return _certified(coefficients, dual, atoms, target, tolerance)


def _penalty_on_the_same_atoms(
    atoms: np.ndarray, target: np.ndarray, coefficients: np.ndarray, tolerance: float
) -> float:
    """The penalty whose error is the tolerance, if the code keeps its atoms and signs; 0 if there is none.

    Such a code moves on a straight line from the least-squares one, so its error and norm have formulas.
    """
    used, signs = atoms[:, coefficients != 0], np.sign(coefficients[coefficients != 0])
    solved, singular = lapack.dposv(used.T @ used, np.column_stack([target @ used, signs]))[1:]
    closest, direction = solved.T
    spare = tolerance**2 - np.sum((target - used @ closest) ** 2)
    if singular or spare <= 0:
        return 0.0
    length = np.sqrt(spare / (signs @ direction))
    return float(length / (signs @ (closest - length * direction)))


def _certified(
    coefficients: np.ndarray, dual: np.ndarray, atoms: np.ndarray, target: np.ndarray, tolerance: float
) -> Code:
    """Any `dual` vector gives a lower bound on the l1 norm, once no atom's product with it exceeds 1."""
    bound = (dual @ target - tolerance * np.linalg.norm(dual)) / np.abs(dual @ atoms).max()
    return Code(coefficients, float(1 - bound / np.abs(coefficients).sum()))
