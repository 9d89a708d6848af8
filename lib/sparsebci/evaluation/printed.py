"""The numbers that the papers print, kept as data files."""

from __future__ import annotations

from importlib.resources import files

import pandas as pd


def printed_table(name: str) -> pd.DataFrame:
    """Read a paper's table, such as ``"yong_table1"`` or ``"arvaneh_table3"``."""
    with (files(__package__) / "tables" / f"{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, comment="#")
