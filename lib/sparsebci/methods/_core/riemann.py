"""Covariances as points of a curved space: their mean, their distance, and the way from one to another.

The Riemannian distance is the same whatever linear mixture of the sources the electrodes record. The tests
hold these functions to pyRiemann's, which need full rank and load Matplotlib.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

RIDGE = 1e-6  # of each channel's power: far below any amplifier's noise, and above float32's rounding
SILENT = 1e-3  # a trial with less of the usual power in some direction has no signal there
MEAN_TOLERANCE = 1e-2  # stop after a step that changes no variance by more than 1%; the next is far smaller
MEAN_STEPS = 50


def matrix_function(function: Callable[[np.ndarray], np.ndarray], matrices: np.ndarray) -> np.ndarray:
    """Apply `function` to the eigenvalues of symmetric matrices, shape (..., n, n)."""
    values, vectors = np.linalg.eigh(matrices)
    return vectors * function(values)[..., None, :] @ vectors.mT


def positive_definite(covariances: np.ndarray) -> np.ndarray:
    """Trial covariances, shape (n_trials, n_channels, n_channels), with a little power in every direction.

    A direction without signal, as after an average reference, is then equal in all trials and adds nothing
    to any distance.
    """
    power = np.diag(covariances.mean(axis=0, dtype=float))
    return covariances + np.diag(RIDGE * np.where(power > 0, power, power.max() or 1.0))


def geometric_mean(covariances: np.ndarray) -> np.ndarray:
    """The matrix with the least squared distance to `positive_definite` trials, shape (n_trials, n, n).

    As with numbers, a few loud trials move it far less than they move the plain mean. If most trials are
    silent in some direction, as those too short to span all channels are, the plain mean stands in.
    """
    mean = covariances.mean(axis=0)
    rate, last_size = 1.0, np.inf
    for count in range(MEAN_STEPS):
        root = np.linalg.cholesky(mean)
        inverse = np.linalg.inv(root)
        ratios, directions = np.linalg.eigh(inverse @ covariances @ inverse.T)
        if count == 0 and np.median(ratios[:, 0]) < SILENT:
            break
        logarithms = directions * np.log(np.maximum(ratios, SILENT))[:, None] @ directions.mT
        step = logarithms.mean(axis=0)
        size = float(np.linalg.norm(step))
        if size > last_size:  # widely spread trials make a whole step overshoot
            rate /= 2
        mean, last_size = root @ matrix_function(np.exp, rate * step) @ root.T, size
        if size < MEAN_TOLERANCE:
            break
    return mean


def distance(first: np.ndarray, second: np.ndarray) -> float:
    """The root of the summed squared logarithms of the variance ratios along CSP's filters."""
    return float(np.linalg.norm(np.log(variance_ratios(first, second)[0])))


def variance_ratios(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """CSP of positive definite matrices: `second`'s variances over `first`'s, and the filters as columns."""
    inverse = np.linalg.inv(np.linalg.cholesky(first))
    ratios, directions = np.linalg.eigh(inverse @ second @ inverse.T)
    return np.maximum(ratios, 1e-12), inverse.T @ directions


def recentring(new: np.ndarray, old: np.ndarray) -> np.ndarray:
    """The mixture T of the channels with ``T @ new @ T.T == old``: whiten by `new`, then colour by `old`."""
    return matrix_function(np.sqrt, old) @ np.linalg.inv(matrix_function(np.sqrt, new))
