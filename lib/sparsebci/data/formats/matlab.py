"""MATLAB files, as the BCI competitions publish them."""

from pathlib import Path
from typing import Any, BinaryIO

from scipy.io import loadmat, whosmat

from ..problems import reading


def read_mat(path: Path, expected: str, stream: BinaryIO | None = None) -> dict[str, Any]:
    """Return a file's variables, structs as dicts. `stream` is read in its place, for a zip's member."""
    with reading(path, expected):
        return loadmat(stream or path, simplify_cells=True)


def variables_in(path: Path) -> set[str]:
    """Name a file's variables without loading them."""
    with reading(path, "a MATLAB file"):
        return {name for name, _, _ in whosmat(path)}
