"""MATLAB files: those of the BCI competitions, FieldTrip's, OpenViBE's, and plain arrays."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pymatreader
from scipy.io import loadmat

from ..._problems import check_size, listed, reading
from .berlin import is_berlin, read_berlin
from .contents import Contents
from .fieldtrip import is_fieldtrip, read_fieldtrip
from .markers import event_name
from .matlab_trials import read_trials
from .matlab_variables import Variables, channel_names, numeric, settings
from .mne_files import WAY_IN
from .speller import STATES
from .table import Table
from .text import table_contents

FEWEST_SAMPLES = 100  # a matrix no longer than this holds settings or events


def read_mat(path: Path, expected: str) -> dict[str, Any]:
    """Return a file's variables, structs as dicts."""
    with reading(path, expected):
        return loadmat(path, simplify_cells=True)


def read_matlab(path: Path, marker: str | int | None, sfreq: float | None) -> Contents:
    """Find out a file's layout from its variables, and read it."""
    check_size(path.name, 1, path.stat().st_size / 8)
    with reading(path, "a MATLAB file"), warnings.catch_warnings(action="ignore"):
        found = pymatreader.read_mat(path, ignore_fields=["previous"])
    variables = {key: value for key, value in found.items() if not key.startswith("__")}
    _refuse_named_set(path, set(variables))
    if is_berlin(variables):
        return read_berlin(path, variables, sfreq)
    if len(structures := list(filter(is_fieldtrip, variables.values()))) == 1:
        return read_fieldtrip(path, structures[0], variables.get("event"), marker, sfreq)
    variables = _out_of_struct(variables)
    if {"samples", "stims"} <= set(variables):
        return _read_openvibe(path, variables, marker, sfreq)
    if len(cubes := [key for key, value in numeric(variables).items() if value.ndim == 3]) == 1:
        if joined := _end_to_end(cubes[0], variables):
            variables, breaks = joined
            return table_contents(_as_table(path, variables), marker, sfreq, breaks)
        return read_trials(path, cubes[0], variables, marker, sfreq)
    return table_contents(_as_table(path, variables), marker, sfreq)


def _out_of_struct(variables: Variables) -> Variables:
    """If the samples are in a struct, take its fields as if they lay beside the other variables."""

    def has_samples(fields: Any) -> bool:
        arrays = numeric(fields).values() if isinstance(fields, dict) else ()
        return any(each.ndim > 1 and max(each.shape) > FEWEST_SAMPLES for each in arrays)

    structs = list(filter(has_samples, variables.values()))
    return variables | structs[0] if len(structs) == 1 and not has_samples(variables) else variables


def _end_to_end(key: str, variables: Variables) -> tuple[Variables, list[int]] | None:
    """Join a speller's letters, and say where each starts; None for any other file.

    The array `key` is letters by samples by channels, and each state is letters by samples.
    """
    arrays = numeric(variables)
    n_letters, n_samples, n_channels = arrays[key].shape
    states = {name: each.ravel() for name, each in arrays.items() if each.shape == (n_letters, n_samples)}
    if not states.keys() & STATES.keys():
        return None
    joined = variables | states | {key: arrays[key].reshape(-1, n_channels)}
    return joined, list(range(n_samples, n_letters * n_samples, n_samples))


def _read_openvibe(
    path: Path, variables: Variables, marker: str | int | None, sfreq: float | None
) -> Contents:
    """Read what OpenViBE's converter writes: ``stims`` has a row an event, with its second and its code."""
    others = {key: value for key, value in variables.items() if key != "stims"}
    column = None if marker == "stims" else marker
    contents = table_contents(_as_table(path, others), column, sfreq)
    if column is None and np.size(variables["stims"]):
        with reading(path, "OpenViBE's export, with a row of seconds and code for each event in stims"):
            seconds, codes = np.atleast_2d(variables["stims"]).astype(float).T[:2]
        contents.events["stims"] = contents.clock.at(seconds, path.name), list(map(event_name, codes))
    return contents


def _as_table(path: Path, variables: Variables) -> Table:
    """Take the one matrix as the samples, vectors of its length as more columns, and numbers as settings."""
    samples = _samples(path, variables)
    names = channel_names(variables, samples.shape[1])
    numbered = [f"Column {n}" for n in range(1, samples.shape[1] + 1)]
    columns = dict(zip(names or numbered, samples.T, strict=True))
    columns |= {key: value for key, value in numeric(variables).items() if value.shape == samples.shape[:1]}
    return Table(path.name, pd.DataFrame(columns), settings(variables), ".", None, bool(names))


def _samples(path: Path, variables: Variables) -> np.ndarray:
    """Return the one long matrix, with shape (n_samples, n_channels)."""
    matrices = [
        each for each in numeric(variables).values() if each.ndim == 2 and max(each.shape) > FEWEST_SAMPLES
    ]
    if len(matrices) != 1:
        raise ValueError(
            f"{path.name} holds {listed(sorted(variables))}, but not one array of samples. {WAY_IN}"
        )
    return matrices[0] if len(matrices[0]) > matrices[0].shape[1] else matrices[0].T


def _refuse_named_set(path: Path, names: set[str]) -> None:
    """Explain what to do with a competition's file."""
    if "classlabel" in names:
        advice = f"labels of data set IIa, and no EEG. Put it and {path.stem}.gdf under SPARSEBCI_DATA"
        call = "load('iia', subject)"
    elif "true_y" in names:
        advice = "labels of data set IVa, and no EEG. Put it and the subject's zip under SPARSEBCI_DATA"
        call = "load('iva', subject)"
    elif re.fullmatch(r"A0\d[TE]", path.stem):
        advice, call = "a session of data set IIa. Put it under SPARSEBCI_DATA", "load('iia', subject)"
    else:
        return
    raise ValueError(f"{path.name} holds {advice} and call {call}.")
