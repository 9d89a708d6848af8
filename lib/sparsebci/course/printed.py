"""The numbers that the papers print, kept as data files."""

from __future__ import annotations

from importlib.resources import files
from importlib.resources.abc import Traversable

import pandas as pd

from ..plots.display import captioned

# Arvaneh's names for the subjects, and ours. The paper does not say who B1 to B5 are: we assume IVa's order.
_NAMES = {f"A{n}": f"A0{n}" for n in range(1, 10)} | {
    f"B{n}": name for n, name in enumerate(["aa", "al", "av", "aw", "ay"], 1)
}


def printed_table(name: str) -> pd.DataFrame:
    """Read a paper's table, such as ``"yong_table1"`` or ``"arvaneh_table3"``."""
    with _file(name).open(encoding="utf-8") as file:
        return pd.read_csv(file, comment="#")


def printed_rows(name: str) -> pd.DataFrame:
    """A table's rows for people, without its means, indexed by the subjects' names in our tables."""
    table = printed_table(name)
    people = table[~table["subject"].isin(["mean", "std", "p"])]
    return people.set_axis([_NAMES.get(subject, subject) for subject in people["subject"]])


def as_printed(table: pd.DataFrame) -> pd.DataFrame:
    """A table from `printed_table` for reading: the paper's headings, and no padded digits."""
    words = {"c3_cz_c4": "C3, Cz, C4", "all": "all channels", "rho": "ρ", "csp": "CSP", "cspv": "CSPv"}
    text = table.map(lambda cell: cell if isinstance(cell, str) else "" if pd.isna(cell) else f"{cell:g}")
    return text.rename(columns=lambda name: words.get(name, name.replace("scsp", "SCSP").replace("_", " ")))


def paper_table(name: str) -> pd.DataFrame:
    """Read a table as a paper prints it.

    Parameters
    ----------
    name : str
        Such as ``"yong_table1"`` or ``"arvaneh_table3"``.

    Returns
    -------
    DataFrame
        Its cells as text. Jupyter shows it under its caption.
    """
    caption = _file(name).read_text(encoding="utf-8").splitlines()[0].removeprefix("# ")
    return captioned(as_printed(printed_table(name)), caption)


def _file(name: str) -> Traversable:
    paper, _, table = name.partition("_")
    return files(__package__) / paper / "printed" / f"{table}.csv"
