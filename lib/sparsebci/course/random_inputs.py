"""Small, well-behaved inputs on which the steps of a method are checked. Even their sizes vary."""

from __future__ import annotations

import numpy as np


def random_trials(rng: np.random.Generator, n_channels: int | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Mixed sources, of which source 0 is loud in class 0 and source 1 in class 1.

    Returns
    -------
    trials : ndarray, shape (n_trials, n_channels, n_times)
    y : ndarray of int, shape (n_trials,)
        Shuffled, and with more of class 0.
    """
    n_channels = n_channels or int(rng.integers(4, 7))
    y = rng.permutation(np.repeat([0, 1], [rng.integers(18, 22), rng.integers(12, 16)]))
    sources = rng.normal(size=(len(y), n_channels, rng.integers(40, 50)))
    sources[np.arange(len(y)), y] *= np.array([2.2, 1.7])[y, None]
    mixing = np.eye(n_channels) + rng.uniform(-1, 1, (n_channels, n_channels)) * 1.2 / n_channels
    return rng.uniform(2, 4) * mixing[rng.permutation(n_channels)] @ sources, y


def random_covariances(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The covariances of `random_trials`, shape (n_trials, n_channels, n_channels), and their classes."""
    trials, y = random_trials(rng)
    return trials @ trials.mT / trials.shape[2], y


def random_means(rng: np.random.Generator, mean_diagonal: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
    """Two classes' mean covariances, whose sum has this mean diagonal."""
    covariances, y = random_covariances(rng)
    first, second = covariances[y == 0].mean(axis=0), covariances[y == 1].mean(axis=0)
    scale = mean_diagonal / np.diag(first + second).mean()
    return scale * first, scale * second


def random_weights(rng: np.random.Generator, n_channels: int) -> np.ndarray:
    """A filter with both signs, and no weight near 0."""
    return rng.permutation((-1) ** np.arange(n_channels) * rng.uniform(0.3, 2, n_channels))
