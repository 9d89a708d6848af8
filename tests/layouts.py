"""Write simulated EEG in the file layouts of public data sets and recording programs.

The writers of named sets take `Trials` from `imagery_trials` and return the paths that they wrote.
"""

import struct
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.io import savemat
from scipy.signal import resample_poly

from sparsebci.data import simulate_error_potentials, simulate_motor_imagery

BEFORE_CUE, AFTER_CUE = 2, 4  # seconds
IIA_GDF_NAMES = (
    ["EEG-Fz", *(f"EEG-{n}" for n in range(6)), "EEG-C3", "EEG-6", "EEG-Cz", "EEG-7", "EEG-C4"]
    + [*(f"EEG-{n}" for n in range(8, 15)), "EEG-Pz", "EEG-15", "EEG-16"]
    + ["EOG-left", "EOG-central", "EOG-right"]
)


@dataclass
class Trials:
    """Unfiltered trials from 2 s before their cue to 4 s after."""

    microvolts: np.ndarray  # (n_trials, n_channels, n_times)
    codes: np.ndarray  # (n_trials,), from 1
    sfreq: int
    ch_names: list

    def __getitem__(self, chosen):
        return Trials(self.microvolts[chosen], self.codes[chosen], self.sfreq, self.ch_names)

    def __len__(self):
        return len(self.codes)

    def parts(self, n_parts):
        return [self[chosen] for chosen in np.array_split(np.arange(len(self)), n_parts)]

    def end_to_end(self):
        """Return (n_channels, n_samples), with a margin at both ends, and the cues counted from 0."""
        signal = np.pad(np.hstack(self.microvolts), [(0, 0), (10, self.sfreq)], mode="reflect")
        return signal, 10 + np.arange(len(self)) * self.microvolts.shape[2] + BEFORE_CUE * self.sfreq


def imagery_trials(n_channels, n_trials, sfreq, **simulator):
    """Simulate decodable trials at `sfreq`; `simulator` goes to `simulate_motor_imagery`."""
    epochs = simulate_motor_imagery(
        n_channels=n_channels, n_trials=n_trials, band=None, tmin=-BEFORE_CUE, tmax=AFTER_CUE, **simulator
    ).epochs
    microvolts = resample_poly(epochs.get_data()[..., :-1] * 1e6, sfreq, 100, axis=2, padtype="line")
    return Trials(microvolts, epochs.events[:, 2], sfreq, epochs.ch_names)


def iva_trials(n_trials=40, sfreq=100, subject=1):
    return imagery_trials(118, n_trials, sfreq, subject=subject, sources=("C3", "Cz"))


def iia_trials(n_trials=96, subject=1):
    """Four classes; the first half becomes session T."""
    return imagery_trials(22, n_trials, 250, subject=subject, n_classes=4)


def write_iva(folder, subject="aa", trials=None, *, n_labelled=None, zipped=False, labels=True):
    trials = iva_trials() if trials is None else trials
    n_labelled = len(trials) * 3 // 5 if n_labelled is None else n_labelled
    signal, cues = trials.end_to_end()
    given = np.where(np.arange(len(trials)) < n_labelled, trials.codes, np.nan)
    path = _new(folder, f"{trials.sfreq}Hz/data_set_IVa_{subject}.mat")
    variables = {
        "cnt": np.round(signal.T * 10).astype(np.int16),
        "mrk": {"pos": cues + 1.0, "y": given, "className": np.array(["right", "foot"], object)},
        "nfo": {"fs": float(trials.sfreq), "clab": np.array(trials.ch_names, object), "name": path.stem},
    }
    savemat(path, variables)
    if zipped:
        path = zip_up(path.with_name(f"{path.stem}_mat.zip"), [path], f"{trials.sfreq}Hz/")
    if not labels:
        return [path]
    label_path = _new(folder, f"true_labels_{subject}.mat")
    savemat(label_path, {"true_y": trials.codes * 1.0, "test_idx": np.arange(n_labelled, len(trials)) + 1.0})
    return [path, label_path]


def write_iia_bnci(folder, subject=1, trials=None, *, n_runs=2, n_eye_runs=3):
    paths = []
    for session, half in zip("TE", (iia_trials() if trials is None else trials).parts(2), strict=True):
        none = np.zeros((0, 1))
        runs = [
            {"X": np.ones((500, 25)), "trial": none, "y": none, "fs": 250, "artifacts": none}
        ] * n_eye_runs
        for part in half.parts(n_runs):
            signal, cues = part.end_to_end()
            starts = cues[:, None] - 2 * part.sfreq + 1
            run = {"X": _with_eog(signal).T, "trial": starts, "y": part.codes[:, None], "fs": 250}
            runs.append(run | {"artifacts": np.zeros_like(starts)})
        paths.append(_new(folder, f"001-2014/A{subject:02d}{session}.mat"))
        about = {"classes": np.array(["left hand", "right hand", "feet", "tongue"], object)}
        about |= {"age": 25, "gender": "female"}
        savemat(paths[-1], {"data": np.array([run | about for run in runs], object)})
    return paths


