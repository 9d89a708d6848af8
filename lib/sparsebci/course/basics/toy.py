"""Two electrodes that hear one background, of which one also hears a rhythm."""

from __future__ import annotations

import numpy as np

SOURCE = "a two-channel toy, not EEG"
CHANNELS = ["channel 1", "channel 2"]
CLASSES = ["class 1", "class 2"]


def two_channels() -> tuple[np.ndarray, np.ndarray]:
    """Trials, shape (n_trials, 2, n_times), and classes. Channel 1's rhythm is louder in the first."""
    rng, y = np.random.default_rng(0), np.arange(40) % 2
    background, rhythm, noise = rng.normal(size=(3, len(y), 200))
    loudness = np.where(y == 0, 5.0, 1.5)[:, None]
    return np.stack([10 * background + loudness * rhythm, 10 * background + 0.5 * noise], axis=1), y
