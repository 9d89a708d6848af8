"""UAM's P300 speller database (Yáñez-Suárez et al. 2011), as the epochs of Vo et al. 2018."""

from functools import cache
from importlib import resources

import mne
import numpy as np
import pandas as pd

from ..._problems import reading, warn
from ...io.channels import eeg_info
from ...io.epoching import EVOKED, Window, as_epochs
from ...io.formats.matlab import read_mat
from .base import DataSet, Remote, located, unless_at_hand

URL = (
    "https://raw.githubusercontent.com/voanhkha/Subject-Independent-ERP-based-BCI"
    "/5be0e0e7fff875cdb75eeb5cba9cd3255361e669/TrainCharacters/"
)
CLASSES = ["nontarget", "target"]
N_CHANNELS, N_TIMES = 10, 14
SFREQ = 256 / 12  # nominal: the files state no rate, and a trial lasts about 0.65 s
# The files hold no times, but a trial's samples recur in the next, 4 places earlier. The pause is nominal.
FLASH_STEP, LETTER_STEP = 4, 801
UNCALIBRATED = "arbitrary units, nominal rate"
EXPECTED = "one character of the akimpech set, with x (140 columns), y and code"


@cache
def _characters() -> dict[str, list[Remote]]:
    """Each subject's files, in time order."""
    files: dict[str, list[Remote]] = {}
    for line in (resources.files(__package__) / "akimpech.sha256").read_text().splitlines():
        checksum, name = line.split()
        files.setdefault(name.partition("_")[0], []).append(Remote(URL + name, name, checksum, 0.2))
    return files


def read(subject: str, window: Window) -> mne.Epochs:
    paths = located("akimpech", subject, _characters()[subject])
    if (tuple(window.band or ()), window.tmin, window.tmax) != (EVOKED.band, EVOKED.tmin, EVOKED.tmax):
        warn("akimpech holds ready-cut epochs at 0.1-20 Hz: band, tmin and tmax have no effect.")
    trials, tables = [], []
    for number, path in enumerate(paths, 1):
        variables = read_mat(path, EXPECTED)
        with reading(path, EXPECTED):
            trials.append(variables["x"].reshape(len(variables["y"]), N_CHANNELS, N_TIMES))
            codes = variables["code"].astype(int).reshape(len(variables["y"]))
        labels = np.where(variables["y"] > 0, CLASSES[1], CLASSES[0])
        samples = LETTER_STEP * (number - 1) + FLASH_STEP * np.arange(len(codes))
        columns = {"sample": samples, "label": labels, "session": "1", "run": number, "code": codes}
        tables.append(pd.DataFrame(columns))
    table = pd.concat(tables, ignore_index=True)
    names = [f"ch{number + 1}" for number in range(N_CHANNELS)]  # their order on the head is unconfirmed
    info = eeg_info(names, SFREQ, f"UAM P300 speller, {subject} ({UNCALIBRATED})")
    epochs = as_epochs(np.concatenate(trials), info, table, CLASSES, 0.0)
    epochs.metadata["code"], epochs.metadata["letter"] = table["code"], table["run"] - 1
    return epochs


AKIMPECH = DataSet(
    name="akimpech",
    content="P300 speller epochs, target/non-target; 25 subjects, 10 channels, 2,880 trials",
    terms="No licence text: for research, do not redistribute; cite Yáñez-Suárez et al. 2011, Vo et al. 2018",
    size="3 MB a subject",
    subjects=tuple(_characters()),
    window=EVOKED,
    read=read,
    missing=lambda subject, files: unless_at_hand(_characters()[subject], files),
)
