"""Error potentials while watching a cursor: BNCI Horizon's set 013-2015 (Chavarriaga and Millán 2010)."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import mne
import numpy as np

from ..._problems import reading
from ...io.channels import standard_names
from ...io.epoching import EVOKED, Run, Window, cut_epochs
from ...io.formats.matlab import read_mat
from .base import DataSet, Remote, chosen_classes, located, unless_at_hand

NAME = "BNCI2015_013"  # as MOABB calls it
URL = "https://lampx.tugraz.at/~bci/database/013-2015/"
CLASSES = ("correct", "error")
CUES = {5: "correct", 10: "correct", 6: "error", 9: "error"}
EXPECTED = f"one day of {NAME}, with its runs in the variable run"


def _days(subject: int) -> list[Remote]:
    names = [f"Subject{subject:02d}_s{day}.mat" for day in (1, 2)]
    return [Remote(URL + name, name, megabytes=270) for name in names]


def read(subject: int, window: Window, classes: Sequence[str] | str | None = None) -> mne.Epochs:
    classes, runs = chosen_classes(classes or "all", CLASSES), _runs(located(NAME, subject, _days(subject)))
    return cut_epochs(runs, classes, window, f"{NAME}, subject {subject}, {' against '.join(classes)}")


def _runs(days: list[Path]) -> Iterator[Run]:
    """One at a time, so that only one day is in memory."""
    layouts = set()
    for day, path in enumerate(days, start=1):
        stored = read_mat(path, EXPECTED).get("run", [])
        with reading(path, EXPECTED):
            runs = [stored] if isinstance(stored, dict) else list(stored)
            if not runs:
                raise ValueError("it has none")
        del stored
        for number in range(1, len(runs) + 1):
            with reading(path, EXPECTED):
                eeg, header = map(runs.pop(0).__getitem__, ("eeg", "header"))
                names = standard_names(list(map(str, header["Label"][:-1])))  # the last is the trigger
                cues = np.ravel(header["EVENT"]["POS"]).astype(int) - 1  # MATLAB counts from 1
                labels = [CUES.get(code, "") for code in np.ravel(header["EVENT"]["TYP"]).tolist()]
                volts, rate = eeg[:, range(len(names))].T * 1e-6, float(header["SampleRate"])
                layouts.add((rate, *names))
                if len(layouts) > 1 or len(cues) != len(labels):
                    raise ValueError(f"the channels, rate or events of run {number} do not fit")
            yield Run(path.name, volts, rate, names, cues, labels, str(day), number)


ERRP = DataSet(
    name=NAME,
    content="Error potentials, correct/error; 6 subjects, 64 channels, two days",
    terms="CC BY-NC-ND 4.0; cite Chavarriaga and Millán 2010",
    size="about 540 MB a subject",
    subjects=range(1, 7),
    window=EVOKED,
    read=read,
    missing=lambda subject, files: unless_at_hand(_days(subject), files),
)
