"""XDF, as LabRecorder writes it: an EEG stream, and marker streams with their own time stamps."""

import io
import logging
from pathlib import Path
from typing import Any, cast

import numpy as np
import pyxdf

from ..._problems import check_size, listed, option, reading, warn
from ..clock import Clock
from ..counters import counted
from ..kinds import MARKER, is_electrode, kind_of, not_eeg_by_name
from ..stamps import read_clock
from .contents import VOLTS_IN, Contents
from .markers import Cues, event_name, named_marker, onsets

Stream = dict[str, Any]
EEG_TYPES = ("eeg", "exg")
FOOTER = b"\x06\x00"  # that chunk's tag
RATE_SPAN = 49  # steps over which a stream's rate is measured, to even out its packets
FASTEST_MARKERS = 20  # a second; whatever comes faster is sampled
SLOWEST_SENSOR = 9  # Hz; from here on, so is a stream that about keeps the rate that it declares


def read_xdf(path: Path, marker: str | int | None, stream: str | None, sfreq: float | None) -> Contents:
    """Read the EEG stream, with events from every marker stream or channel, or only from `marker`."""
    check_size(path.name, 1, path.stat().st_size / 4)
    streams = _load(path)
    eeg = _eeg_stream(streams, stream, path.name)
    signal, channels = np.array(eeg["time_series"], float).T, _channels(eeg)
    check_size(path.name, *signal.shape)
    labels = [_field(channel, "label") for channel in channels]
    names = _unique_names(labels)
    types = {name: _field(channel, "type") for name, channel in zip(names, channels, strict=True)}
    rows = dict(zip(names, signal, strict=True))
    clock = _clock(eeg, rows, path.name, sfreq)

    not_eeg, events = _not_eeg(types), {}
    others = _other_streams(streams, eeg, names)
    for name in _marker_sources(types, others, marker, path.name):
        if name in others:
            events[name] = _marker_events(others[name], clock, path.name)
        else:
            events[name], not_eeg[name] = onsets(np.nan_to_num(rows[name]), clock), MARKER
    signal *= [[VOLTS_IN.get(_field(channel, "unit").lower(), 1e-6)] for channel in channels]
    return Contents(path.name, signal, names, clock, events, not_eeg, are_named=any(labels))


def _unique_names(labels: list[str]) -> list[str]:
    names = [label or f"Channel {n}" for n, label in enumerate(labels, start=1)]
    return [f"{name} {n}" if names.count(name) > 1 else name for n, name in enumerate(names, start=1)]


def _not_eeg(types: dict[str, str]) -> dict[str, str]:
    by_type = {
        name: f"of type {kind}" for name, kind in types.items() if kind.lower() not in ("", *EEG_TYPES)
    }
    return by_type | not_eeg_by_name(list(types))


def _clock(eeg: Stream, rows: dict[str, np.ndarray], file_name: str, sfreq: float | None) -> Clock:
    if np.ptp(eeg["time_stamps"]) == 0:
        raise ValueError(f"{file_name}: the EEG's time stamps never advance, so no marker can be placed.")
    counts = counted(row for name, row in rows.items() if not is_electrode(name))
    return read_clock(file_name, eeg["time_stamps"], counts, _nominal_rate(eeg) or None, sfreq)


def _other_streams(streams: list[Stream], eeg: Stream, ch_names: list[str]) -> dict[str, Stream]:
    """Give each a name that no channel or other stream has, so that the user can choose it."""
    others: dict[str, Stream] = {}
    for number, each in enumerate(each for each in streams if each is not eeg):
        others[f"{_name(each)} {number}" if _name(each) in [*ch_names, *others] else _name(each)] = each
    return others


def _marker_sources(
    types: dict[str, str], others: dict[str, Stream], marker: str | int | None, file_name: str
) -> list[str]:
    """Name the channels of the EEG stream, and the other streams, that hold the events."""
    if marker is not None:
        return [named_marker(marker, [*types, *others], file_name)]
    channels = [name for name, kind in types.items() if MARKER in (kind_of(name), kind_of(kind))]
    return channels + [name for name, each in others.items() if _holds_markers(each)]


def _load(path: Path) -> list[Stream]:
    """Load the streams with their own time stamps: pyxdf's dejittering would fit a line across gaps."""
    complaints: list[logging.LogRecord] = []
    logger = logging.getLogger("pyxdf.pyxdf")
    keep_quiet = cast(Any, complaints.append)  # as a filter it returns None, so nothing is printed
    logger.addFilter(keep_quiet)
    try:
        with reading(path, "an XDF recording"):
            streams = pyxdf.load_xdf(_without_cut_footer(path), dejitter_timestamps=False)[0]
    finally:
        logger.removeFilter(keep_quiet)
    if any(each.levelno >= logging.ERROR and "footer" not in each.getMessage() for each in complaints):
        warn(f"{path.name}: a part of the file is corrupt and was skipped, with any samples and cues in it.")
    return [each for each in streams if len(each["time_stamps"])]


