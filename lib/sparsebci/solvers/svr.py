"""Support vector regression for many targets that share one matrix of features."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack
from sklearn.svm import SVR
from sklearn.utils import gen_batches

BLOCK_ROWS = 1024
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
    products, total = (targets.T @ features).astype(float), targets.sum(axis=0, dtype=float)
    for _ in range(max_iterations):
        weights = inverse @ (products.T - np.outer(means, total))
        intercepts = total / n_samples - means @ weights
        slopes, offsets = weights.astype(dtype), intercepts.astype(dtype)
        products, total, residuals = 0 * products, 0 * total, np.zeros((2, len(total)))
        for rows in gen_batches(n_samples, BLOCK_ROWS):  # a block stays in the processor's cache
            actual = targets[rows] - features[rows] @ slopes - offsets
            # The loss's proximal step: pull each error towards the tube by at most 1 / STEP.
            proposed = errors[rows] + RELAXATION * (actual - errors[rows]) + dual[rows]
            dual[rows] = np.clip(proposed - np.clip(proposed, -epsilon, epsilon), -1 / STEP, 1 / STEP)
            pulled = proposed - dual[rows]
            residuals += [
                np.einsum("ij,ij->j", d, d) for d in (actual - pulled, STEP * (pulled - errors[rows]))
            ]
            errors[rows] = pulled
            wanted = targets[rows] - pulled + dual[rows]  # the next ridge regression's targets
            products += wanted.T @ features[rows]
            total += wanted.sum(axis=0)
        if residuals.max() <= tolerance**2 * n_samples:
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
        parts = [
            _gaussian(samples[rows], self.landmarks, self.gamma) @ self.solution.weights
            for rows in _batches(len(samples), len(self.landmarks))
        ]
        return np.concatenate(parts) + self.solution.intercepts


def _gaussian(samples: np.ndarray, landmarks: np.ndarray, gamma: float) -> np.ndarray:
    """scikit-learn's `rbf_kernel`, but in the inputs' own precision, and never subnormal, which is slow."""
    exponents = samples @ (2 * gamma * landmarks.T)
    exponents -= gamma * np.sum(samples**2, axis=1, keepdims=True)
    exponents -= gamma * np.sum(landmarks**2, axis=1)
    return np.exp(np.clip(exponents, -30, 0, out=exponents), out=exponents)


def _batches(n_samples: int, n_landmarks: int) -> Iterator[slice]:
    """Slices of the samples whose kernel matrices stay small."""
    return gen_batches(n_samples, max(1, 2**19 // n_landmarks))


def exact_svr(samples: np.ndarray, targets: np.ndarray, alpha: float, gamma: float) -> KernelExpansion:
    """LibSVM's fit to each target, whose time grows with the square of the samples."""
    weights, intercepts = np.zeros(targets.shape), np.zeros(targets.shape[1])
    for index, target in enumerate(targets.T):
        model = SVR(C=1 / alpha, gamma=gamma).fit(samples, target)
        weights[model.support_, index], intercepts[index] = model.dual_coef_[0], model.intercept_[0]
    return KernelExpansion(samples, gamma, SVRSolution(weights, intercepts, True))


def nystroem_svr(
    samples: np.ndarray, targets: np.ndarray, landmarks: np.ndarray, alpha: float, gamma: float
) -> KernelExpansion:
    """RBF support vector regression in which only the `landmarks` may be support vectors.

    Every sample still counts in the loss. With all samples as landmarks, this is the exact problem.
    """
    among = _gaussian(landmarks, landmarks, gamma)
    among += 1e-6 * among.sum(axis=1).max() * np.eye(len(among))  # the features are single precision
    whitener = lapack.dtrtri(linalg.cholesky(among))[0]
    features = np.empty((len(samples), len(landmarks)), dtype=np.float32)
    lower, centres = whitener.T.astype(np.float32, order="F"), landmarks.astype(np.float32)
    for rows in _batches(len(samples), len(landmarks)):
        kernel = _gaussian(samples[rows].astype(np.float32), centres, gamma)
        features[rows] = blas.strmm(1.0, lower, kernel.T, lower=True, overwrite_b=True).T
    solution = linear_svr(features, targets, alpha, tolerance=1e-2)
    solution.weights = whitener @ solution.weights
    return KernelExpansion(landmarks, gamma, solution)
