"""A small cap whose neighbours are related as on a head, on any number of days."""

import numpy as np

from synthetic import as_epochs, write_run

CAP = ["FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "Pz"]
PLACES = np.array([[-1, 0.6], [1, 0.6], [-1, 0], [0, 0], [1, 0], [-1, -0.6], [1, -0.6], [0, -1]])
MIXING = np.exp(-(np.linalg.norm(PLACES[:, None] - PLACES, axis=2) ** 2) / 0.8) + 0.15 * np.eye(8)
EVENTS = ["--events", "T1=left", "T2=right"]


def day(seed, y=None, effect=0.55, n_times=300):
    """Trials at 100 Hz in which class 0 damps the source under C4, and class 1 that under C3."""
    rng = np.random.default_rng(seed)
    y = rng.permutation(np.arange(40) % 2) if y is None else np.asarray(y)
    sources = rng.normal(size=(len(y), 8, n_times)) * rng.lognormal(0, 0.12, (len(y), 8, 1))
    sources[np.arange(len(y)), np.where(y == 0, 4, 2)] *= 1 - effect
    return MIXING @ sources + 0.2 * rng.normal(size=sources.shape), y


def shifted(X):
    """The same trials with a new rhythm under C3, as if its source had grown."""
    return X + 1.3 * MIXING[:, 2, None] * np.random.default_rng(9).normal(size=(len(X), 1, X.shape[2]))


def with_fault(X, fault, channel=2):
    """A copy with one electrode "noisy", "dead", "railed", or at a gain given as a number."""
    X, noise = X.copy(), np.random.default_rng(1).normal(size=X[:, 0].shape)
    if fault == "noisy":
        X[:, channel] += 6 * noise
    elif fault == "dead":
        X[:, channel] = 0.2 * noise
    elif fault == "railed":  # at the amplifier's limit, but for a moment in half of the trials
        X[:, channel] = 1000 - 3 * np.abs(noise) * (np.abs(noise) > 2.9) * (np.arange(len(X)) % 2)[:, None]
    else:
        X[:, channel] *= fault
    return X


def epochs_of(X, y):
    return as_epochs(X, y, CAP)


def file_of(path, X, y):
    """Save the trials with nothing above 38 Hz: sources that are white would pass for muscle."""
    spectrum = np.fft.rfft(np.hstack(list(X)))
    spectrum[:, np.fft.rfftfreq(X[:, 0].size, 1 / 100) > 38] = 0
    return write_run(path, np.array(np.hsplit(np.fft.irfft(spectrum), len(X))), y, CAP)