def _without_cut_footer(path: Path) -> Path | io.BytesIO:
    """Hop from chunk to chunk to the file's end, since pyxdf passes over a broken last one."""
    if path.suffix.lower() != ".xdf":  # compressed: gzip checks that
        return path
    with path.open("rb") as file:
        if file.read(4) != b"XDF:":
            raise ValueError("it does not start as one")
        start, tags = 4, set()
        while (width := file.read(1)) in (b"\x01", b"\x04", b"\x08"):
            start, length = file.tell() - 1, int.from_bytes(file.read(width[0]), "little")
            tags.add(file.read(2))
            file.seek(start + 1 + width[0] + length)
        if file.tell() == path.stat().st_size:
            return path
        if FOOTER not in tags:  # footers follow the last sample
            raise ValueError("a chunk is incomplete")
        file.seek(0)
        return io.BytesIO(file.read(start))


def _field(node: Any, key: str, first: bool = True) -> Any:
    """Read an XML element as pyxdf gives it: a list of its occurrences, any of which may be None."""
    found = (node or {}).get(key) or []
    return (found[0] or "" if found else "") if first else found


def _channels(stream: Stream) -> list[Any]:
    channels = _field(_field(_field(stream["info"], "desc"), "channels"), "channel", first=False)
    count = len(stream["time_series"][0])
    return channels if len(channels) == count else [{}] * count


def _name(stream: Stream) -> str:
    return _field(stream["info"], "name")


def _nominal_rate(stream: Stream) -> float:
    return float(_field(stream["info"], "nominal_srate"))


def _is_sampled(stream: Stream) -> bool:
    """Whether samples come steadily and fast. A marker stream may declare any rate."""
    stamps = stream["time_stamps"]
    if len(stamps) <= RATE_SPAN:
        return False
    rate = RATE_SPAN / max(np.median(stamps[RATE_SPAN:] - stamps[:-RATE_SPAN]), 1e-9)
    return rate > FASTEST_MARKERS or SLOWEST_SENSOR < _nominal_rate(stream) < 1.1 * rate


def _holds_markers(stream: Stream) -> bool:
    info = stream["info"]
    if MARKER in (kind_of(_field(info, "type")), kind_of(_name(stream))):
        return _field(info, "type").lower() != "eeg"
    is_single = len(stream["time_series"][0]) == 1
    return _field(info, "channel_format") == "string" or (is_single and not _is_sampled(stream))


def _eeg_stream(streams: list[Stream], wanted: str | None, file_name: str) -> Stream:
    signals = [each for each in streams if _is_sampled(each) and not _holds_markers(each)]
    if not signals:
        names = listed(repr(_name(each)) for each in streams) or "none"
        raise ValueError(
            f"{file_name} holds no stream of EEG samples. Its streams with any content: {names}."
        )
    typed = [each for each in signals if _field(each["info"], "type").lower() in EEG_TYPES]
    found = (typed or signals) if wanted is None else [each for each in signals if _name(each) == wanted]
    if len(found) == 1:
        return found[0]
    if len(set(map(_name, found))) == 1:
        raise ValueError(
            f"{file_name} holds {len(found)} EEG streams of one name. Take one with pyxdf, and pass a Raw."
        )
    names = listed(repr(_name(each)) for each in signals)
    raise ValueError(f"{file_name}: name the EEG stream with {option('stream')}. Sampled streams: {names}.")


def _marker_events(stream: Stream, clock: Clock, file_name: str) -> Cues:
    """Place a stream's markers by their time. Each is a cue, unless the stream is a sampled trigger line."""
    kinds = [kind_of(_field(channel, "label")) for channel in _channels(stream)]
    column = kinds.index(MARKER) if MARKER in kinds else 0
    stamps, marks = stream["time_stamps"], [event_name(row[column]) for row in stream["time_series"]]
    if _nominal_rate(stream) and _is_sampled(stream):
        rate = len(stamps) / max(np.ptp(stamps), 1e-9)
        changes, marks = onsets(np.array(marks), Clock.steady(rate, np.arange(len(marks))))
        stamps = stamps[changes]
    return clock.at(stamps[[bool(mark) for mark in marks]], file_name), [mark for mark in marks if mark]
