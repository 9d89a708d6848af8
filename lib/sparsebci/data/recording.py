"""A user's own files as epochs."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from .channels import standard_name
from .epoching import IMAGERY, Band, Window, at_lowest_rate, cut_epochs, is_number
from .events import Events, classes_of_marks
from .formats.contents import Contents
from .formats.matlab import refuse_unless_fieldtrip
from .formats.mne_files import read_mne_file
from .formats.text import read_text
from .formats.xdf import read_xdf
from .picking import choose_channels, with_channels
from .problems import check_size, listed, tell

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
PLAUSIBLE_VOLTS = (1e-7, 1e-2)  # a typical channel's standard deviation


def read_recording(
    paths: str | os.PathLike | Sequence[str | os.PathLike],
    events: Events = None,
    tmin: float = IMAGERY.tmin,
    tmax: float = IMAGERY.tmax,
    band: Band = IMAGERY.band,
    *,
    channels: Sequence[str] | None = None,
    exclude: Sequence[str] = (),
    sessions: Sequence[str] | None = None,
    marker: str | None = None,
    stream: str | None = None,
    sfreq: float | None = None,
    scale: float = 1.0,
) -> mne.Epochs:
    """Read one subject's own recordings.

    Channels that are not EEG or are marked bad, and cues that give no whole trial, are left out with a
    `DataWarning`. Runs at different rates are resampled to the lowest.

    Parameters
    ----------
    paths : path or sequence of paths
        One file a run, in time order: whatever MNE reads (EDF, BDF, GDF, BrainVision, EEGLAB, FIF;
        continuous or epoched), XDF, or a .csv, .tsv or .txt table with a marker column.
    events : dict or list
        The class of each event, as ``{"T1": "left", "T2": "right"}``; several may share one. A list
        keeps the events' own names. If left out, the error lists the events in the files.
    tmin, tmax : float
        A trial's first and last second, from its cue.
    band : (float, float) or None
        Pass band in Hz, applied without delay to each continuous run; None for unfiltered EEG.
    channels : sequence of str, optional
        Use exactly these channels, whatever the files call their type.
    exclude : sequence of str
        Further channels to leave out.
    sessions : sequence of str, optional
        The session of each file. By default all are session "1".
    marker : str, optional
        Take events only from this channel, column or XDF stream.
    stream : str, optional
        The EEG stream of an XDF file that has several.
    sfreq : float, optional
        The rate of a text file in Hz. By default from its header or its time column.
    scale : float
        A factor for the EEG, for files with a wrong unit. Text is taken to be in microvolts unless a
        column's name says otherwise, as "C3 (mV)" does.

    Returns
    -------
    mne.Epochs
        As from `load`. Event codes count from 1 in the order of the classes in `events`, and the
        metadata's run counts the files from 1.
    """
    window = Window(band, tmin, tmax)
    files = _existing_files(paths)
    sessions = ["1"] * len(files) if sessions is None else sessions
    if isinstance(sessions, str) or len(sessions) != len(files):
        raise ValueError(f"sessions must list one name for each of the {len(files)} files; got {sessions!r}.")
    for name, value in (("scale", scale), ("sfreq", 1 if sfreq is None else sfreq)):
        if not (is_number(value) and value > 0):
            raise ValueError(f"{name} must be a number above 0; got {value!r}.")
    source = listed((path.name for path in files), 3)
    asked, unwanted = None if channels is None else _spelt_alike(channels), _spelt_alike(exclude)

    def is_wanted(name: str, kind: str | None) -> bool:
        return standard_name(name) not in unwanted and (
            kind is None if asked is None else standard_name(name) in asked
        )

    contents: list[Contents] = []
    for path in files:
        contents.append(_read_file(path, is_wanted, marker, stream, sfreq))
        check_size(source, 1, sum(run.eeg.size for each in contents for run in each.runs))
        _check_window(contents[-1], window)
    marks = [mark for each in contents for run in each.runs for mark in run.labels]
    class_of = classes_of_marks(events, marks, source)
    names = choose_channels(contents, asked, unwanted, source)
    runs = [
        replace(
            run, labels=[class_of.get(mark, "") for mark in run.labels], session=str(session), number=number
        )
        for number, (each, session) in enumerate(zip(contents, sessions, strict=True), start=1)
        for run in with_channels(each, names, scale)
    ]
    epochs = cut_epochs(at_lowest_rate(runs), list(dict.fromkeys(class_of.values())), window, source)
    _check_plausible(epochs, scale)
    return epochs


def _existing_files(paths: str | os.PathLike | Sequence[str | os.PathLike]) -> list[Path]:
    given = list(paths) if isinstance(paths, Iterable) and not isinstance(paths, str) else [paths]
    if not given or not all(isinstance(path, str | os.PathLike) for path in given):
        raise ValueError(f"paths must be a file's path or a list of them; got {paths!r}.")
    files = [Path(path).expanduser() for path in given]
    for index, path in enumerate(files):
        if not path.exists():
            raise FileNotFoundError(f"There is no file {path}.")
        if path.is_dir() and path.suffix.lower() not in (".mff", ".ds", ".mefd"):
            raise IsADirectoryError(f"{path} is a folder. List the recordings in it.")
        if any(path.samefile(earlier) for earlier in files[:index]):
            raise ValueError(
                f"{path.name} is listed twice, which would put the same trials in training and test."
            )
    return files


def _spelt_alike(names: Sequence[str]) -> list[str]:
    return list(
        dict.fromkeys(standard_name(str(name)) for name in ([names] if isinstance(names, str) else names))
    )


def _read_file(
    path: Path,
    is_wanted: Callable[[str, str | None], bool],
    marker: str | None,
    stream: str | None,
    sfreq: float | None,
) -> Contents:
    suffix = path.suffix.lower()
    if suffix in TEXT_SUFFIXES:
        return read_text(path, is_wanted, marker, sfreq)
    if path.name.lower().endswith((".xdf", ".xdfz", ".xdf.gz")):
        return read_xdf(path, marker, stream)
    if suffix in (".pkl", ".pickle", ".joblib", ".npy", ".npz", ".xlsx", ".xls", ".zip"):
        raise ValueError(
            f"{path.name}: {suffix} files are not read. Give EDF, BDF, GDF, BrainVision, EEGLAB, FIF, XDF "
            "or CSV. Arrays can go straight to the estimators."
        )
    if suffix == ".mat":
        refuse_unless_fieldtrip(path)
    return read_mne_file(path, marker)


def _check_window(contents: Contents, window: Window) -> None:
    if contents.epoch_span is None:
        return
    (first, last), run = contents.epoch_span, contents.runs[0]
    offsets = window.offsets(run.sfreq)
    if offsets[0] < round(first * run.sfreq) or offsets[-1] > round(last * run.sfreq):
        raise ValueError(
            f"{run.name} holds epochs from {first:g} to {last:g} s, so tmin and tmax must lie in that range; "
            f"got {window.tmin:g} and {window.tmax:g}."
        )
    if window.band is not None:
        tell(
            f"{run.name} is epoched, so filtering distorts each trial's edges. "
            "If it is filtered already, pass band=None."
        )


def _check_plausible(epochs: mne.Epochs, scale: float) -> None:
    spread = epochs.get_data(copy=False).std(axis=2).mean(axis=0)
    typical = np.median(spread)
    if typical > 0 and not PLAUSIBLE_VOLTS[0] < typical < PLAUSIBLE_VOLTS[1]:
        factor = scale * 1000.0 ** round(np.log10(1e-5 / typical) / 3)
        tell(
            f"{epochs.info['description']}: the signal is about {typical:.1g} V, and EEG is about 1e-05 V. "
            f"The file's unit may be wrong; scale={factor:g} would correct it. Decoding is not affected."
        )
