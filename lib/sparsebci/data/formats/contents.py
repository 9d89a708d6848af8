"""What every file format is read into, and the rules that the formats share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..epoching import Run
from ..problems import listed

VOLTS_IN = {"v": 1.0, "mv": 1e-3, "uv": 1e-6, "µv": 1e-6, "μv": 1e-6, "nv": 1e-9}
VOLTS_IN |= {"volts": 1.0, "millivolts": 1e-3, "microvolts": 1e-6}

# Most formats call every channel EEG, so the name has to decide.
_KINDS = {
    "marker": r"^(markers?|triggers?|trig|trg|status|stim|sti|stimulus|events?|labels?|class)(?![a-z])",
    "time": r"time|^t$|^sec(ond)?s$|^date",
    "EOG": r"eog|^[lr]oc\b",
    "ECG or EMG": r"e[ck]g|emg",
    "motion": r"^acc|gyro|^mag(net|[\W_]*[xyz])|^[xyz]$",
    "counter": r"index|counter|^samples?\b|^packet|^id$|^epoch$|^trial$|^unnamed",
    "auxiliary": r"aux|^other|^analog|^digital|^not used|^validation|batt",
    "body sensor": r"^ppg|^gsr|^resp|^temp(?!oral)|^exg\d$|^erg\d",
}


@dataclass
class Contents:
    """One file: all its numeric channels, with the events under the file's own names."""

    runs: list[Run]  # one for each unbroken stretch, or for each trial of an epoched file
    not_eeg: dict[str, str] = field(default_factory=dict)  # channel name -> what it is instead
    epoch_span: tuple[float, float] | None = None  # first and last second, if the file is epoched


def kind_of(name: str) -> str | None:
    """Say what a channel is if its name shows that it is not EEG."""
    return next((kind for kind, pattern in _KINDS.items() if re.search(pattern, name.strip().lower())), None)


def not_eeg_by_name(names: Sequence[str]) -> dict[str, str]:
    return {name: kind for name in names if (kind := kind_of(name))}


def event_name(value: object) -> str:
    """Spell an event one way, so that 1, 1.0 and ' 1' are the same."""
    text = " ".join(str(value).split())
    return re.sub(r"^(-?\d+)[.,]0*$", r"\1", text)


def onsets(column: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Find the samples at which a marker column or trigger channel changes to something other than 0."""
    changes = np.flatnonzero(np.r_[True, column[1:] != column[:-1]])
    names = [event_name(value) for value in column[changes]]
    is_event = [name not in ("", "0", "-0") for name in names]
    return changes[is_event], [name for name, keep in zip(names, is_event, strict=True) if keep]


def named_marker(marker: str, names: Sequence[str], file_name: str) -> str:
    """Find the channel, column or stream that the user named as `marker`."""
    for name in names:
        if name.strip().lower() == str(marker).strip().lower():
            return name
    raise ValueError(f"{file_name} has no marker={marker!r}. Choose from: {listed(names, 80)}.")


def pauses(seconds: np.ndarray) -> np.ndarray:
    """Find where time stamps jump by over a second, more than a radio link's jitter explains."""
    return np.flatnonzero(np.abs(np.diff(seconds)) > 1) + 1
