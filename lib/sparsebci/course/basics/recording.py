"""The files with which the first lesson begins."""

from __future__ import annotations

from pathlib import Path

import mne
import numpy as np

from ...data.recordings import Recording
from ...data.sets import physionet
from ...data.sets.folders import files_at_hand


def physionet_files(person: Recording) -> tuple[list[Path], dict[str, str]]:
    """The person's runs as they were downloaded, and the class that each mark in them stands for."""
    task, files = person.options.get("task", "left-right"), files_at_hand()
    names = [f"{person.name}R{run:02d}.edf" for run in physionet.TASKS[task]]
    return [files[name][0] for name in names if name in files], physionet.CLASSES[task]


def write_recording(epochs: mne.BaseEpochs, path: Path) -> dict[str, str]:
    """Save unfiltered trials end to end, as one recording. Return the class of each mark."""
    trials = epochs.get_data(copy=True)
    for before, trial in zip(trials, trials[1:], strict=False):
        trial += before[:, -1:] - trial[:, :1]  # a step would look like a blink
    raw = mne.io.RawArray(np.hstack(list(trials)), epochs.info, verbose="error")
    cues = np.arange(len(trials)) * trials.shape[2] / epochs.info["sfreq"] - epochs.tmin
    raw.set_annotations(mne.Annotations(cues, 0, [f"T{code}" for code in epochs.events[:, 2]]))
    raw.save(path, verbose="error")
    return {f"T{code}": name for name, code in epochs.event_id.items()}
