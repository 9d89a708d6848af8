"""BCI2000's .dat files. MNE's reader gives neither names nor gains, nor the cursor task's cues."""

import re
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from ..._problems import check_size, reading
from ..clock import Clock
from ..kinds import not_eeg_by_name
from .contents import VOLTS_IN, Contents
from .markers import Cues, named_marker, onsets
from .speller import with_flashes

SIGNATURES = (b"HeaderLen=", b"BCI2000V=")
GAIN_UNITS = VOLTS_IN | {"": 1e-6, "muv": 1e-6}


def read_bci2000(path: Path, marker: str | int | None) -> Contents:
    """Read a run, with events from the state `marker`, or else StimulusCode or TargetCode."""
    check_size(path.name, 1, path.stat().st_size / 4)
    with reading(path, "a BCI2000 recording"):
        header, frames = _header_and_frames(path.read_bytes())
        lines = re.findall(r"(?m)^\S+ \S+ (\w+)=(.*)", header)
        parameters = {key: text.split("//")[0].split() for key, text in lines}
        signal = _volts(frames["eeg"], parameters)
        names = _names(parameters, len(signal))
        sfreq = _quantity(parameters["SamplingRate"][0], {"": 1, "hz": 1, "khz": 1000})
        if not (len(frames) and sfreq > 0):
            raise ValueError("it holds no samples")
    clock = Clock.steady(sfreq, np.arange(len(frames)))

    states = {name: place for name, *place in re.findall(r"(?m)^(\w+) (\d+) \d+ (\d+) (\d+)\s*$", header)}

    def state(name: str) -> np.ndarray:
        return _state(frames["states"], *map(int, states[name]))

    events: dict[str, Cues] = {}
    usual = [name for name in ("StimulusCode", "TargetCode") if name in states]
    for name in usual if marker is None else [named_marker(marker, list(states), path.name)]:
        events[name] = onsets(state(name), clock)
        if events[name][1]:
            break
    contents = Contents(path.name, signal, names, clock, events, not_eeg_by_name(names))
    return with_flashes(contents, marker, list(states), state)


def _header_and_frames(content: bytes) -> tuple[str, np.ndarray]:
    """A frame holds one sample of each channel, in "eeg", and the bytes of "states"."""
    layout = dict(re.findall(r"(\w+)=\s*(\S+)", content[: content.index(b"\n")].decode().lower()))
    length, count, n_bytes = (int(layout[key]) for key in ("headerlen", "sourcech", "statevectorlen"))
    frame = np.dtype([("eeg", layout.get("dataformat", "int16"), (count,)), ("states", "u1", (n_bytes,))])
    n_frames = (len(content) - length) // frame.itemsize
    return content[:length].decode("latin1"), np.frombuffer(content, frame, n_frames, length)


def _entries(parameters: dict[str, list[str]], key: str) -> list[str]:
    """A list states its length first, and its default and limits last. It may be left to the amplifier."""
    length, *words = parameters.get(key) or ["0"]
    entries = words[: int(length)] if length.isdecimal() else []
    return [] if "auto" in entries else entries


def _volts(counts: np.ndarray, parameters: dict[str, list[str]]) -> np.ndarray:
    """Return shape (n_channels, n_samples)."""

    def per_channel(key: str, default: str) -> list[str]:
        entries, n_channels = _entries(parameters, key), counts.shape[1]
        return entries[:n_channels] if len(entries) >= n_channels else [default] * n_channels

    offsets = np.array(per_channel("SourceChOffset", "0"), float)
    gains = [_quantity(text, GAIN_UNITS) for text in per_channel("SourceChGain", "1")]
    return ((counts - offsets) * gains).T


def _names(parameters: dict[str, list[str]], n_channels: int) -> list[str]:
    """The list of names may stop short, and a lone % is an empty name."""
    entries = _entries(parameters, "ChannelNames")
    given = {n: unquote(name) for n, name in enumerate(entries, start=1) if name != "%"}
    return [given.get(n, f"EEG {n}") for n in range(1, n_channels + 1)]


def _state(states: np.ndarray, width: int, byte: int, bit: int) -> np.ndarray:
    """Return each sample's value of the state that has `width` bits, from that byte and bit on."""
    bits = np.unpackbits(states[:, byte : byte + (bit + width) // 8 + 1], axis=1, bitorder="little")
    bits = bits[:, bit : bit + width]
    return bits @ 2 ** np.arange(bits.shape[1])


def _quantity(text: str, units: dict[str, float]) -> float:
    number = text.lower().rstrip("muvnkhz")
    return float(number) * units[text.lower()[len(number) :]]
