"""MATLAB files, as the BCI competitions publish them."""

import re
from pathlib import Path
from typing import Any

from scipy.io import loadmat, whosmat

from ..problems import listed, reading


def read_mat(path: Path, expected: str) -> dict[str, Any]:
    """Return a file's variables, structs as dicts."""
    with reading(path, expected):
        return loadmat(path, simplify_cells=True)


def variables_in(path: Path) -> set[str]:
    """Name a file's variables without loading them."""
    with reading(path, "a MATLAB file"):
        return {name for name, _, _ in whosmat(path)}


def refuse_unless_fieldtrip(path: Path) -> None:
    """Explain what to do with a .mat file that `read_recording` cannot take, such as a competition's."""
    with path.open("rb") as stream:
        if stream.read(10) == b"MATLAB 7.3":  # HDF5, which SciPy cannot list and no competition used
            return
    names = variables_in(path)
    if "classlabel" in names:
        advice = f"labels of data set IIa, and no EEG. Put it and {path.stem}.gdf under SPARSEBCI_DATA"
        call = "load('iia', subject)"
    elif "true_y" in names:
        advice = "labels of data set IVa, and no EEG. Put it and the subject's zip under SPARSEBCI_DATA"
        call = "load('iva', subject)"
    elif {"cnt", "mrk"} <= names:
        advice, call = "a recording in the layout of IVa. Put it under SPARSEBCI_DATA", "load('iva', subject)"
    elif re.fullmatch(r"A0\d[TE]", path.stem):
        advice, call = "a session of data set IIa. Put it under SPARSEBCI_DATA", "load('iia', subject)"
    elif "data" not in names:
        raise ValueError(
            f"{path.name} holds {listed(sorted(names))}: of MATLAB files, only EEGLAB's .set and FieldTrip's "
            "raw data are read. Export it as EDF or CSV, or give its arrays straight to the estimators."
        )
    else:
        return
    raise ValueError(f"{path.name} holds {advice} and call {call}.")
