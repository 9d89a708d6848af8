"""The Berlin group's competition files: samples in ``cnt``, cues in ``mrk``, the rest in ``nfo``."""

from pathlib import Path
from typing import Any

import numpy as np

from ..._problems import check_size, reading
from ..clock import Clock
from ..kinds import not_eeg_by_name
from .contents import Contents
from .markers import Cues, event_name
from .matlab_variables import Variables

VOLTS_A_COUNT = 1e-7
UNLABELLED = "unlabelled"  # a competition's test trials


def is_berlin(variables: Variables) -> bool:
    return isinstance(variables.get("cnt"), np.ndarray) and isinstance(variables.get("nfo"), dict)


def read_berlin(path: Path, variables: Variables, sfreq: float | None) -> Contents:
    """Read a recording. An event such as "1/left" may be asked for by its number or by its name."""
    counts, about = variables["cnt"], variables["nfo"]
    check_size(path.name, 1, counts.size)
    with reading(path, "a competition's recording, with the variables cnt, mrk and nfo"):
        names = [str(name).strip() for name in np.ravel(about["clab"])]
        if counts.ndim != 2 or counts.shape[1] != len(names):
            raise ValueError(f"cnt has the shape {counts.shape}, but nfo names {len(names)} channels")
        clock = Clock.steady(float(sfreq or about["fs"]), np.arange(len(counts)))
        events = {"mrk": _cues(variables["mrk"], about)} if "mrk" in variables else {}
    # The competitions tell users to turn the counts into microvolts, and some save them so.
    are_counts = counts.dtype.kind in "iu" or np.array_equal(counts, counts.round())
    volts = counts.T * np.float64(VOLTS_A_COUNT if are_counts else 1e-6)
    return Contents(path.name, volts, names, clock, events, not_eeg_by_name(names))


def _cues(marks: dict[str, Any], about: dict[str, Any]) -> Cues:
    ticks = np.ravel(marks["pos"]).astype(int) - 1  # MATLAB counts from 1
    codes = np.atleast_1d(np.asarray(marks.get("y", np.full(len(ticks), np.nan)), float))
    if codes.ndim == 2:  # a row a class, with 1 for its trials
        codes = np.where(codes.any(axis=0), codes.argmax(axis=0) + 1, np.nan)
    if len(codes) != len(ticks):
        raise ValueError(f"mrk has {len(ticks)} cues but {len(codes)} labels")
    classes = np.ravel(marks.get("className", about.get("classes", [])))
    numbers = [-1, 1] if (codes < 0).any() else range(1, len(classes) + 1)
    names = {number: f"{number}/{name}" for number, name in zip(numbers, classes, strict=False)}
    return ticks, [UNLABELLED if np.isnan(code) else event_name(names.get(code, code)) for code in codes]
