"""Plain CSP as a generalised eigenproblem, and a quick way to a few eigenvectors."""

from __future__ import annotations

import numpy as np
from scipy.linalg import eigh, lapack

FEWEST_FOR_PARTIAL = 24  # channels; with fewer, finding all eigenvectors is as quick


def csp(
    first: np.ndarray, second: np.ndarray, basis: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Diagonalise two class covariances at once (Arvaneh's equations 3 to 7).

    Parameters
    ----------
    first, second : ndarray, shape (n_channels, n_channels)
    basis : ndarray, shape (n_channels, rank), optional
        The directions that carry signal, if the covariances' sum is singular.

    Returns
    -------
    shares : ndarray, shape (rank,)
        The first class's share of each filter's variance, largest first.
    filters : ndarray, shape (rank, n_channels)
        Scaled so that ``w @ (first + second) @ w == 1``.
    """
    if basis is None:
        basis = np.eye(len(first))
    shares, vectors = eigh(basis.T @ first @ basis, basis.T @ (first + second) @ basis)
    return shares[::-1], fix_signs((basis @ vectors).T[::-1])


def csp_pair(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The best filter for each class, shape (2, n_channels)."""
    return outer_pairs(csp(first, second)[1], 1)


def outer_pairs(filters: np.ndarray, n_pairs: int) -> np.ndarray:
    """The best `n_pairs` rows for the first class, then the best for the second, each best first.

    No row is used twice, so fewer come back if there are too few.
    """
    n_second = min(n_pairs, len(filters) // 2)
    return np.vstack([filters[: min(n_pairs, len(filters) - n_second)], filters[::-1][:n_second]])


def outer_eigenvectors(matrices: np.ndarray, n_pairs: int) -> np.ndarray:
    """The `outer_pairs` of the eigenvectors of symmetric matrices, shape (..., n, n), as columns."""
    size = matrices.shape[-1]
    outer = outer_pairs(np.arange(size)[::-1, None], n_pairs).ravel()
    if size < FEWEST_FOR_PARTIAL:
        return np.linalg.eigh(matrices)[1][..., outer]
    rising, places = np.unique(outer, return_inverse=True)
    vectors = [Spectrum(matrix).vectors(rising) for matrix in matrices.reshape(-1, size, size)]
    return np.reshape(vectors, (*matrices.shape[:-1], -1))[..., places]


class Spectrum:
    """A symmetric matrix's eigenvalues, and on request some eigenvectors, at half the cost of `eigh`.

    The matrix is turned until it is tridiagonal, where both are cheap, and the vectors are turned back.

    Attributes
    ----------
    values : ndarray, shape (n,)
        Smallest first.
    """

    def __init__(self, matrix: np.ndarray) -> None:
        self._matrix, self._workspace = matrix, 64 * len(matrix)
        self._turns, *self._bands, self._factors, _ = lapack.dsytrd(matrix, lower=True, lwork=self._workspace)
        self.values = lapack.dsterf(*self._bands)[0]

    def vectors(self, indices: np.ndarray) -> np.ndarray:
        """The eigenvectors of ``values[indices]`` as columns. The indices must rise."""
        one_block = np.ones(len(self.values), dtype=int)
        vectors, failed = lapack.dstein(
            *self._bands, self.values[indices], one_block, len(one_block) * one_block
        )
        if failed:
            return np.linalg.eigh(self._matrix)[1][:, indices]
        turns = self._turns[1:, :-1]
        vectors[1:] = lapack.dormqr("L", "N", turns, self._factors, vectors[1:], self._workspace)[0]
        return vectors


def fix_signs(filters: np.ndarray) -> np.ndarray:
    """Make each filter's largest weight positive: a filter's sign means nothing."""
    largest = filters[np.arange(len(filters)), np.abs(filters).argmax(axis=1)]
    return np.where(largest[:, None] < 0, -filters, filters) + 0.0
