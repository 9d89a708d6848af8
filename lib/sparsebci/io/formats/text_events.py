"""The events of a text table: in marker columns, or on rows of their own between the samples."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ..clock import Clock
from ..kinds import MARKER, NOT_NUMBERS, marker_names, words_of
from .markers import Cues, event_name, onsets
from .table import Table

MARKER_CHANGES = 0.1  # a nameless last column that changes in a smaller share of the rows holds markers
LATEST_CODE = 2  # seconds by which OpenViBE may write a code late; a date further off is on another clock


def marker_columns(table: Table, not_eeg: dict[str, str]) -> list[str]:
    """Find the columns that hold the events: by name, or else by place and content."""
    names = list(table.cells.columns)
    if named := marker_names([name for name in names if not_eeg.get(name) == MARKER]):
        return named
    # Some versions of the OpenBCI GUI call the marker "Other"; it follows the time stamp.
    found = [name for one, name in pairwise(names) if one.lower() == "timestamp" and name.startswith("Other")]
    found += [name for name in names if not_eeg.get(name) == NOT_NUMBERS and _holds_words(table, name)]
    if not table.has_header and names[-1] not in not_eeg and _seldom_changes(table.texts(names[-1])):
        found.append(names[-1])
    return list(dict.fromkeys(found))


def _holds_words(table: Table, column: str) -> bool:
    return np.isnan(table.numbers(column)).all() and table.cells[column].nunique() > 1


def _seldom_changes(texts: np.ndarray) -> bool:
    return np.mean(texts[1:] != texts[:-1]) < MARKER_CHANGES


def notes_between_samples(
    table: Table, is_sample: np.ndarray, markers: list[str], times: list[str]
) -> np.ndarray:
    """Return the event on each row that has no EEG, and "" for every other row."""
    between = replace(table, cells=table.cells[~is_sample])
    columns = [name for name in table.cells.columns if name not in times]
    texts = {name: between.texts(name) for name in columns}
    is_text = {name: np.isnan(between.numbers(name)) for name in columns}
    notes = np.full(len(is_sample), "", object)
    for number, row in enumerate(np.flatnonzero(~is_sample)):
        cells = {name: mark for name in columns if (mark := event_name(texts[name][number]))}
        notes[row] = _note(cells, markers, all(is_text[name][number] for name in cells))
    return notes


def _note(cells: dict[str, str], markers: list[str], are_text: bool) -> str:
    """Take a row's markers, or else its only filled cell, if that is text."""
    marks = [mark for name, mark in cells.items() if name in markers and mark != "0"]
    return ";".join(marks or (cells.values() if are_text and len(cells) == 1 else ()))


def table_events(
    table: Table,
    markers: list[str],
    notes: np.ndarray,
    is_sample: np.ndarray,
    stamps: np.ndarray | None,
    clock: Clock,
) -> dict[str, Cues]:
    """Return each marker column's cues. Those on rows of their own count as the first column's."""
    numbering = [name for name in table.cells.columns if re.match("trial|epoch|block", words_of(name))]
    trials = [table.texts(name)[is_sample] for name in numbering]
    events = {name: _column_events(table, name, is_sample, clock, trials) for name in markers}
    if (rows := np.flatnonzero(notes != "")).size:
        ticks = np.r_[clock.ticks, clock.ticks[-1] + 1][np.cumsum(is_sample)[rows]]  # of the next sample
        if stamps is not None and not len(clock.restarts):
            is_timed = np.isfinite(stamps[rows])
            ticks[is_timed] = clock.at(stamps[rows][is_timed], table.name)
        source = markers[0] if markers else "rows"
        own_ticks, marks = events.get(source, (ticks[:0], []))
        events[source] = np.r_[own_ticks, ticks], marks + list(map(event_name, notes[rows]))
    return events


def _column_events(
    table: Table, column: str, is_sample: np.ndarray, clock: Clock, trials: list[np.ndarray]
) -> Cues:
    ticks, marks = onsets(table.texts(column)[is_sample], clock, trials, table.name)
    rows = np.searchsorted(clock.ticks, ticks)
    if len(clock.restarts):
        if np.isin(rows, [0, *clock.restarts]).all():  # epochs, each timed from its cue
            return ticks - np.rint(clock.seconds[rows].clip(max=0) * clock.sfreq).astype(int), marks
    elif words_of(column) == "event id" and len(rows):
        seconds, codes = _dated_codes(table, column, is_sample)
        if codes and np.isfinite(seconds).all() and abs(seconds[0] - clock.seconds[rows[0]]) < LATEST_CODE:
            return clock.at(seconds, table.name), codes
    return ticks, marks


def _dated_codes(table: Table, column: str, is_sample: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """OpenViBE gives each code its own time, since it may write a code some rows late."""
    dates = [name for name in table.cells.columns if words_of(name) == "event date"]
    if not dates:
        return np.zeros(0), []
    codes, times = [], []
    for joined, dated in zip(table.texts(column)[is_sample], table.texts(dates[0])[is_sample], strict=True):
        if joined:
            for code, time in zip(joined.split(":"), dated.split(":"), strict=False):
                codes.append(event_name(code))
                times.append(time.replace(",", "."))
    return pd.to_numeric(np.array(times, object), errors="coerce"), codes
