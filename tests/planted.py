"""Small recordings in which a spike on the first channel marks each cue's true sample, and their files."""

import struct
import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import layouts
from sparsebci.data import read_recording

NAMES = ["Cz", "C3", "C4"]
CODES = [1, 2, 2, 1, 1, 2, 2, 1, 1, 2, 2, 1]


@dataclass
class Planted:
    sfreq: int
    microvolts: np.ndarray  # (n_kept, n_channels)
    kept: np.ndarray  # the true number of each sample that was not lost
    cues: np.ndarray

    @classmethod
    def new(cls, sfreq=128, n_channels=3, seed=0):
        microvolts = np.random.default_rng(seed).normal(0, 10, (38 * sfreq, n_channels)).round()
        cues = (1 + 3 * np.arange(len(CODES))) * sfreq
        microvolts[cues, 0] = 300
        return cls(sfreq, microvolts, np.arange(len(microvolts)), cues)

    def without(self, lost):
        stays = ~np.isin(self.kept, lost)
        return replace(self, microvolts=self.microvolts[stays], kept=self.kept[stays])

    @property
    def seconds(self):
        return self.kept / self.sfreq

    @property
    def pulses(self):
        return pd.Series(CODES, self.cues).reindex(self.kept, fill_value=0).to_numpy()

    def frame(self, names=NAMES):
        return pd.DataFrame(self.microvolts, columns=names)


def read(paths, events=(1, 2), tmin=-0.5, tmax=0.5, **options):
    """Return the unfiltered trials, and all warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        epochs = read_recording(paths, events, tmin, tmax, None, **options)
    return epochs, "\n".join(str(each.message) for each in caught)


def assert_spikes(epochs, codes=CODES, within=0):
    assert epochs.events[:, 2].tolist() == list(codes)
    peaks = epochs.get_data()[:, 0].argmax(axis=1) - epochs.time_as_index(0, use_rounding=True)
    assert np.abs(peaks).max() <= within


def write_csv(path, frame, title="", **options):
    path.write_text(title + frame.to_csv(index=False, lineterminator="\n", **options), encoding="utf-8")
    return path


def write_xdf(path, planted, stamps=None, *, rate=None, labels=NAMES, markers=None):
    stamps = planted.seconds if stamps is None else stamps
    eeg = ("amp", "EEG", rate or planted.sfreq, 1000 + stamps, planted.microvolts, labels)
    cues = ("cues", "Markers", 0, 1000 + planted.cues / planted.sfreq, list(map(str, CODES)), [])
    return layouts.write_xdf(path, [eeg, markers or cues])


def write_edf(path, planted, names=NAMES, *, record=None, notes=True):
    """Write EDF+D or BDF+D. `planted` must lack only whole records, of `record` samples."""
    record, width = record or planted.sfreq, 3 if path.suffix == ".bdf" else 2
    kind, count = path.suffix[1:].upper(), len(names) + 1

    def fields(size, *values):
        return b"".join(str(value).encode().ljust(size) for value in values)

    starts = planted.seconds[::record]
    content = (b"\xffBIOSEMI" if width == 3 else fields(8, 0)) + fields(80, "X X X X", "Startdate X X X X")
    content += fields(8, "01.01.20", "10.00.00", 256 * (count + 1)) + fields(44, f"{kind}+D")
    content += fields(8, len(starts), record / planted.sfreq) + fields(4, count)
    content += fields(16, *names, f"{kind} Annotations") + fields(80 * count, "") + fields(8, *["uV"] * count)
    content += b"".join(fields(8, *[limit] * count) for limit in (-32768, 32767) * 2) + fields(80 * count, "")
    content += fields(8, *[record] * len(names), 60) + fields(32 * count, "")
    holders = np.searchsorted(starts, planted.cues / planted.sfreq, side="right") - 1
    for number, start in enumerate(starts):
        text = f"+{start + 0.25}\x14\x14\0"
        for index in np.flatnonzero((holders == number) & notes):
            text += f"+{planted.cues[index] / planted.sfreq + 0.25}\x14{CODES[index]}\x14\0"
        samples = planted.microvolts[number * record :][:record].T.astype("<i4", order="C")
        content += samples.view("u1").reshape(-1, 4)[:, :width].tobytes() + text.encode().ljust(
            60 * width, b"\0"
        )
    path.write_bytes(content)
    return path


def write_bci2000(path, planted, state):
    header = (
        "BCI2000V= 1.1 HeaderLen= 600 SourceCh= 3 StatevectorLen= 2 DataFormat= int16\r\n"
        f"[ State Vector Definition ]\r\nRunning 1 0 0 0\r\n{state} 8 0 0 1\r\n[ Parameter Definition ]\r\n"
        f"Source int SamplingRate= {planted.sfreq}Hz 256 % % // rate\r\n"
        "Source list ChannelNames= 3 Cz C3 C4 // names\r\n"
        "Source floatlist SourceChGain= 3 0.1 0.1muV 0.0001mV 1 % % // gains\r\n"
        "Source floatlist SourceChOffset= 3 7 7 7 0 % % // offsets\r\n"
    )
    frames = np.column_stack([planted.microvolts * 10 + 7, 1 + 2 * planted.pulses])
    path.write_bytes(header.encode().ljust(598) + b"\r\n" + frames.astype("<i2").tobytes())
    return path


def write_cnt(path, planted, width):
    """Write a Neuroscan file whose header, as in many real ones, does not count the samples."""
    samples = planted.microvolts.astype(f"<i{width}").tobytes()
    header = bytearray(900 + 75 * 3)
    struct.pack_into("<H4xH", header, 370, 3, planted.sfreq)
    struct.pack_into("<i", header, 886, len(header) + len(samples))
    for n, name in enumerate(NAMES):
        struct.pack_into("<10s9xff32xf8xf", header, 900 + 75 * n, name.encode(), n, n % 2, 204.8, 1)
    offsets = len(header) + (planted.cues + 1) * 3 * width
    events = b"".join(struct.pack("<H2xi", *pair) for pair in zip(CODES, offsets, strict=True))
    path.write_bytes(header + samples + struct.pack("<Bii", 1, len(events), 0) + events)
    return path
