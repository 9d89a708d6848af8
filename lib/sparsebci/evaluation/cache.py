"""Keep one subject's results on disk, so that an interrupted run resumes.

One rule: a table is reused only if the data, the settings, the notebook's functions, every source file of
this package and the versions of `LIBRARIES` are the same. Work that holds any other code, such as a class or
a module of your own, is never cached, since we can't know when that changes.

An entry is a JSON file named by the hash of all this. A checksum exposes a damaged one.
"""

from __future__ import annotations

import dis
import hashlib
import io
import json
import os
import pickle
import sys
import warnings
from importlib import import_module
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import joblib
import mne
import pandas as pd
import pooch

from .._files import write_atomically
from ..data.trial_covariances import TrialCovariances
from ..methods._core.inputs import read_trials

FORMAT_VERSION = 1
PACKAGE = Path(__file__).parents[1]
LIBRARIES = ("numpy", "scipy", "pandas", "sklearn", "mne", "pyriemann")


def cache_folder() -> Path:
    """`SPARSEBCI_RESULTS_CACHE`, or a folder in the user's cache."""
    return Path(os.environ.get("SPARSEBCI_RESULTS_CACHE") or pooch.os_cache("sparsebci") / "results")


def _sources() -> str:
    return joblib.hash([path.read_bytes() for path in sorted(PACKAGE.rglob("*.py"))])


_SOURCES_AT_IMPORT = _sources()


class _Fingerprint(cloudpickle.Pickler):
    """Writes down a notebook's function with all that it uses, and refuses code that could change unseen."""

    def reducer_override(self, part: Any) -> Any:
        if isinstance(part, CodeType):
            for step in dis.get_instructions(part):
                if step.opname == "IMPORT_NAME":
                    _refuse_unknown(step.argval)
            # Without its file's name and lines, which differ from kernel to kernel.
            arguments = part.co_varnames, part.co_argcount, part.co_kwonlyargcount, part.co_flags
            return tuple, ((part.co_code, part.co_consts, part.co_names, part.co_exceptiontable, arguments),)
        if isinstance(part, ModuleType):
            _refuse_unknown(part.__name__)
        elif not (isinstance(part, FunctionType) and part.__module__ == "__main__"):
            _refuse_unknown(getattr(part, "__module__", None) or "builtins")
        return super().reducer_override(part)


def _refuse_unknown(module: str) -> None:
    package = module.partition(".")[0]
    if package not in {"sparsebci", "cloudpickle", *LIBRARIES, *sys.stdlib_module_names}:
        raise pickle.PicklingError(module)


def name_of(work: object) -> str | None:
    """The hash of a function with its settings, and of the code behind them; None if it can't be cached."""
    if _sources() != _SOURCES_AT_IMPORT:
        return None  # edited meanwhile: the code that runs may be the old or the new
    written = io.BytesIO()
    try:
        _Fingerprint(written).dump(work)
    except (pickle.PickleError, TypeError):  # the second is a lock's
        return None
    return joblib.hash([written.getvalue(), _SOURCES_AT_IMPORT, [_version(name) for name in LIBRARIES]])


def _version(library: str) -> str | None:
    try:
        return import_module(library).__version__
    except ImportError:
        return None


def entry_name(work: str, data: Any) -> str:
    """File name for the result of `work`, from `name_of`, on one person's `data`."""
    if not isinstance(data, mne.BaseEpochs | TrialCovariances):  # a replay's flashes or runs
        return f"{joblib.hash([work, data])}.json"
    info, metadata = data.info, None if data.metadata is None else data.metadata.to_csv()
    channels = [(each["ch_name"], int(each["kind"]), each["loc"]) for each in info["chs"]]
    described = [info[key] for key in ("sfreq", "highpass", "lowpass", "description")]
    trials = [read_trials(data).data, data.events, data.event_id, getattr(data, "tmin", None), metadata]
    return f"{joblib.hash([work, trials, channels, list(info['bads']), described], 'sha1')}.json"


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
    """Store a table whose cells are numbers, text or lists of those. A failure only warns."""
    try:
        columns = json.loads(json.dumps(table.to_dict("list"), default=lambda value: value.tolist()))
        entry = {"format_version": FORMAT_VERSION, "checksum": _checksum(columns), "columns": columns}
        write_atomically(path, json.dumps(entry).encode())
    except (OSError, AttributeError, TypeError) as error:
        warnings.warn(
            f"The results are complete, but could not be cached ({error}), so a later run computes them "
            "again. Set SPARSEBCI_RESULTS_CACHE to a folder that you can write to.",
            stacklevel=2,
        )
