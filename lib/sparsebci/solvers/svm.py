"""Many small two-class support vector machines at once, by LibSVM's sequential minimal optimisation.

Arvaneh's protocol fits 20,000 of them a person, on some fifty trials each. One call of scikit-learn's SVC
spends ten times as long on its checks as on such a problem, so here each step serves a whole batch.
"""

from __future__ import annotations

import numpy as np

TOLERANCE = 1e-3  # LibSVM's
LEAST_CURVATURE = 1e-12
MAX_STEPS = 100_000


def svm_decisions(kernels: np.ndarray, signs: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """Fit a machine to each kernel matrix, and give its output for every point.

    Parameters
    ----------
    kernels : ndarray, shape (n_machines, n_points, n_points)
        With ones on the diagonal, as an RBF kernel has.
    signs : ndarray, shape (n_points,)
        The classes, as +1 and -1.
    costs : ndarray, shape (n_machines, n_points)
        C for a training point, and 0 for a point that is only to be classified.

    Returns
    -------
    ndarray, shape (n_machines, n_points)
        Above 0 for the class +1.
    """
    # A point's weight lies between 0 and its sign times C. `up` and `down` are how far it can still move.
    up, down = costs * (signs > 0), costs * (signs < 0)
    errors = np.tile(signs.astype(float), (len(costs), 1))  # the sign, less the output without its bias
    decisions, unfinished = np.empty(costs.shape), np.arange(len(costs))
    for step in range(MAX_STEPS + 1):
        each = np.arange(len(unfinished))
        rising = np.where(up > 0, errors, -np.inf).argmax(axis=1)
        gaps = (errors[each, rising, None] - errors) * (down > 0)
        done = (gaps.max(axis=1) < TOLERANCE) | (step == MAX_STEPS)
        if done.any():
            decisions[unfinished[done]] = signs - errors[done] + _bias(errors[done], up[done], down[done])
            if done.all():
                break
            unfinished, errors, up, down, rising, gaps = (
                part[~done] for part in (unfinished, errors, up, down, rising, gaps)
            )
            each = np.arange(len(unfinished))

        # Its partner is the point with which it promises the largest gain (Fan, Chen and Lin, 2005).
        row = kernels[unfinished, rising]
        lengths = gaps / np.maximum(2 - 2 * row, LEAST_CURVATURE)
        falling = (lengths * np.abs(gaps)).argmax(axis=1)
        length = np.minimum(lengths[each, falling], np.minimum(up[each, rising], down[each, falling]))
        for point, move in ((rising, length), (falling, -length)):
            up[each, point] -= move
            down[each, point] += move
        errors -= length[:, None] * (row - kernels[unfinished, falling])
    return decisions


def _bias(errors: np.ndarray, up: np.ndarray, down: np.ndarray) -> np.ndarray:
    """The mean error of the points on the margin; without any, the middle of what the others allow."""
    free = (up > 0) & (down > 0)
    ends = np.where(up > 0, errors, -np.inf).max(axis=1), np.where(down > 0, errors, np.inf).min(axis=1)
    on_margin = (errors * free).sum(axis=1) / np.maximum(free.sum(axis=1), 1)
    return np.where(free.any(axis=1), on_margin, (ends[0] + ends[1]) / 2)[:, None]
