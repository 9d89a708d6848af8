"""Which of MOABB's data sets can be loaded rightly, and in which window. Checked against MOABB 1.7.2."""

from dataclasses import replace
from typing import Any

from ...io.epoching import EVOKED, IMAGERY, Window

_ASKS_ITS_HOST = (
    "MOABB asks its host for a list or a size at every load, and sparsebci loads from the disk alone"
)
# By the class name up to any underscore and suffix of letters: Lee2024 stands for Lee2024_TV too.
REFUSED = {
    "BNCI2003_004": "MOABB drops some of its trials and misplaces its cues. Load it as 'iva'",
    "BNCI2015_004": "MOABB misnames its classes, and times its trials from before the cue",
    "BNCI2020_002": "MOABB marks whole trials of 16 s, not the stimuli that evoke the potentials",
    "Kaneshiro2015": _ASKS_ITS_HOST,
    "Lee2024": _ASKS_ITS_HOST,
    "Stieger2021": _ASKS_ITS_HOST,
}


def check_name(name: str) -> None:
    """Refuse a set with a known fault, before MOABB is even imported."""
    if reason := REFUSED.get(name) or REFUSED.get(name.rpartition("_")[0]):
        raise ValueError(
            f"{name} cannot be loaded through MOABB: {reason}. "
            "Recordings that you open yourself can be passed to read_recording, as mne.io.Raw."
        )


def check_kind(name: str, dataset: Any) -> None:
    """Refuse a set that is no task of telling imagined movements or evoked potentials apart."""
    if dataset.paradigm not in ("imagery", "p300"):
        raise ValueError(f"{name} is a {dataset.paradigm} data set; only motor imagery, P300 and ErrP load.")
    if len(dataset.event_id) < 2:
        raise ValueError(f"MOABB gives {name} only one class, so there is nothing to decode.")


def default_window(dataset: Any) -> Window:
    """Take the usual window, unless it would run past the end of a short imagery trial."""
    if dataset.paradigm == "p300":
        return EVOKED
    start, end = dataset.interval
    length = end - max(start, 0)  # from the cue
    if length >= IMAGERY.tmax:
        return IMAGERY
    return replace(IMAGERY, tmin=max(0, length - (IMAGERY.tmax - IMAGERY.tmin)), tmax=length)
