"""Small seeded inputs whose answers are known."""

import mne
import numpy as np

from sparsebci.io.channels import eeg_info

NAMES = ["C3", "C4", "Cz", "Fz", "Pz", "O1", "O2", "F3"]


def planted(seed=0, n_trials=40, n_channels=8, n_times=100, n_classes=2):
    """Mixed noise in which channel ``c`` alone carries an extra 10 Hz burst in class ``c`` (100 Hz)."""
    rng = np.random.default_rng(seed)
    y = np.arange(n_trials) % n_classes
    mixing = np.eye(n_channels) + 0.3 * rng.normal(size=(n_channels, n_channels)) / np.sqrt(n_channels / 8)
    X = mixing @ rng.normal(size=(n_trials, n_channels, n_times))
    X[np.arange(n_trials), y] += 2.5 * np.sin(2 * np.pi * 10 * np.arange(n_times) / 100)
    return X, y


def noise(seed=0, n_trials=40, n_channels=60, n_times=200):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n_trials, n_channels, n_times)), rng.permutation(np.arange(n_trials) % 2)


def as_epochs(X, y, names=None, tmin=0.0):
    names = names or (NAMES if X.shape[1] == 8 else [f"E{index}" for index in range(X.shape[1])])
    events = np.column_stack([1000 * np.arange(len(y)), 0 * y, y + 1])
    return mne.EpochsArray(X * 1e-5, eeg_info(names, 100, "Test signals"), events, tmin, verbose="error")


def covariances(X):
    return np.array([np.cov(trial, bias=True) for trial in X])


def trace_normalised_means(trial_covariances, y):
    scaled = np.array([each / np.trace(each) for each in trial_covariances])
    return [scaled[y == label].mean(axis=0) for label in np.unique(y)]


def yong_means(trial_covariances, y):
    means = np.array([trial_covariances[y == label].mean(axis=0) for label in np.unique(y)])
    return means * 100 / np.diag(means.sum(axis=0)).mean()


def write_run(path, X, y, names=NAMES):
    """Save trials end to end as a recording, with an event T1, T2, ... at the start of each."""
    raw = mne.io.RawArray(np.hstack(list(X)) * 1e-5, mne.create_info(names, 100, "eeg"), verbose="error")
    raw.set_annotations(
        mne.Annotations(X.shape[2] / 100 * np.arange(len(y)), 0, [f"T{code + 1}" for code in y])
    )
    raw.save(path, verbose="error")
    return str(path)
