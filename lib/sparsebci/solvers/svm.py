"""Many small two-class support vector machines at once, by LibSVM's sequential minimal optimisation.

Arvaneh's protocol fits 20,000 of them a person, on some fifty trials each. One call of scikit-learn's SVC
spends ten times as long on its checks as on such a problem, so here each step serves a whole batch.
"""

from __future__ import annotations

import numpy as np

TOLERANCE = 1e-3  # LibSVM's
LEAST_CURVATURE = 1e-12
ROUND, MAX_ROUNDS = 8, 10_000  # after each round of steps, the finished machines leave the batch


def svm_decisions(kernels: np.ndarray, signs: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """Fit some machines to each kernel matrix, and give their outputs for every point.

    Parameters
    ----------
    kernels : ndarray, shape (n_kernels, n_points, n_points)
        With ones on the diagonal, as an RBF kernel has.
    signs : ndarray, shape (n_points,)
        The classes, as +1 and -1.
    costs : ndarray, shape (n_kernels, n_machines, n_points)
        C for a training point, and 0 for a point that is only to be classified.

    Returns
    -------
    ndarray, shape (n_kernels, n_machines, n_points)
        Above 0 for the class +1.
    """
    n_kernels, n_machines, n_points = costs.shape
    rows, limits = kernels.reshape(-1, n_points), costs.reshape(-1, n_points)
    first_row = np.arange(n_kernels).repeat(n_machines) * n_points
    # A point's error is its sign, less the output without its bias. Its weight lies between 0 and its sign
    # times C, and `up` and `down` are how far that can still move.
    errors = np.tile(signs.astype(float), (len(limits), 1))
    up, down = limits * (signs > 0), limits * (signs < 0)
    unfinished = np.arange(len(limits))
    for _ in range(MAX_ROUNDS):
        state = errors[unfinished], up[unfinished], down[unfinished]
        moving = _take_steps(rows, first_row[unfinished], *state)
        errors[unfinished], up[unfinished], down[unfinished] = state
        unfinished = unfinished[moving]
        if not len(unfinished):
            break
    return (signs - errors + _bias(errors, up, down)).reshape(costs.shape)


def _take_steps(
    rows: np.ndarray, first_row: np.ndarray, errors: np.ndarray, up: np.ndarray, down: np.ndarray
) -> np.ndarray:
    """Improve each machine by `ROUND` steps, in place, and tell which of them have further to go."""
    starts = np.arange(0, errors.size, errors.shape[1])  # of each machine's points, in a flattened array
    cannot_rise, can_fall = np.where(up > 0, 0, -np.inf), 1.0 * (down > 0)
    for _ in range(ROUND):
        rising = (errors + cannot_rise).argmax(axis=1)
        gaps = errors.take(starts + rising)[:, None] - errors
        gaps *= can_fall
        moving = gaps.take(starts + gaps.argmax(axis=1)) >= TOLERANCE

        # Its partner is the point with which it promises the largest gain (Fan, Chen and Lin, 2005).
        row = rows.take(first_row + rising, axis=0)
        lengths = gaps / np.maximum(2 - 2 * row, LEAST_CURVATURE)
        falling = (lengths * np.abs(gaps)).argmax(axis=1)
        row -= rows.take(first_row + falling, axis=0)

        pair = starts + [rising, falling]
        room = np.minimum(up.take(pair[0]), down.take(pair[1]))
        length = np.minimum(lengths.take(pair[1]), room) * moving
        errors -= length[:, None] * row
        ups, downs = up.take(pair) + [-length, length], down.take(pair) + [length, -length]
        up.put(pair, ups)
        down.put(pair, downs)
        cannot_rise.put(pair, np.where(ups > 0, 0, -np.inf))
        can_fall.put(pair, downs > 0)
    return moving


def _bias(errors: np.ndarray, up: np.ndarray, down: np.ndarray) -> np.ndarray:
    """The mean error of the points on the margin; without any, the middle of what the others allow."""
    free = (up > 0) & (down > 0)
    ends = np.where(up > 0, errors, -np.inf).max(axis=1), np.where(down > 0, errors, np.inf).min(axis=1)
    on_margin = (errors * free).sum(axis=1) / np.maximum(free.sum(axis=1), 1)
    return np.where(free.any(axis=1), on_margin, (ends[0] + ends[1]) / 2)[:, None]