def write_iia_gdf(folder, subject=1, trials=None, *, n_runs=2, labels=True):
    """Write the two GDF files, then the two label files."""
    recordings, label_files = [], []
    for session, half in zip("TE", (iia_trials() if trials is None else trials).parts(2), strict=True):
        pieces, events, start = [], [], 0
        for part in half.parts(n_runs):
            signal, cues = part.end_to_end()
            events += [(start, 32766), (start + cues[0] - 500, 1023)]
            events += [(start + cue - 500, 768) for cue in cues]
            events += zip(
                start + cues, 768 + part.codes if session == "T" else [783] * len(part), strict=True
            )
            pieces += [_with_eog(signal), np.full((25, 100), -1600.0)]
            start += signal.shape[1] + 100
        stem = f"A{subject:02d}{session}"
        recordings.append(
            write_gdf(_new(folder, f"{stem}.gdf"), np.hstack(pieces), 250, IIA_GDF_NAMES, events)
        )
        if labels:
            label_files.append(_new(folder, f"true_labels/{stem}.mat"))
            savemat(label_files[-1], {"classlabel": half.codes[:, None].astype(np.uint8)})
    return recordings + label_files


def write_gdf(path, microvolts, sfreq, names, events):
    """Write GDF 1.25 with 16-bit samples spanning +-1600 microvolts; `events` are (sample, code)."""
    n, n_samples = microvolts.shape

    def for_each(layout, value):
        return struct.pack("<" + layout * n, *[value] * n)

    header = b"GDF 1.25" + b"X X".ljust(160) + b"2008010112000000"
    header += struct.pack("<q44xqIII", 256 * (n + 1), n_samples, 1, sfreq, n)
    header += b"".join(name.encode().ljust(16) for name in names) + b" " * 80 * n + b"uV".ljust(8) * n
    header += for_each("d", -1600) + for_each("d", 1600) + for_each("q", -32000) + for_each("q", 32000)
    header += b" " * 80 * n + for_each("i", 1) + for_each("i", 3) + bytes(32 * n)
    samples, codes = np.array(sorted(events)).T
    table = b"\x01" + sfreq.to_bytes(3, "little") + struct.pack("<I", len(codes))
    table += (samples + 1).astype("<u4").tobytes() + codes.astype("<u2").tobytes()
    path.write_bytes(header + np.round(microvolts.T * 20).astype("<i2").tobytes() + table)
    return path


def write_bnci2015_013(folder, subject=1, n_trials=120, runs_a_day=(2, 2)):
    """Write error potentials where MOABB would have downloaded them. Returns the paths and the labels."""
    epochs = simulate_error_potentials(subject, n_trials=n_trials, band=None, tmin=-0.25, tmax=1).epochs
    chunks = iter(np.array_split(np.arange(n_trials), sum(runs_a_day)))
    paths = []
    for day, n_runs in enumerate(runs_a_day, start=1):
        runs = []
        for chosen in [next(chunks) for _ in range(n_runs)]:
            events = {
                "POS": np.arange(len(chosen)) * len(epochs.times) + 64 + 1,
                "TYP": np.where(epochs.events[chosen, 2] == 2, 6, 5),
            }
            header = {
                "SampleRate": 256,
                "Label": np.array([*epochs.ch_names, "Status"], object),
                "EVENT": events,
            }
            runs.append({"eeg": np.hstack(epochs.get_data()[chosen]).T * 1e6, "header": header})
        paths.append(_new(folder, f"MNE-bnci-data/~bci/database/013-2015/Subject{subject:02d}_s{day}.mat"))
        savemat(paths[-1], {"run": np.array(runs, object)})
    return paths, epochs.metadata["label"].tolist()


def write_xdf(path, streams):
    """Write (name, type, rate, time stamps, samples, channel labels) streams; a rate of 0 holds text."""

    def chunk(tag, content):
        return b"\x04" + struct.pack("<IH", len(content) + 2, tag) + content

    content = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (name, kind, rate, stamps, samples, labels) in enumerate(streams, start=1):
        channels = "".join(f"<channel><label>{label}</label></channel>" for label in labels)
        header = (
            f"<info><name>{name}</name><type>{kind}</type>"
            f"<channel_count>{max(1, len(labels))}</channel_count>"
            f"<nominal_srate>{rate}</nominal_srate><channel_format>{'double64' if rate else 'string'}"
            f"</channel_format><desc><channels>{channels}</channels></desc></info>"
        )
        body = b"".join(
            struct.pack("<Bd", 8, stamp)
            + (np.asarray(sample, "<f8").tobytes() if rate else bytes([1, len(sample)]) + sample.encode())
            for stamp, sample in zip(stamps, samples, strict=True)
        )
        content += chunk(2, struct.pack("<I", number) + header.encode())
        content += chunk(3, struct.pack("<IBI", number, 4, len(stamps)) + body)
    path.write_bytes(content)
    return path


def zip_up(archive, paths, prefix=""):
    """Move files into a new zip archive."""
    with zipfile.ZipFile(archive, "w") as opened:
        for path in paths:
            opened.write(path, prefix + path.name)
            path.unlink()
    return archive


def _with_eog(signal):
    return np.vstack([signal, 3 * signal[:3]])


def _new(folder, name):
    path = Path(folder, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
