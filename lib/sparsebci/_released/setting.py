"""Helpers that the notebooks of version 0.1 import. `Study` does their work for today's."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from ..course.printed import as_printed
from ..course.study import is_full, trial_span, two_classes
from ..data.recordings import OWN_FILES, Recording
from ..evaluation.folds import rows
from ..evaluation.statistics import accuracy_interval

__all__ = ["as_printed", "decodable_subjects", "dense_cap", "is_full", "rows", "trial_span", "two_classes"]


def dense_cap(recordings: Sequence[Recording], seed: int) -> list[Recording]:
    """One simulated subject with IVa's 118 electrodes, unless `recordings` hold it, IVa or own files."""
    recording = Recording("simulated-mi", 1, {"seed": seed, "n_channels": 118})
    needless = recording in recordings or any(each.dataset in ("iva", OWN_FILES) for each in recordings)
    return [] if needless else [recording]


def decodable_subjects(table: pd.DataFrame) -> str:
    """A sentence on how many of a table's rows, one a subject, are clearly above chance."""
    clear = [accuracy_interval(row.accuracy, row.n_trials).low > row.chance for row in table.itertuples()]
    return f"With all channels, {sum(clear)} of {len(table)} are clearly above chance."
