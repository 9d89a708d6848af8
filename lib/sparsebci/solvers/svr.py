"""Support vector regression for many targets that share one matrix of features."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg
from sklearn.metrics.pairwise import rbf_kernel

RELAXATION = 1.7
STEP = 1.0  # ADMM's penalty; it suits targets of unit variance


@dataclass
class SVRSolution:
    """Predictions are ``features @ weights + intercepts``.

    Attributes
    ----------
    weights : ndarray, shape (n_features, n_targets)
    intercepts : ndarray, shape (n_targets,)
    converged : bool
    """

    weights: np.ndarray
    intercepts: np.ndarray
    converged: bool


def linear_svr(
    features: np.ndarray,
    targets: np.ndarray,
    alpha: float = 1.0,
    epsilon: float = 0.1,
    *,
    tolerance: float = 1e-3,
    max_iterations: int = 5000,
) -> SVRSolution:
    """Minimise ``alpha |w|² / 2 + sum(max(|target - features @ w - b| - epsilon, 0))`` for each target.

    This is LibSVM's problem with C = 1 / alpha. ADMM turns it into repeated ridge regressions, which all
    targets and iterations do with one factorisation, so the time is linear in the samples.

    Parameters
    ----------
    features : ndarray, shape (n_samples, n_features)
        Their dtype sets the precision of the large products.
    targets : ndarray, shape (n_samples, n_targets)
        Of about unit variance.
    tolerance : float
        Largest root mean square of ADMM's primal and dual residuals, over the samples of any target.
    """
    dtype, n_samples = features.dtype, len(features)
    targets = targets.astype(dtype)
    means = features.mean(axis=0, dtype=float)
    gram = (features.T @ features).astype(float) - n_samples * np.outer(means, means)
    values, vectors = linalg.eigh(gram)
    floor = np.finfo(dtype).eps * max(values[-1], 1.0)
    inverse = (vectors / np.maximum(values + alpha / STEP, floor)) @ vectors.T

    errors, dual = np.zeros_like(targets), np.zeros_like(targets)
    for _ in range(max_iterations):
        wanted = targets - errors + dual
        total = wanted.sum(axis=0, dtype=float)
        weights = inverse @ ((wanted.T @ features).T - np.outer(means, total))
        intercepts = total / n_samples - means @ weights
        actual = targets - features @ weights.astype(dtype) - intercepts.astype(dtype)
        # The loss's proximal step: pull each error towards the tube by at most 1 / STEP.
        proposed = errors + RELAXATION * (actual - errors) + dual
        dual = np.clip(proposed - np.clip(proposed, -epsilon, epsilon), -1 / STEP, 1 / STEP)
        previous, errors = errors, proposed - dual
        residuals = (actual - errors, STEP * (errors - previous))
        if max(np.einsum("ij,ij->j", each, each).max() for each in residuals) <= tolerance**2 * n_samples:
            return SVRSolution(weights, intercepts, True)
    return SVRSolution(weights, intercepts, False)


@dataclass
class KernelExpansion:
    """A sum of Gaussian bumps for each target.

    Attributes
    ----------
    landmarks : ndarray, shape (n_landmarks, n_features)
    gamma : float
    solution : SVRSolution
        With one weight a landmark and target.
    """

    landmarks: np.ndarray
    gamma: float
    solution: SVRSolution

    def predict(self, samples: np.ndarray) -> np.ndarray:
        """Map (n_samples, n_features) to (n_samples, n_targets)."""
        kernel = rbf_kernel(samples, self.landmarks, gamma=self.gamma)
        return kernel @ self.solution.weights + self.solution.intercepts


def nystroem_svr(
    samples: np.ndarray, targets: np.ndarray, landmarks: np.ndarray, alpha: float, gamma: float
) -> KernelExpansion:
    """RBF support vector regression in which only the `landmarks` may be support vectors.

    Every sample still counts in the loss. With all samples as landmarks, this is the exact problem.
    """
    values, vectors = linalg.eigh(rbf_kernel(landmarks, gamma=gamma))
    kept = values > 1e-6 * values[-1]  # the features are single precision
    whitener = vectors[:, kept] / np.sqrt(values[kept])
    features = np.empty((len(samples), kept.sum()), dtype=np.float32)
    for start in range(0, len(samples), 2048):
        rows = slice(start, start + 2048)
        kernel = rbf_kernel(samples[rows].astype(np.float32), landmarks.astype(np.float32), gamma=gamma)
        features[rows] = kernel @ whitener.astype(np.float32)
    solution = linear_svr(features, targets, alpha, tolerance=1e-2)
    solution.weights = whitener @ solution.weights
    return KernelExpansion(landmarks, gamma, solution)
