"""EEG as a table, one row a sample, as headsets' programs write it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._problems import option, warn
from ..clock import Clock
from ..counters import counted
from ..kinds import MARKER, NOT_NUMBERS, TIME, is_electrode, not_eeg_by_name
from ..stamps import read_clock
from .contents import VOLTS_IN, Contents
from .markers import named_marker
from .speller import with_flashes
from .table import Table, unit_of
from .text_events import marker_columns, notes_between_samples, table_events
from .text_time import counts_rows, runs_like_a_clock, stated_rate, time_stamps

DISTINCT_STAMPS = 0.8  # if a greater share of the stamps differ, they tell the samples apart
ZERO_SHARE, FEWEST_ZERO_CHANNELS = 0.6, 4  # so many channels are not all 0 at once by chance


def table_contents(
    table: Table, marker: str | int | None, sfreq: float | None, breaks: Sequence[int] = ()
) -> Contents:
    """Find a table's samples, clock and events. A row with no EEG in it may hold an event.

    `breaks` are the rows at which another recording starts.
    """
    names = list(table.cells.columns)
    numbers = {name: table.numbers(name) for name in names}
    not_eeg = _not_eeg(table, numbers)
    markers = marker_columns(table, not_eeg) if marker is None else [named_marker(marker, names, table.name)]
    not_eeg |= dict.fromkeys(markers, MARKER)
    measured = _likely_eeg(names, not_eeg)
    is_sample = _rows_of_samples(table, {name: numbers[name] for name in measured})

    times = [name for name in names if not_eeg.get(name) == TIME]
    stated = stated_rate(table, numbers)
    stamps = time_stamps(table, times, is_sample, sfreq or stated)
    if (is_repeat := _rows_sent_twice(table, stamps, is_sample)).any():
        warn(f"{table.name}: left out {is_repeat.sum()} rows that repeat earlier ones, time and all.")
        return table_contents(replace(table, cells=table.cells[~is_repeat]), marker, sfreq)

    notes = notes_between_samples(table, is_sample, markers, times)
    counts = counted(
        numbers[name][is_sample] for name in names if not (is_electrode(name) or name in markers)
    )
    if stamps is None:
        clock = _clock_of_rows(table.name, is_sample, notes, counts, sfreq or stated)
    else:
        clock = read_clock(table.name, _stamps_of_samples(stamps, is_sample), counts, stated, sfreq)

    signal = np.array([numbers[name][is_sample] * VOLTS_IN.get(unit_of(name), 1e-6) for name in names])
    contents = Contents(
        table.name,
        signal,
        names,
        clock,
        table_events(table, markers, notes, is_sample, stamps, clock),
        not_eeg,
        breaks=[1, *breaks] if _starts_with_zeros(signal[:, 0], names, measured) else breaks,
        are_named=table.has_header,
        faults=table.faults(is_sample),
        lines=table.cells.index.to_numpy()[is_sample],
    )
    return with_flashes(contents, marker, names, lambda name: numbers[name][is_sample])


def _not_eeg(table: Table, numbers: dict[str, np.ndarray]) -> dict[str, str]:
    """Find the columns that a name rules out, the clocks, and those with few numbers in them."""
    not_eeg = not_eeg_by_name(list(numbers))
    most = max(np.isfinite(values).sum() for values in numbers.values())
    for name, values in numbers.items():
        if name in not_eeg or is_electrode(name):
            continue
        if runs_like_a_clock(table, name, values):
            not_eeg[name] = "counter" if counts_rows(values) else TIME
        elif np.isfinite(values).sum() < most / 2:
            not_eeg[name] = NOT_NUMBERS
    return not_eeg


def _likely_eeg(names: list[str], not_eeg: dict[str, str]) -> list[str]:
    return list(filter(is_electrode, names)) or [name for name in names if name not in not_eeg] or names


def _rows_of_samples(table: Table, measured: dict[str, np.ndarray]) -> np.ndarray:
    is_sample = np.logical_or.reduce([np.isfinite(values) for values in measured.values()])
    if is_sample.sum() < 2:
        fault = table.fault(next(iter(measured)), ~is_sample)
        raise ValueError(fault or f"{table.name} has no rows of samples.")
    return is_sample


def _rows_sent_twice(table: Table, stamps: np.ndarray | None, is_sample: np.ndarray) -> np.ndarray:
    """Where the stamps tell the samples apart, rows that come again are a packet that was sent twice."""
    none = np.zeros_like(is_sample)
    if stamps is None or not DISTINCT_STAMPS < len(np.unique(stamps[is_sample])) / is_sample.sum() < 1:
        return none
    is_repeat = table.cells.duplicated().to_numpy() & is_sample
    has_packet = (is_repeat[1:] & is_repeat[:-1] & (np.diff(stamps) > 0)).any()
    return is_repeat if has_packet else none


def _stamps_of_samples(stamps: np.ndarray, is_sample: np.ndarray) -> np.ndarray:
    """Fill in the stamps that some samples lack."""
    is_known = np.isfinite(stamps) & is_sample
    return np.interp(np.flatnonzero(is_sample), np.flatnonzero(is_known), stamps[is_known])


def _clock_of_rows(
    name: str, is_sample: np.ndarray, notes: np.ndarray, counts: np.ndarray | None, rate: float | None
) -> Clock:
    """With no stamps or counter to say otherwise, a row with neither EEG nor an event is a lost sample."""
    if not rate:
        raise ValueError(
            f"{name} states no sampling rate, and has no time column that shows one. "
            f"Pass {option('sfreq')} in Hz."
        )
    rows = np.cumsum(is_sample | (notes == ""))[is_sample]
    return Clock.steady(rate, rows - rows[0] if counts is None else counts)


def _starts_with_zeros(first_sample: np.ndarray, names: list[str], measured: list[str]) -> bool:
    """OpenBCI starts with a row of zeros, millivolts from the next sample. A filter would ring."""
    is_zero = first_sample[np.isin(names, measured)] == 0
    return len(measured) >= FEWEST_ZERO_CHANNELS and is_zero.mean() > ZERO_SHARE
