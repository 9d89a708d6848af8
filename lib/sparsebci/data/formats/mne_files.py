"""Files that MNE reads, continuous or epoched."""

import re
import warnings
from pathlib import Path

import mne
import numpy as np

from ..channels import positions
from ..epoching import Run
from ..problems import check_size, reading, tell
from .contents import Contents, event_name, kind_of, named_marker, not_eeg_by_name, onsets

EXPECTED = "an EEG recording"
# How MNE, EEGLAB, BrainVision and GDF mark an interruption.
_BREAK = re.compile(r"^((BAD|EDGE) )?boundary$|^New Segment|^32766$")


def read_mne_file(path: Path, marker: str | None = None) -> Contents:
    """Read a file, with events from its annotations and its trigger channel."""
    with reading(path, EXPECTED), warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        recording = _open(path)
    _check_complete(path, recording, [str(complaint.message) for complaint in complaints])
    is_continuous = isinstance(recording, mne.io.BaseRaw)
    n_trials = 1 if is_continuous else len(recording.events)
    check_size(path.name, len(recording.ch_names), n_trials * len(recording.times))
    with reading(path, EXPECTED):
        signal = recording.get_data(picks="all", verbose="error")
    if is_continuous:
        return continuous_contents(recording, signal, path.name, marker)
    return _epoched_contents(recording, signal, path.name)


def _open(path: Path) -> mne.io.BaseRaw | mne.BaseEpochs:
    name = path.name.lower()
    if name.endswith((".fif", ".fif.gz")) and mne.what(path) == "epochs":
        return mne.read_epochs(path, preload=False, verbose="warning")
    if name.endswith((".eeg", ".vmrk")) and path.with_suffix(".vhdr").is_file():
        path = path.with_suffix(".vhdr")
    if name.endswith(".mat"):
        with mne.use_log_level("warning"):
            return mne.io.read_raw_fieldtrip(path, info=None)
    try:
        return mne.io.read_raw(path, verbose="warning")
    except TypeError:  # MNE's answer to an EEGLAB file that holds epochs
        if name.endswith(".set"):
            return mne.read_epochs_eeglab(path, verbose="warning")
        raise


def _check_complete(path: Path, recording: mne.io.BaseRaw, complaints: list[str]) -> None:
    """Refuse a file that was cut short; MNE would read what is there and lose trials quietly."""
    suffix = path.suffix.lower()
    lost_events = [text for text in complaints if text.startswith("Omitted")]
    is_cut = any("Invalid tag" in text for text in complaints)
    if suffix in (".edf", ".bdf"):
        with path.open("rb") as stream:
            header = stream.read(252).replace(b"\0", b" ")
        promised_seconds = float(header[236:244]) * float(header[244:252])  # negative if unknown
        is_cut = promised_seconds * recording.info["sfreq"] > recording.n_times + 1
    elif suffix in (".vhdr", ".vmrk", ".eeg"):
        is_cut = bool(lost_events)
    if is_cut:
        raise ValueError(
            f"{path.name} is cut short: it describes more data than it holds. Copy or download it again."
        )
    for text in lost_events:
        tell(f"{path.name}: {text}")


def _not_eeg(info: mne.Info) -> dict[str, str]:
    types = dict(zip(info["ch_names"], info.get_channel_types(), strict=True))
    by_type = {name: f"of type {kind}" for name, kind in types.items() if kind != "eeg"}
    return by_type | not_eeg_by_name(info["ch_names"]) | dict.fromkeys(info["bads"], "marked bad")


def continuous_contents(
    raw: mne.io.BaseRaw, signal: np.ndarray, name: str, marker: str | None = None
) -> Contents:
    """Collect the events, breaks and bad stretches of `raw`, whose data are `signal`."""
    sfreq, notes = raw.info["sfreq"], raw.annotations
    starts = np.round((notes.onset - raw.first_time) * sfreq).astype(int)
    texts = [event_name(text) for text in notes.description]
    breaks = [start for start, text in zip(starts, texts, strict=True) if _BREAK.search(text)]
    if name.lower().endswith(".gdf"):
        breaks += _gap_edges(signal)
    bad_spans = [
        (start, start + max(1, round(seconds * sfreq)))
        for start, seconds, text in zip(starts, notes.duration, texts, strict=True)
        if text.lower().startswith("bad") and not _BREAK.search(text)
    ]

    not_eeg = _not_eeg(raw.info)
    cues, marks = (list(starts), texts) if marker is None else ([], [])
    for channel in _trigger_channels(raw) if marker is None else [named_marker(marker, raw.ch_names, name)]:
        samples, codes = onsets(_trigger_codes(signal[raw.ch_names.index(channel)], name))
        cues, marks = cues + list(samples), marks + codes
        not_eeg[channel] = "marker"
    run = Run(name, signal, sfreq, raw.ch_names, np.array(cues, int), marks)
    run.places, run.bad_spans = positions(raw.info), bad_spans
    return Contents(run.split(breaks), not_eeg)


def _trigger_channels(raw: mne.io.BaseRaw) -> list[str]:
    types = zip(raw.ch_names, raw.get_channel_types(), strict=True)
    names = [name for name, kind in types if kind == "stim" or kind_of(name) == "marker"]
    return [name for name in names if name in ("STI 014", "STI101")][:1] or names  # these sum the others


def _trigger_codes(values: np.ndarray, file_name: str) -> np.ndarray:
    values = np.nan_to_num(values)
    if np.abs(values).max() < 0.5:  # stored as if it were EEG, so MNE turned "microvolts" into volts
        values = values * 1e6
    codes = np.round(values).astype(int)
    return codes & 0xFFFF if file_name.lower().endswith(".bdf") else codes  # BioSemi's status bits lie above


def _gap_edges(signal: np.ndarray) -> list[int]:
    """Find the stretches between a GDF file's runs, where all channels are NaN or stuck at their minimum."""
    lowest = np.fmin.reduce(signal, axis=1, keepdims=True)
    in_gap = (np.isnan(signal) | (signal == lowest)).all(axis=0)
    return list(np.flatnonzero(np.diff(in_gap)) + 1) if len(signal) > 2 else []


def _epoched_contents(epochs: mne.BaseEpochs, trials: np.ndarray, name: str) -> Contents:
    sfreq, places = epochs.info["sfreq"], positions(epochs.info)
    names = {code: event_name(text) for text, code in epochs.event_id.items()}
    cue = np.array([-round(epochs.tmin * sfreq)])
    runs = [
        Run(name, trial, sfreq, epochs.ch_names, cue, [names[code]], places=places)
        for trial, code in zip(trials, epochs.events[:, 2], strict=True)
    ]
    return Contents(runs, _not_eeg(epochs.info), (epochs.tmin, epochs.tmax))
