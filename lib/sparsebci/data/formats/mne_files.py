"""Files that MNE reads."""

from pathlib import Path

import mne
import numpy as np

from ..problems import reading


def open_raw(path: Path) -> mne.io.BaseRaw:
    with reading(path, "a continuous EEG recording"):
        return mne.io.read_raw(path, verbose="error")


def annotated_events(raw: mne.io.BaseRaw) -> tuple[np.ndarray, list[str]]:
    """Return the sample, counted from 0, and the text of each annotation."""
    notes = raw.annotations
    samples = np.round((notes.onset - raw.first_time) * raw.info["sfreq"]).astype(int)
    return samples, [str(text) for text in notes.description]
