"""One subject of Brain Invaders 2012, a P300 game (Van Veen et al. 2019)."""

import mne
import numpy as np

from ..._problems import reading
from ...io.epoching import EVOKED, Run, Window, cut_epochs
from .base import DataSet, Remote, located, unless_at_hand

FILE = Remote(
    "https://raw.githubusercontent.com/Marco-Congedo/Eegle.jl/b7a6e5a7ce6f586d534c93e502d04b0a26c0d82b"
    "/data_examples/P300/subject_01_session_01.npz",
    "subject_01_session_01.npz",
    "776f70bdcf92238d66d1bc96f2d2e6d8778ceccc7a1e77c2eb3a87abb4b4c66e",
    megabytes=3.3,
)
COLUMNS = np.array("F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split())  # noqa: SIM905
CLASSES = ["nontarget", "target"]
SFREQ = 128.0
SETTLING_SAMPLES = 2000  # the amplifier's start-up swing, which a filter would smear into the trials
PAUSE_SECONDS = 3  # flashes follow within 1.2 s, blocks after 6 s


def read(subject: int, window: Window) -> mne.Epochs:
    [path] = located("bi2012", subject, [FILE])
    is_eeg = COLUMNS != "Fz"  # the ground
    with (
        reading(path, "the bi2012 recording, with arrays data (17 columns) and stim"),
        path.open("rb") as stream,
        np.load(stream, allow_pickle=False) as arrays,
    ):
        eeg = arrays["data"][SETTLING_SAMPLES:, is_eeg].T.astype(float) * 1e-6
        stimuli = arrays["stim"][SETTLING_SAMPLES:]
        cues = np.flatnonzero(stimuli)
        labels = [CLASSES[code - 1] for code in stimuli[cues]]
    blocks = 1 + np.cumsum(np.diff(cues, prepend=cues[:1]) > PAUSE_SECONDS * SFREQ)
    run = Run(FILE.path, eeg, SFREQ, COLUMNS[is_eeg].tolist(), cues, labels, number=blocks)
    return cut_epochs([run], CLASSES, window, "Brain Invaders 2012, subject 1, P300")


BI2012 = DataSet(
    name="bi2012",
    content="P300, target/non-target; 1 subject, 16 channels, 768 trials",
    terms="CC BY 4.0; cite Van Veen et al. 2019, doi:10.5281/zenodo.2649006",
    size="3 MB",
    subjects=(1,),
    window=EVOKED,
    read=read,
    missing=lambda subject, files: unless_at_hand([FILE], files),
)
