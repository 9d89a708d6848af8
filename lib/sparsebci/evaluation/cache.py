"""Keep one subject's results on disk, so that an interrupted run resumes.

An entry is a JSON file named by the hash of all that went into it: data, settings, our code and the
libraries' versions. A stale entry is therefore never found, and a checksum exposes a damaged one.
"""

from __future__ import annotations

import hashlib
import json
import os
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import joblib
import pandas as pd
import pooch

from .._files import write_atomically
from ..methods._core.inputs import read_trials

FORMAT_VERSION = 1
_READERS = ("verdicts",)  # it only reads results, so editing it keeps the cache
PACKAGE = Path(__file__).parents[1]


def cache_folder() -> Path:
    """`SPARSEBCI_RESULTS_CACHE`, or a folder in the user's cache."""
    return Path(os.environ.get("SPARSEBCI_RESULTS_CACHE") or pooch.os_cache("sparsebci") / "results")


@cache
def _code_version() -> str:
    patterns = ("solvers/*.py", "methods/*.py", "evaluation/*.py", "course/*/protocol*.py")
    sources = [path for pattern in patterns for path in PACKAGE.glob(pattern) if path.stem not in _READERS]
    libraries = [version(name) for name in ("numpy", "scipy", "scikit-learn", "mne")]
    return joblib.hash([[path.read_bytes() for path in sorted(sources)], libraries])


def entry_name(work: str, data: Any) -> str:
    """File name for the result on `data` of `work`, the `fingerprint` of a function and its settings."""
    trials = read_trials(data)
    positions = [channel["loc"] for channel in data.info["chs"]]
    metadata = None if data.metadata is None else data.metadata.to_csv()
    recording = [trials.data, trials.events, trials.names, positions, data.info["sfreq"], metadata]
    return f"{joblib.hash([work, recording, _code_version()])}.json"


def _checksum(columns: Any) -> str:
    return hashlib.sha256(json.dumps(columns).encode()).hexdigest()


def read_entry(path: Path) -> pd.DataFrame | None:
    """The stored table, or None if it is missing, damaged or of another format."""
    try:
        entry = json.loads(path.read_bytes())
        if entry["format_version"] == FORMAT_VERSION and entry["checksum"] == _checksum(entry["columns"]):
            return pd.DataFrame(entry["columns"])
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return None


def write_entry(path: Path, table: pd.DataFrame) -> None:
    """Store a table whose cells are numbers, text or lists of those."""
    columns = json.loads(json.dumps(table.to_dict("list"), default=lambda value: value.tolist()))
    entry = {"format_version": FORMAT_VERSION, "checksum": _checksum(columns), "columns": columns}
    write_atomically(path, json.dumps(entry).encode())
