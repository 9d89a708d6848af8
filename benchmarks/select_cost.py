"""What `sparsebci select` costs, from its file to its report, as trials and channels grow."""

from __future__ import annotations

import contextlib
import io
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import mne
import numpy as np

from sparsebci.tool import cli
from sparsebci.tool.recommendation import MOST_CHANNELS

SFREQ, SECONDS = 200, 3  # of a trial and its pause
SLACK = 1.25  # over linear growth
MOST_MINUTES = 10


def run() -> Iterator[dict]:
    """Mixed noise, since no real recording at hand is so large. Memory is tracemalloc's peak."""
    usual = None
    for n_trials, n_channels in [(1500, 8), (6000, 8), (100, MOST_CHANNELS)]:
        with tempfile.TemporaryDirectory() as folder:
            cost = _cost(_noise_file(Path(folder), n_trials, n_channels))
        usual = cost / n_trials if usual is None else usual
        is_linear = bool(np.all(cost < SLACK * n_trials * usual))
        yield {
            "trials": n_trials,
            "channels": n_channels,
            "processor seconds": float(cost[0]),
            "MB": float(cost[1] / 1e6),
            "met": bool(cost[0] < 60 * MOST_MINUTES) if n_channels == MOST_CHANNELS else is_linear,
        }


def _noise_file(folder: Path, n_trials: int, n_channels: int) -> Path:
    rng = np.random.default_rng(0)
    mixing = np.eye(n_channels) + rng.normal(size=(n_channels, n_channels)) / np.sqrt(4 * n_channels)
    volts = 1e-5 * mixing @ rng.normal(size=(n_channels, n_trials * SECONDS * SFREQ))
    info = mne.create_info([f"E{number + 1}" for number in range(n_channels)], SFREQ, "eeg")
    raw = mne.io.RawArray(volts, info, verbose="error")
    labels = rng.permutation(["left", "right"] * (n_trials // 2))
    raw.set_annotations(mne.Annotations(SECONDS * np.arange(n_trials), 0, labels))
    raw.save(folder / "noise_raw.fif", verbose="error")
    return folder / "noise_raw.fif"


def _cost(path: Path) -> np.ndarray:
    """Seconds and bytes, from a run each: tracing memory slows the work."""

    def select() -> None:
        arguments = [
            "select",
            str(path),
            "--events",
            "left",
            "right",
            "--out",
            str(path.parent),
            "--overwrite",
        ]
        with contextlib.redirect_stdout(io.StringIO()):
            if cli.main(arguments):
                raise RuntimeError(f"sparsebci {' '.join(arguments)} failed.")

    tracemalloc.start()
    select()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    start = time.process_time()
    select()
    return np.array([time.process_time() - start, peak])
