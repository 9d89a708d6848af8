"""EEG as text, one row a sample, as Muse and OpenBCI write it."""

import re
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from ..epoching import Run
from ..problems import tell
from .contents import VOLTS_IN, Contents, kind_of, named_marker, not_eeg_by_name, onsets, pauses
from .table import Table, read_table

_STATED_RATE = re.compile(
    r"sampl\w*[ _]*(?:rate|freq\w*)[^\d\n]*(\d+(?:[.,]\d{1,2}(?!\d)|\.\d+)?)", re.IGNORECASE
)
_UNIT = re.compile(r"[(\[]\s*(\w+)\s*[)\]]$")
_SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9}
LOWEST_RATE, HIGHEST_RATE = 20, 20_000  # a factor of 1000, so that only one unit of time fits


def read_text(
    path: Path, is_wanted: Callable[[str, str | None], bool], marker: str | None, sfreq: float | None
) -> Contents:
    """Read a table. Only columns for which `is_wanted(name, kind)` holds need to be numbers."""
    table = read_table(path)
    names = list(table.cells.columns)
    markers = _marker_columns(names) if marker is None else [named_marker(marker, names, path.name)]
    not_eeg = not_eeg_by_name(names) | dict.fromkeys(markers, "marker")
    signal = np.full((len(names), len(table.cells)), np.nan)
    for row, name in zip(signal, names, strict=True):
        if is_wanted(name, not_eeg.get(name)):
            if (values := table.numbers(name)) is None:
                not_eeg[name] = "not numbers"
            else:
                row[:] = values * VOLTS_IN.get(_unit_of(name), 1e-6)

    events = [onsets(_marker_cells(table, name)) for name in markers]
    cues = np.array([cue for samples, _ in events for cue in samples], int)
    marks = [mark for _, some in events for mark in some]

    stated = _STATED_RATE.search(table.preamble)
    sfreq = sfreq or (float(stated[1].replace(",", ".")) if stated else None)
    seconds = _seconds(table, rate_is_known=bool(sfreq))
    breaks = [] if seconds is None else list(pauses(seconds))
    if not np.nan_to_num(signal[:, 0]).any():  # OpenBCI starts with zeros, millivolts from the next sample
        breaks.append(1)
    run = Run(path.name, signal, sfreq or _rate(seconds, path.name), names, cues, marks)
    return Contents(run.split(breaks), not_eeg)


def _unit_of(name: str) -> str:
    match = _UNIT.search(name)
    return match[1].lower() if match else ""


def _marker_columns(names: list[str]) -> list[str]:
    # Some versions of the OpenBCI GUI call the marker "Other"; it follows the time stamp.
    after_time = [name for before, name in pairwise(names) if before.lower() == "timestamp"]
    named = [name for name in names if kind_of(name) == "marker"]
    return named or [name for name in after_time if name.lower().startswith("other")]


def _marker_cells(table: Table, column: str) -> np.ndarray:
    cells = table.cells[column].fillna("").astype(str).str.strip()
    return cells.mask(cells.str.lower().isin(["nan", "na", "n/a", "null", "-"]), "").to_numpy()


def _seconds(table: Table, rate_is_known: bool) -> np.ndarray | None:
    """Return the first usable time column in seconds."""
    for name in table.cells.columns:
        if kind_of(name) != "time" or len(table.cells) < 2:
            continue
        cells = table.cells[name]
        if ":" in str(cells.iloc[0]):
            # Day and month may be mixed up here: that can add a pause at midnight, and no more.
            dates = pd.to_datetime(cells.str.replace(",", "."), errors="coerce", format="mixed", utc=True)
            if dates.notna().all():
                return (dates - dates.iloc[0]).dt.total_seconds().to_numpy()
            continue
        try:
            stamps = table.numbers(name)
        except ValueError:
            if rate_is_known:
                continue
            raise
        if stamps is None:
            continue
        steps = np.diff(stamps)
        if _unit_of(name) in _SECONDS_IN:
            return stamps * _SECONDS_IN[_unit_of(name)]
        if (steps == 1).all():  # milliseconds at 1000 Hz, or a row count at any rate
            continue
        step = np.median([part.mean() for part in np.array_split(steps, max(1, len(steps) // 250))])
        for unit in _SECONDS_IN.values():
            if 1 / HIGHEST_RATE < step * unit <= 1 / LOWEST_RATE:
                return stamps * unit
    return None


def _rate(seconds: np.ndarray | None, file_name: str) -> float:
    """Estimate the sampling rate, leaving pauses out."""
    steps = np.array([]) if seconds is None else np.delete(np.diff(seconds), pauses(seconds) - 1)
    if steps.sum() <= 0 or (steps == 0).mean() > 0.97:  # a spreadsheet may have rounded them to seconds
        raise ValueError(
            f"{file_name} states no sampling rate, and has no time column that shows one. Pass sfreq= in Hz."
        )
    rate = len(steps) / steps.sum()
    # A device's clock is off by a little; its runs should still get the same rate.
    if abs(rate - round(rate)) < 0.002 * rate:
        return float(round(rate))
    tell(f"{file_name}: the time column gives {rate:.2f} Hz. If samples were lost, pass the true sfreq=.")
    return float(rate)
