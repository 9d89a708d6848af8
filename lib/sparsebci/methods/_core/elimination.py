"""``method="auto"``: drop, one by one, the electrode that the distance between the classes misses least.

This is Barachant and Bonnet's (2011) rule, as in pyRiemann's ElectrodeSelection. That solves an eigenproblem
for every electrode that might go. Here one eigenproblem a step prices them all.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np

from .covariances import restrict
from .riemann import geometric_mean, positive_definite, variance_ratios

# Where `distances_without` samples its integrand, which is so smooth that whole steps give eight digits.
LOG_T = np.arange(-30.0, 31.0)


def elimination_ranking(covariances: np.ndarray, codes: np.ndarray, forced: np.ndarray) -> np.ndarray:
    """Rank channels, best first.

    Parameters
    ----------
    covariances : ndarray, shape (n_trials, n_channels, n_channels)
    codes : ndarray of int, shape (n_trials,)
    forced : ndarray of bool, shape (n_channels,)
        Channels that go last, so that the others are chosen for what they add to these.
    """
    means = geometric_class_means(covariances, codes)
    remaining, dropped = list(range(len(forced))), []
    while len(remaining) > 1:
        pairs = combinations(restrict(means, np.array(remaining)), 2)
        left = np.sum([distances_without(first, second) for first, second in pairs], axis=0)
        if not forced[remaining].all():
            left[forced[remaining]] = -np.inf
        dropped.append(remaining.pop(left.argmax()))
    return np.array(remaining + dropped[::-1])


def geometric_class_means(covariances: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Each class's positive definite mean, shape (n_classes, n_channels, n_channels)."""
    trials = positive_definite(covariances)
    return np.array([geometric_mean(trials[codes == code]) for code in np.unique(codes)])


def distances_without(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The distance between two covariances with each channel left out in turn, shape (n_channels,).

    The squared distance is the sum of log²(r) over CSP's variance ratios r, and

        log²(r) = ∫ log[(r + t)(1/r + t) / (1 + t)²] d(log t).

    So we need no ratio of the smaller problem, only the products of r + t and of 1/r + t. Those are
    determinants, and by Cramer's rule leaving out channel j multiplies the first by the mean of 1 / (r + t),
    weighted by the squares of the filters' weights at j. The second is the same with the classes swapped.
    """
    ratios, filters = variance_ratios(first, second)
    t = np.exp(LOG_T)

    def log_factor(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        shares = weights / weights.sum(axis=1, keepdims=True)
        return np.log(shares @ ((1 + t) / (values[:, None] + t)))

    change = log_factor(ratios, filters**2) + log_factor(1 / ratios, filters**2 / ratios)
    squared = np.sum(np.log(ratios) ** 2) + np.trapezoid(change, LOG_T)
    return np.sqrt(np.maximum(squared, 0))
