"""The full run's result tables, which ship with the package: scores and filter weights, never EEG.

A file is gzipped JSON, `course/<lesson>/published/<table>.json.gz`. Only the publishing run writes them.
"""

from __future__ import annotations

import gzip
import json
import os
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._files import write_atomically

FORMAT_VERSION = 1
PREFIX = "Published run: "
DIGITS = 8  # significant ones, of a number that has a cell to itself
LIST_DIGITS = 3  # in lists, which are mostly weights for drawing, and most of a file's size


@dataclass
class Published:
    """One protocol's results.

    Attributes
    ----------
    table : DataFrame
        As from `over_subjects`, with the column `data`, which names each person's group.
    channels : dict
        Each person's electrodes.
    settings : dict
        The band, window, task and seed of the run.
    """

    table: pd.DataFrame
    channels: dict[str, list[str]]
    settings: dict[str, Any]


def destination() -> Path | None:
    """The folder for a publishing run's tables; None in any other run."""
    folder = os.environ.get("SPARSEBCI_PUBLISH_TO")
    return Path(folder) if folder else None


def read(lesson: str, name: str) -> Published | None:
    """A lesson's table, or None if it has not been published."""
    path = files(__package__) / lesson / "published" / f"{name}.json.gz"
    if not path.is_file():
        return None
    content = json.loads(gzip.decompress(path.read_bytes()))
    if content["format_version"] != FORMAT_VERSION:
        raise ValueError(
            f"The published results {lesson}/{name} have format {content['format_version']}, and this "
            f"version reads {FORMAT_VERSION}. Install sparsebci again."
        )
    return Published(pd.DataFrame(content["columns"]), content["channels"], content["settings"])


def write(folder: Path, lesson: str, name: str, results: Published) -> None:
    """Store a table below `folder`, laid out as `course/` is. Equal results give equal bytes."""
    columns = {column: [_rounded(cell, DIGITS) for cell in cells] for column, cells in results.table.items()}
    content = {
        "format_version": FORMAT_VERSION,
        "settings": results.settings,
        "channels": results.channels,
        "columns": columns,
    }
    text = json.dumps(content, separators=(",", ":"))
    write_atomically(folder / lesson / "published" / f"{name}.json.gz", gzip.compress(text.encode(), mtime=0))


def _rounded(cell: Any, digits: int) -> Any:
    """Significant digits, so that a weight is zero only if it was."""
    if isinstance(cell, list | tuple | np.ndarray):
        return [_rounded(each, LIST_DIGITS) for each in cell]
    cell = cell.item() if isinstance(cell, np.generic) else cell
    return float(f"{cell:.{digits}g}") if isinstance(cell, float) else cell
