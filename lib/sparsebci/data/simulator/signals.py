"""Time courses: rhythms, 1/f noise and blinks."""

from collections.abc import Callable

import numpy as np
from scipy import fft


def coloured_noise(
    rng: np.random.Generator, shape: tuple[int, int], sfreq: float, power: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """Draw (n_signals, n_samples) of unit-variance noise whose spectrum follows `power(frequency)`."""
    n_signals, n_samples = shape
    length = fft.next_fast_len(n_samples, real=True)
    amplitude = np.sqrt(power(fft.rfftfreq(length, 1 / sfreq))).astype(np.float32)
    amplitude[0] = 0
    amplitude *= length / (2 * np.linalg.norm(amplitude))
    spectrum = rng.standard_normal((n_signals, 2 * len(amplitude)), dtype=np.float32).view(np.complex64)
    return fft.irfft(spectrum * amplitude, length)[:, :n_samples]


def one_over_f(frequency: np.ndarray) -> np.ndarray:
    """The spectrum of the brain's background activity."""
    return 1 / (0.7 + frequency) ** 1.7


def bump(x: np.ndarray, centre: float, width: float) -> np.ndarray:
    return np.exp(-0.5 * ((x - centre) / width) ** 2)


def waxing(rng: np.random.Generator, shape: tuple[int, int], sfreq: float, depth: float) -> np.ndarray:
    """Draw positive gains around 1 that wander over some seconds."""
    return np.exp(depth * coloured_noise(rng, shape, sfreq, lambda f: bump(f, 0, 0.15)) - depth**2)


def rhythm(rng: np.random.Generator, n_samples: int, sfreq: float, peak: float, width: float) -> np.ndarray:
    """Draw a rhythm near `peak` Hz that comes and goes in spindles; unit variance."""
    carrier = coloured_noise(rng, (1, n_samples), sfreq, lambda f: 1 / (1 + ((f - peak) / width) ** 2) ** 2)
    return (carrier * waxing(rng, (1, n_samples), sfreq, 0.2))[0]


def blinks(rng: np.random.Generator, n_samples: int, sfreq: float) -> np.ndarray:
    """Draw a blink every six seconds or so, in volts at Fpz."""
    starts = (rng.random(n_samples) < 1 / (6 * sfreq)) * rng.uniform(100e-6, 220e-6, n_samples)
    seconds = np.arange(0, 0.6, 1 / sfreq)
    shape = (seconds / 0.12) ** 3 * np.exp(3 - 3 * seconds / 0.12)  # closes fast, opens slowly
    return np.convolve(starts, shape)[:n_samples]
