"""The few lines with which the CSP notebooks open."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..data.study import OWN_FILES, Recording
from ..evaluation.folds import covariances_and_codes
from ..evaluation.statistics import accuracy_interval
from ..methods.inputs import check_choice


def is_full(mode: str) -> bool:
    """Whether `mode` asks for the paper's whole protocol."""
    check_choice("mode", mode, ["quick", "full"])
    return mode == "full"


def trial_span(band: Sequence[float], window: Sequence[float]) -> dict[str, Any]:
    """A band and a window as the arguments of `Recording.load`."""
    return {"band": tuple(band), "tmin": window[0], "tmax": window[1]}


def two_classes(data: Any) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Trial covariances, class indices (0 and 1) and the classes' names."""
    names = sorted(data.event_id, key=data.event_id.get)
    if len(names) != 2:
        raise ValueError(
            f"This notebook follows a paper on two classes, but the data have {names}. "
            "Name two in `events`, or use notebook 06, which takes any number."
        )
    return *covariances_and_codes(data), names


def dense_cap(recordings: Sequence[Recording], seed: int) -> list[Recording]:
    """One simulated subject with IVa's 118 electrodes, unless `recordings` hold it, IVa or own files."""
    recording = Recording("simulated-mi", 1, {"seed": seed, "n_channels": 118})
    needless = recording in recordings or any(each.dataset in ("iva", OWN_FILES) for each in recordings)
    return [] if needless else [recording]


def rows(table: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """The rows whose columns have the wanted values: ``rows(table, method="csp")``. A list means any of."""
    for column, value in wanted.items():
        table = table[table[column].isin(value if isinstance(value, list) else [value])]
    return table


def decodable_subjects(table: pd.DataFrame) -> str:
    """A sentence on how many of a table's rows, one a subject, are clearly above chance."""
    count = sum(accuracy_interval(row.accuracy, row.n_trials).low > row.chance for row in table.itertuples())
    warning = " The others have no accuracy to lose, which flatters any claim that little is lost."
    finding = f"With all channels, {count} of {len(table)} are clearly above chance."
    return finding + warning if count < len(table) else finding


def as_printed(table: pd.DataFrame) -> pd.DataFrame:
    """A table from `printed_table` for reading: the paper's headings, and no padded digits."""
    words = {"c3_cz_c4": "C3, Cz, C4", "all": "all channels", "rho": "ρ", "csp": "CSP", "cspv": "CSPv"}
    text = table.map(lambda cell: cell if isinstance(cell, str) else "" if pd.isna(cell) else f"{cell:g}")
    return text.rename(columns=lambda name: words.get(name, name.replace("scsp", "SCSP").replace("_", " ")))
