"""BCI Competition IV, data set IIa (Brunner et al. 2008), from the competition's GDF or BNCI's .mat files."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import mne
import numpy as np

from ..._problems import DataNotFoundError, reading
from ...io.epoching import IMAGERY, Run, Window, cut_epochs
from ...io.formats.matlab import read_mat
from ...io.formats.mne_files import read_mne_file
from ..caps import IIA_22
from .base import DataSet, Remote, chosen_classes, not_found
from .folders import Files, files_at_hand

BNCI_URL = "https://lampx.tugraz.at/~bci/database/001-2014/"
LABELS_URL = "https://www.bbci.de/competition/iv/results/ds2a/true_labels.zip"
GDF_ARCHIVE, LABEL_ARCHIVE = "BCICIV_2a_gdf.zip", "true_labels.zip"
CLASSES = ("left", "right", "feet", "tongue")
SESSIONS = ("T", "E")
CUES = dict(zip(("769", "770", "771", "772"), CLASSES, strict=True))
UNKNOWN_CUE = "783"
CUE_DELAY = 2.0  # seconds after a trial's start
LABEL_FILE_BYTES = 20_000  # a label file has under 1 kB and a BNCI recording about 40 MB


@dataclass(frozen=True)
class _File:
    """A file on disk, or a member of the zip at `path`."""

    path: Path
    member: str | None = None

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        if self.member is None:
            yield self.path
            return
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, Path(self.member).name)
            with (
                reading(self.path, "a zip archive"),
                zipfile.ZipFile(self.path) as archive,
                archive.open(self.member) as source,
                copy.open("wb") as target,
            ):
                shutil.copyfileobj(source, target)
            yield copy


def _copies(name: str, loose: list[Path], archives: list[Path]) -> Iterator[_File]:
    """The files called `name`: first the loose ones, then those in the archives."""
    yield from map(_File, loose)
    for path in archives:
        with reading(path, "a zip archive"), zipfile.ZipFile(path) as archive:
            members = [member for member in archive.namelist() if Path(member).name == name]
        yield from (_File(path, member) for member in members)


def _locate(stem: str, files: Files) -> tuple[_File | None, _File | None, _File | None]:
    """Find a session's BNCI file, GDF file and label file. The first and last have the same name."""
    mats = files.get(f"{stem}.mat", [])
    small = [path for path in mats if path.stat().st_size < LABEL_FILE_BYTES]
    label_files = [path for path in small if "classlabel" in read_mat(path, "a MATLAB file")]
    for path in mats:
        if path not in label_files:
            return _File(path), None, None
    gdf = _copies(f"{stem}.gdf", files.get(f"{stem}.gdf", []), files.get(GDF_ARCHIVE, []))
    labels = _copies(f"{stem}.mat", label_files, files.get(LABEL_ARCHIVE, []))
    return None, next(gdf, None), next(labels, None)


def remotes(subject: int, files: Files) -> list[Remote]:
    """BNCI's form is the one to fetch: it comes by subject and holds its labels."""
    missing = []
    for session in SESSIONS:
        stem = f"A{subject:02d}{session}"
        bnci, gdf, labels = _locate(stem, files)
        if not (bnci or (gdf and (labels or session == "T"))):
            missing.append(Remote(f"{BNCI_URL}{stem}.mat", f"bnci/{stem}.mat", megabytes=43))
    return missing


def read(
    subject: int,
    window: Window,
    classes: Sequence[str] | str = CLASSES[:2],
    sessions: Sequence[str] = SESSIONS,
) -> mne.Epochs:
    classes, files = chosen_classes(classes, CLASSES), files_at_hand()
    if not sessions or not set(sessions) <= set(SESSIONS):
        raise ValueError(f"sessions must be ['T'], ['E'] or both; got {sessions!r}.")
    runs: list[Run] = []
    for session in filter(sessions.__contains__, SESSIONS):
        stem = f"A{subject:02d}{session}"
        bnci, gdf, labels = _locate(stem, files)
        if bnci:
            found = _bnci_runs(bnci.path)
        elif gdf:
            found = _gdf_runs(gdf, labels)
        else:
            error = not_found("iia", subject, remotes(subject, files))
            hint = f" The {stem}.mat at hand holds only labels, and needs {stem}.gdf." if labels else ""
            raise DataNotFoundError(f"{error}{hint}")
        runs += [replace(run, session=session, number=number) for number, run in enumerate(found, start=1)]
    description = f"BCI Competition IV IIa, A{subject:02d}, {' against '.join(classes)}"
    return cut_epochs(runs, classes, window, description)


def _bnci_runs(path: Path) -> list[Run]:
    expected = "a session of data set IIa, with its runs in the variable data"
    variables = read_mat(path, expected)
    runs = []
    with reading(path, expected):
        for run in [variables["data"]] if isinstance(variables["data"], dict) else variables["data"]:
            if np.size(run["trial"]):  # the first runs record eye movements
                cues = np.ravel(run["trial"]).astype(int) - 1 + round(CUE_DELAY * run["fs"])
                labels = [CLASSES[int(code) - 1] for code in np.ravel(run["y"])]
                eeg = run["X"][:, range(len(IIA_22))].T * 1e-6  # three EOG channels follow
                runs.append(Run(path.name, eeg, float(run["fs"]), IIA_22, cues, labels))
        if not runs:
            raise ValueError("no run has trials")
    return runs


def _gdf_runs(gdf: _File, label_file: _File | None) -> list[Run]:
    with gdf.on_disk() as path:
        parts = read_mne_file(path).runs
    marks = [mark for part in parts for mark in part.labels if mark in CUES or mark == UNKNOWN_CUE]
    if len(parts[0].ch_names) != len(IIA_22) + 3 or not marks:
        raise ValueError(
            f"{path.name} is not a session of data set IIa, which has 25 channels and cues 769-783."
        )
    labels = iter(
        _withheld_labels(path, label_file, len(marks)) if UNKNOWN_CUE in marks else map(CUES.get, marks)
    )
    runs = []
    for part in parts:
        cues = part.cues[np.isin(part.labels, [*CUES, UNKNOWN_CUE])]
        if len(cues):
            eeg = part.eeg[: len(IIA_22)]
            runs.append(Run(path.name, eeg, part.sfreq, IIA_22, cues, [str(next(labels)) for _ in cues]))
    return runs


def _withheld_labels(gdf: Path, label_file: _File | None, n_cues: int) -> list[str]:
    if label_file is None:
        raise DataNotFoundError(
            f"{gdf.name} does not say which class each cue is. It needs {gdf.stem}.mat from {LABELS_URL}: "
            "put that zip, or the file, beside it. Or pass sessions=['T']."
        )
    with label_file.on_disk() as path:
        codes = np.ravel(read_mat(path, "IIa's true labels").get("classlabel", []))
    if len(codes) != n_cues or not np.isin(codes, (1, 2, 3, 4)).all():
        raise ValueError(
            f"{path.name} should hold a label from 1 to 4 for each of the {n_cues} cues of {gdf.name}, "
            f"but has {len(codes)} values. Fetch it again from {LABELS_URL}."
        )
    return [CLASSES[int(code) - 1] for code in codes]


IIA = DataSet(
    name="iia",
    content="BCI Competition IV IIa: imagined left/right/feet/tongue; 9 subjects, 22 channels, 576 trials",
    terms="CC BY-ND 4.0; cite Brunner et al. 2008",
    size="about 85 MB a subject",
    subjects=range(1, 10),
    window=IMAGERY,
    read=read,
    missing=remotes,
)
