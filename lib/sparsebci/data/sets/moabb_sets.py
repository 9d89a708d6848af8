"""MOABB's motor-imagery, P300 and error-potential data sets. MOABB is optional, and slow to import."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np
from scipy.io import whosmat

from ..channels import standard_names
from ..epoching import EVOKED, IMAGERY, Run, Window, at_lowest_rate, cut_epochs
from ..folders import Files, cache_folder, search_folders
from ..formats.mne_files import continuous_contents
from ..picking import with_channels
from ..problems import DataNotFoundError, check_size, listed
from .base import DataSet, chosen_classes
from .moabb_guard import NeedsDownload, guarded

ERRP = "BNCI2015_013"
ERRP_CLASSES = {"Target": "correct", "NonTarget": "error"}  # so MOABB names them in this set
P300_CLASSES = {"NonTarget": "nontarget", "Target": "target"}


def monitoring_errp_row(files: Files) -> tuple[str, str, str, str, bool]:
    """Describe the one MOABB set that `datasets` lists, without importing MOABB."""
    present = any({f"Subject{n:02d}_s1.mat", f"Subject{n:02d}_s2.mat"} <= files.keys() for n in range(1, 7))
    content = "Error potentials, through MOABB; 6 subjects, 64 channels, two days"
    return (
        ERRP,
        content,
        "CC BY-NC-ND 4.0; cite Chavarriaga and Millán 2010",
        "hundreds of MB a subject",
        present,
    )


def moabb_entry(name: str) -> DataSet | None:
    """Wrap the MOABB data set with that class name, if there is one."""
    if name == "BNCI2003_004":
        raise ValueError("MOABB drops trials of BNCI2003_004 and misplaces its cues. Load it as 'iva'.")
    try:
        from moabb.datasets.utils import dataset_list
    except ImportError as error:
        raise ImportError(
            f"{name} is not one of sparsebci's own data sets. To load MOABB's, run: pip install moabb"
        ) from error
    kind = next((kind for kind in dataset_list if kind.__name__ == name), None)
    if kind is None:
        return None
    dataset = kind()
    if dataset.paradigm not in ("imagery", "p300"):
        raise ValueError(f"{name} is a {dataset.paradigm} data set; only motor imagery, P300 and ErrP load.")
    return DataSet(
        name=name,
        content=f"MOABB's {name}",
        terms="see MOABB",
        size="see MOABB",
        subjects=list(dataset.subject_list),
        window=IMAGERY if dataset.paradigm == "imagery" else EVOKED,
        read=partial(_read, dataset),
        is_present=lambda subject, files: _folder_of(dataset, subject) is not None,
        fetch=partial(_fetch, dataset),
    )


def _download_folders() -> list[Path]:
    """Find the folders laid out by MOABB, which calls its subfolders MNE-<set>-data."""
    found = (
        sub.parent
        for root in search_folders()
        for depth in ("", "*/")
        for sub in root.glob(f"{depth}MNE-*-data")
    )
    return list(dict.fromkeys(found))


def _folder_of(dataset: Any, subject: int) -> Path | None:
    """Find the folder in which MOABB has all of a subject's files."""
    for folder in _download_folders():
        try:
            with guarded(folder, online=False):
                dataset.data_path(subject)
        except (NeedsDownload, OSError):
            continue
        return folder
    return None


def _fetch(dataset: Any, subject: int) -> list[Path]:
    if _folder_of(dataset, subject):
        return []
    folder = cache_folder() / "moabb"
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with guarded(folder, online=True):
            paths = dataset.data_path(subject)
    except Exception as error:
        raise OSError(
            f"MOABB could not download subject {subject} of {type(dataset).__name__} ({error}). Try again, "
            f"or fetch the files that its documentation names into {folder}, in MOABB's folder layout."
        ) from error
    return [
        Path(path) for path in (paths if isinstance(paths, list) else [paths]) if isinstance(path, str | Path)
    ]


def _sessions(dataset: Any, subject: int) -> dict[str, list[mne.io.BaseRaw]]:
    """Load each session's runs. MOABB has annotated them with the class names."""
    name, folder = type(dataset).__name__, _folder_of(dataset, subject)
    missing = DataNotFoundError(
        f"Subject {subject} of {name} is not on this computer. Run `sparsebci download {name}`."
    )
    if folder is None:
        raise missing
    try:
        with guarded(folder, online=False):
            sessions = {
                key: list(runs.values()) for key, runs in dataset.get_data([subject])[subject].items()
            }
            if name == ERRP:  # MOABB calls each run a session; there is one file for each day
                runs = [raw for raws in sessions.values() for raw in raws]
                shapes = {variable: shape for variable, shape, _ in whosmat(dataset.data_path(subject)[0])}
                n_first = np.prod(shapes["run"])
                sessions = {"1": runs[:n_first], "2": runs[n_first:]}
    except NeedsDownload:
        raise missing from None
    except Exception as error:
        raise ValueError(
            f"MOABB could not read subject {subject} of {name} ({error}). If a file under {folder} is "
            "damaged, delete it and download it again. Files that need unpickling are never read."
        ) from error
    return sessions


def _read(
    dataset: Any, subject: int, window: Window, classes: Sequence[str] | str | None = None
) -> mne.Epochs:
    name = type(dataset).__name__
    class_of = {mark: mark for mark in dataset.event_id}
    if set(class_of) == set(P300_CLASSES):
        class_of = ERRP_CLASSES if name == ERRP else P300_CLASSES
    valid = list(class_of.values())
    hands = ["left_hand", "right_hand"]
    classes = chosen_classes(classes or (hands if set(hands) <= set(valid) else valid[:2]), valid)

    # MOABB moves its annotations to the start of the set's interval, which for imagery is the cue.
    start = dataset.interval[0]
    lead = start if dataset.paradigm == "p300" or start < 0 else 0
    runs: list[Run] = []
    for session, raws in _sessions(dataset, subject).items():
        for number in range(1, len(raws) + 1):
            for run in _eeg_runs(raws.pop(0), name, runs[0].ch_names if runs else None):  # frees each in turn
                labels = [class_of.get(mark, "") for mark in run.labels]
                cues = run.cues - int(lead * run.sfreq)
                runs.append(replace(run, cues=cues, labels=labels, session=session, number=number))
    description = f"{name}, subject {subject}, {' against '.join(classes)}"
    return cut_epochs(at_lowest_rate(runs), classes, window, description)


def _eeg_runs(raw: mne.io.BaseRaw, name: str, ch_names: Sequence[str] | None) -> list[Run]:
    """Keep `ch_names`, or all EEG channels. The trigger channel goes, as the annotations repeat it."""
    check_size(name, len(raw.ch_names), raw.n_times)
    raw.pick("eeg", verbose="error")
    contents = continuous_contents(raw, raw.get_data(verbose="error"), name)
    own = standard_names([channel for channel in raw.ch_names if channel not in contents.not_eeg])
    if missing := set(ch_names or ()) - set(standard_names(raw.ch_names)):
        raise ValueError(f"Some runs of {name} lack {listed(sorted(missing))}, so they cannot be joined.")
    return with_channels(contents, list(ch_names or own))
