"""Events that are kept outside a recording, in a table."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import mne
import numpy as np
import pandas as pd

from .._problems import listed, option_name, warn
from .events import Events, n_found
from .formats.contents import Contents
from .formats.markers import BREAK, event_name, named_marker
from .formats.table import Table, read_table, unit_of
from .formats.text_time import SECONDS_IN
from .kinds import words_of

EventTable: TypeAlias = (
    str | os.PathLike | pd.DataFrame | dict | mne.Annotations | Sequence[tuple[float, str]]
)

_ONSETS = (r"onset|start", r"latency|time|seconds|t$", r"sample")  # in order of preference
_LABELS = (r"trial type|label|class|condition", r"value|marker|event|trigger|stim|code|description|type", r"")
_NOT_LABELS = r"\b(duration|offset|end|stop|index|onset|latency|time\w*|sample|unnamed)\b"
_BAD = re.compile(r"BAD(?![a-z])|bad_")


def as_table(given: Any) -> Table:
    """Take a path, a DataFrame or dict of columns, MNE's annotations, or a list of (onset, label)."""
    if isinstance(given, str | os.PathLike):
        if not (path := Path(given).expanduser()).is_file():
            raise FileNotFoundError(f"There is no table of events {path}.")
        return read_table(path)
    if isinstance(given, mne.Annotations):
        given = {"onset": given.onset, "label": list(given.description)}
    try:
        cells = pd.DataFrame(given if isinstance(given, pd.DataFrame | dict) else list(given))
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{option_name('event_table')} must be a path, a DataFrame or a list of (onset, label); "
            f"got {given!r}."
        ) from error
    has_header = not all(isinstance(name, int) for name in cells.columns)
    cells = cells.rename(columns=str).set_axis(range(1, len(cells) + 1))
    return Table("event_table", cells, "", ".", None, has_header)


def with_table(table: Table, contents: Contents, marker: str | int | None, events: Events) -> Contents:
    """Place a table's cues in a recording. Of its columns of labels, take the one that has `events`."""
    onset = _onset_column(table)
    if (is_empty := table.texts(onset) == "").any():
        lines = listed(table.cells.index[is_empty], 10)
        if is_empty.all():
            raise ValueError(f"{table.name}: the column {onset} is empty. Give each cue's time in seconds.")
        warn(f"{table.name}: left out the rows with an empty {onset}: line {lines}.")
        table = replace(table, cells=table.cells[~is_empty])
    ticks = _ticks(table, onset, contents)
    choices = _columns_of_labels(table, onset, marker)
    marks = max(choices, key=lambda marks: n_found(events, marks))
    seconds = table.numbers("duration") if "duration" in table.cells.columns else np.zeros(len(ticks))
    ends = ticks + np.rint(np.nan_to_num(seconds) * contents.clock.sfreq).clip(1).astype(int)
    rows = list(zip(ticks, ends, choices[0], strict=True))
    return replace(
        contents,
        events={table.name: (ticks, [mark or "n/a" for mark in marks])},
        breaks=[*contents.breaks, *(tick for tick, _, mark in rows if BREAK.search(mark))],
        bad_spans=[*contents.bad_spans, *((tick, end) for tick, end, mark in rows if _BAD.match(mark))],
    )


def _onset_column(table: Table) -> str:
    """Take the best-named column, but one that holds numbers before one that holds none."""
    names = list(table.cells.columns)
    candidates = _ranked(names, _ONSETS) if table.has_header else names
    if not candidates or not len(table.cells):
        raise ValueError(
            f"{table.name} needs a column named onset, in seconds. Its columns: {listed(names)}."
        )
    return max(candidates, key=lambda name: any(text[:1].isdigit() for text in table.texts(name)))


def _columns_of_labels(table: Table, onset: str, marker: str | int | None) -> list[list[str]]:
    """Return the texts of each column that may hold the labels, the likeliest first."""
    names = list(table.cells.columns)
    if marker is None:
        columns = [name for name in names if name != onset and not re.search(_NOT_LABELS, words_of(name))]
        columns = _ranked(columns, _LABELS) if table.has_header else columns[::-1]
    else:
        columns = [named_marker(marker, names, table.name)]
    choices = [list(map(event_name, table.texts(name))) for name in columns]
    return list(filter(any, choices)) or [["cue"] * len(table.cells)]


def _ranked(names: list[str], patterns: tuple[str, ...]) -> list[str]:
    """Keep the names with a word that fits a pattern, in the patterns' order."""
    fitting = (name for pattern in patterns for name in names if re.search(rf"\b({pattern})", words_of(name)))
    return list(dict.fromkeys(fitting))


def _ticks(table: Table, column: str, contents: Contents) -> np.ndarray:
    clock, seconds = contents.clock, table.time_of_day(column)
    if contents.epoch_span:
        raise ValueError(f"{contents.name} is epoched, so the onsets of {table.name} have no place in it.")
    if seconds is None:
        seconds = table.numbers(column) * SECONDS_IN.get(unit_of(column), 1)
    if np.isnan(seconds).any():
        line = table.cells.index[np.isnan(seconds)][0]
        fault = table.fault(column, np.isnan(seconds)) or f"{table.name}, line {line}: {column} is no time"
        raise ValueError(f"{fault}.")
    first, last = clock.seconds[[0, -1]]
    if "sample" in words_of(column):
        return seconds.astype(int)
    # Onsets count from the first sample, unless they only make sense on the recording's own clock.
    is_absolute = first > last - first and np.median(seconds) >= first
    return clock.at(seconds + (0 if is_absolute else first), contents.name)
