"""PhysioNet's EEG Motor Movement/Imagery set (Schalk et al. 2004)."""

from dataclasses import replace
from functools import cache
from importlib import resources
from pathlib import Path

import mne

from ..._problems import listed, warn
from ...io.channels import standard_names
from ...io.epoching import IMAGERY, Run, Window, at_lowest_rate, cut_epochs
from ...io.formats.mne_files import read_mne_file
from .base import DataSet, Remote, not_found, unless_at_hand
from .folders import Files, files_at_hand

URL = "https://physionet.org/files/eegmmidb/1.0.0/"

TASKS = {"left-right": (4, 8, 12), "fists-feet": (6, 10, 14), "imagery-rest": (4, 8, 12)}
# The marks T1 and T2 mean different movements in different runs, and T0 is the rest between them.
CLASSES = {
    "left-right": {"T1": "left", "T2": "right"},
    "fists-feet": {"T1": "fists", "T2": "feet"},
    "imagery-rest": {"T1": "imagery", "T2": "imagery", "T0": "rest"},
}


def _file_names(subject: int, task: str) -> dict[int, str]:
    if task not in TASKS:
        raise ValueError(f"task must be one of {listed(TASKS)}; got {task!r}.")
    return {number: f"S{subject:03d}R{number:02d}.edf" for number in TASKS[task]}


@cache
def _checksums() -> dict[str, str]:
    """MNE ships the SHA-256 of every file of this set."""
    registry = resources.files("mne") / "data" / "eegbci_checksums.txt"
    lines = registry.read_text().splitlines() if registry.is_file() else []
    return dict(line.split() for line in lines if line.strip())


def remotes(subject: int, files: Files, task: str | None = None) -> list[Remote]:
    names = [name for each in ([task] if task else TASKS) for name in _file_names(subject, each).values()]
    paths = [f"S{subject:03d}/{name}" for name in dict.fromkeys(names)]
    return unless_at_hand([Remote(URL + path, path, _checksums().get(path), 2.6) for path in paths], files)


def read(subject: int, window: Window, task: str = "left-right") -> mne.Epochs:
    return cut_epochs(read_runs(subject, task), task.split("-"), window, _description(subject, task))


def read_runs(subject: int, task: str) -> list[Run]:
    """The task's runs that are at hand, unbroken and unfiltered."""
    files, names = files_at_hand(), _file_names(subject, task)
    missing = [name for name in names.values() if name not in files]
    if len(missing) == len(names):
        raise not_found("physionet", subject, remotes(subject, files, task))
    if missing:
        warn(f"{_description(subject, task)}: {listed(missing)} not found; using the other runs.")
    runs = [_read_run(files[name][0], number, task) for number, name in names.items() if name in files]
    return at_lowest_rate(runs)


def _description(subject: int, task: str) -> str:
    return f"PhysioNet S{subject:03d}, {task.replace('-', ' against ')}"


def _read_run(path: Path, number: int, task: str) -> Run:
    run = read_mne_file(path).runs[0]
    labels = [CLASSES[task].get(mark, "rest") for mark in run.labels]
    return replace(run, ch_names=standard_names(run.ch_names), labels=labels, number=number)


PHYSIONET = DataSet(
    name="physionet",
    content="Imagined left/right fist, fists/feet, or imagery/rest; 109 subjects, 64 channels, 45-90 trials",
    terms="ODC-By 1.0; cite Schalk et al. 2004 and Goldberger et al. 2000",
    size="15 MB a subject",
    subjects=range(1, 110),
    window=IMAGERY,
    read=read,
    missing=remotes,
)
