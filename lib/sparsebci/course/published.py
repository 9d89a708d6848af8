"""The full run's result tables, which ship with the package: scores and filter weights, never EEG.

A file is gzipped JSON, `course/<lesson>/published/<table>.json.gz`. Only the publishing run writes them.
"""

from __future__ import annotations

import gzip
import json
import os
from dataclasses import dataclass
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._files import write_atomically

FORMAT_VERSION = 2
DIGITS = 8  # significant ones, of a number that has a cell to itself
LIST_DIGITS = 3  # in lists, which are mostly weights for drawing, and most of a file's size


@dataclass
class Published:
    """The saved output of one of a notebook's functions.

    Attributes
    ----------
    function : str
        Its name.
    everyone : DataFrame
        As from `Study.results`. One simulated person's rows come last: they are no result, but let a
        computer without recordings check its code.
    channels : dict
        Each person's electrodes, with a lesson's main table.
    """

    function: str
    everyone: pd.DataFrame
    channels: dict[str, list[str]]

    @property
    def table(self) -> pd.DataFrame:
        """The real people's rows."""
        return self.everyone[~self.everyone["dataset"].str.startswith("simulated")].copy()


def destination() -> Path | None:
    """The folder for a publishing run's tables; None in any other run."""
    folder = os.environ.get("SPARSEBCI_PUBLISH_TO")
    return Path(folder) if folder else None


def exists(lesson: str, name: str) -> bool:
    """Whether the package has such a table."""
    return _path(lesson, name).is_file()


def read(lesson: str, name: str, folder: Path | None = None) -> Published | None:
    """A lesson's table from the package or from `folder`; None if it has not been published."""
    path = _path(lesson, name, folder)
    if not path.is_file():
        return None
    content = json.loads(gzip.decompress(path.read_bytes()))
    if content["format_version"] != FORMAT_VERSION:
        raise ValueError(
            f"The published results {lesson}/{name} have format {content['format_version']}, and this "
            f"version reads {FORMAT_VERSION}. Install sparsebci again."
        )
    return Published(content["function"], pd.DataFrame(content["columns"]), content["channels"])


def write(folder: Path, lesson: str, name: str, results: Published) -> None:
    """Store a table below `folder`, laid out as `course/` is. Equal results give equal bytes."""
    columns = {name: [_rounded(cell, DIGITS) for cell in cells] for name, cells in results.everyone.items()}
    content = {
        "format_version": FORMAT_VERSION,
        "function": results.function,
        "channels": results.channels,
        "columns": columns,
    }
    text = json.dumps(content, separators=(",", ":"))
    write_atomically(folder / lesson / "published" / f"{name}.json.gz", gzip.compress(text.encode(), mtime=0))


def verdicts(lesson: str) -> pd.DataFrame:
    """The headline rows of a lesson's scorecards, from the package's copy of `docs/verdicts.csv`."""
    with (files(__package__) / "verdicts.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file)
    return table[table["notebook"].str.contains(lesson) & table["headline"]].reset_index(drop=True)


def _path(lesson: str, name: str, folder: Path | None = None) -> Traversable:
    return (folder or files(__package__)) / lesson / "published" / f"{name}.json.gz"


def _rounded(cell: Any, digits: int) -> Any:
    """Significant digits, so that a weight is zero only if it was."""
    if isinstance(cell, list | tuple | np.ndarray):
        return [_rounded(each, LIST_DIGITS) for each in cell]
    cell = cell.item() if isinstance(cell, np.generic) else cell
    return float(f"{cell:.{digits}g}") if isinstance(cell, float) else cell
