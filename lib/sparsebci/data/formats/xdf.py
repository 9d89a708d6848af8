"""XDF, as LabRecorder writes it: an EEG stream, and marker streams with their own time stamps."""

from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from ..epoching import Run
from ..problems import check_size, listed, reading
from .contents import VOLTS_IN, Contents, event_name, kind_of, named_marker, not_eeg_by_name, onsets, pauses

Stream = dict[str, Any]


def read_xdf(path: Path, marker: str | None = None, stream: str | None = None) -> Contents:
    """Read the EEG stream, with events from every marker stream or channel, or only from `marker`."""
    check_size(path.name, 1, path.stat().st_size / 4)
    with reading(path, "an XDF recording"):
        _check_complete(path)
        streams = [each for each in pyxdf.load_xdf(path)[0] if len(each["time_stamps"])]
    eeg = _eeg_stream(streams, stream, path.name)
    signal, seconds = np.array(eeg["time_series"], float).T, eeg["time_stamps"]
    check_size(path.name, *signal.shape)
    sfreq = float(_field(eeg["info"], "nominal_srate"))
    channels = _field(_field(_field(eeg["info"], "desc"), "channels"), "channel", first=False)
    if len(channels) != len(signal):
        channels = [{}] * len(signal)
    names = [_field(channel, "label") or f"Channel {n}" for n, channel in enumerate(channels, start=1)]
    types = dict(zip(names, [_field(channel, "type") for channel in channels], strict=True))
    not_eeg = {name: f"of type {kind}" for name, kind in types.items() if kind.lower() not in ("", "eeg")}
    not_eeg |= not_eeg_by_name(names)

    events = {
        name: onsets(np.nan_to_num(row))
        for name, row in zip(names, signal, strict=True)
        if kind_of(name) == "marker" or name == marker
    }
    not_eeg |= dict.fromkeys(events, "marker")
    for number, each in enumerate(filter(_holds_markers, streams)):
        name = _field(each["info"], "name")
        events[f"{name} {number}" if name in events else name] = _marker_events(each, seconds, sfreq)
    chosen = list(events) if marker is None else [named_marker(marker, list(events), path.name)]
    cues = np.array([cue for name in chosen for cue in events[name][0]], int)
    marks = [mark for name in chosen for mark in events[name][1]]

    signal *= [[VOLTS_IN.get(_field(channel, "unit").lower(), 1e-6)] for channel in channels]
    return Contents(Run(path.name, signal, sfreq, names, cues, marks).split(pauses(seconds)), not_eeg)


def _field(node: Any, key: str, first: bool = True) -> Any:
    """Read an XML element as pyxdf gives it: a list of its occurrences, any of which may be None."""
    found = (node or {}).get(key) or []
    return (found[0] or "" if found else "") if first else found


def _check_complete(path: Path) -> None:
    """Hop from chunk to chunk to the file's end, since pyxdf passes over a broken last one."""
    if path.suffix.lower() != ".xdf":  # compressed: gzip checks that
        return
    with path.open("rb") as file:
        if file.read(4) != b"XDF:":
            raise ValueError("it does not start as one")
        while (width := file.read(1)) in (b"\x01", b"\x04", b"\x08"):
            file.seek(int.from_bytes(file.read(width[0]), "little"), 1)
        if file.tell() != path.stat().st_size:
            raise ValueError("a chunk is incomplete")


def _is_signal(stream: Stream) -> bool:
    info = stream["info"]
    return _field(info, "channel_format") != "string" and float(_field(info, "nominal_srate")) > 0


def _holds_markers(stream: Stream) -> bool:
    is_typed_so = kind_of(_field(stream["info"], "type")) == "marker"
    return is_typed_so or (not _is_signal(stream) and len(stream["time_series"][0]) == 1)


def _eeg_stream(streams: list[Stream], wanted: str | None, file_name: str) -> Stream:
    signals = [each for each in streams if _is_signal(each) and not _holds_markers(each)]
    if wanted is None:
        found = [each for each in signals if _field(each["info"], "type").lower() == "eeg"] or signals
    else:
        found = [each for each in signals if _field(each["info"], "name") == wanted]
    if len(found) != 1:
        names = listed(repr(_field(each["info"], "name")) for each in signals) or "there is none"
        raise ValueError(f"{file_name}: name the EEG stream with stream=. Sampled streams: {names}.")
    return found[0]


def _marker_events(stream: Stream, seconds: np.ndarray, sfreq: float) -> tuple[np.ndarray, list[str]]:
    """Put each marker on the EEG sample nearest in time; one sent while no EEG came goes outside the run."""
    stamps, marks = stream["time_stamps"], [event_name(row[0]) for row in stream["time_series"]]
    if _is_signal(stream):
        changes, marks = onsets(np.array(marks))
        stamps = stamps[changes]
    stamps, marks = stamps[[bool(mark) for mark in marks]], [mark for mark in marks if mark]
    samples = np.round(np.interp(stamps, seconds, np.arange(len(seconds)))).astype(int)
    samples[np.abs(seconds[samples] - stamps) > max(0.05, 2 / sfreq)] = np.iinfo(np.int32).min
    return samples, marks
