"""FieldTrip's raw data: a continuous recording with its list of events, or trials with `trialinfo`."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._problems import option, reading
from ..clock import Clock
from ..kinds import MARKER, kind_of, not_eeg_by_name
from .contents import Contents
from .markers import Cues, event_name, named_marker, onsets
from .mne_files import WAY_IN

LARGEST_STEP_IN_VOLTS = 1e-2  # FieldTrip keeps its source's unit; EEG that steps by more is in microvolts


def is_fieldtrip(variable: Any) -> bool:
    return isinstance(variable, dict) and {"trial", "label"} <= set(variable)


def read_fieldtrip(
    path: Path, data: dict[str, Any], events: Any, marker: str | int | None, sfreq: float | None
) -> Contents:
    """Read the structure `data`. `events` is the file's variable ``event``, if it has one."""
    with reading(path, "FieldTrip's raw data", WAY_IN):
        contents = _contents(path.name, data, events, sfreq)
    rows = dict(zip(contents.ch_names, contents.signal, strict=True))
    usual = [name for name in rows if kind_of(name) == MARKER]
    for name in usual if marker is None else [named_marker(marker, list(rows), path.name)]:
        contents.events[name] = onsets(np.nan_to_num(rows[name]), contents.clock)
        contents.not_eeg[name] = MARKER
    eeg = contents.signal[[name not in contents.not_eeg for name in contents.ch_names]]
    if eeg.size and np.nanmedian(np.abs(np.diff(eeg))) > LARGEST_STEP_IN_VOLTS:
        contents.signal *= 1e-6
    return contents


def _contents(name: str, data: dict[str, Any], events: Any, sfreq: float | None) -> Contents:
    names = list(map(str, np.ravel(data["label"])))
    is_single = np.ndim(data["time"][0]) == 0
    trials, times = ([data["trial"]], [data["time"]]) if is_single else (data["trial"], data["time"])
    trials = [np.reshape(trial, (len(names), -1)) for trial in trials]
    edges = np.cumsum([0] + [trial.shape[1] for trial in trials])
    clock = Clock.steady(_rate(data, times[0], sfreq), np.arange(edges[-1]))
    contents = Contents(name, np.hstack(trials).astype(float), names, clock, {}, _not_eeg(data, names))
    if len(trials) > 1:
        firsts, lasts = np.array([(each[0], each[-1]) for each in times]).T
        codes = np.reshape(data.get("trialinfo", ["cue"] * len(trials)), (len(trials), -1))[:, 0]
        cues = edges[:-1] - np.rint(firsts * clock.sfreq).astype(int)
        contents.events["trialinfo"] = cues, list(map(event_name, codes))
        contents.breaks, contents.epoch_span = edges.tolist(), (firsts.max(), lasts.max())
    elif events := events or _struct(data, "cfg").get("event"):
        contents.events["event"] = _listed_cues(events, data, clock.sfreq)
    return contents


def _struct(data: dict[str, Any], key: str) -> dict[str, Any]:
    """MATLAB leaves an unused field as an empty array."""
    return data[key] if isinstance(data.get(key), dict) else {}


def _rate(data: dict[str, Any], times: np.ndarray, given: float | None) -> float:
    for rate in [given or np.nan, *np.ravel(data.get("fsample", [])), 1 / np.mean(np.diff(times))]:
        if 0 < rate < np.inf:
            return round(float(rate), 6)
    raise ValueError(f"it gives no sampling rate; pass {option('sfreq')}")


def _not_eeg(data: dict[str, Any], names: list[str]) -> dict[str, str]:
    header = _struct(data, "hdr")
    types = zip(np.ravel(header.get("label", [])), np.ravel(header.get("chantype", [])), strict=False)
    by_type = {label: f"of type {kind}" for label, kind in types if kind not in ("eeg", "unknown")}
    return not_eeg_by_name(names) | by_type


def _listed_cues(events: dict[str, Any], data: dict[str, Any], sfreq: float) -> Cues:
    table = pd.DataFrame({key: pd.Series(events[key]) for key in ("sample", "value", "type")})
    table = table[[np.size(sample) == 1 and np.isfinite(sample) for sample in table["sample"]]]
    marks = [event_name(row.value if np.size(row.value) == 1 else row.type) for row in table.itertuples()]
    # Events count the samples of the original file, which may have had another rate.
    first, factor = np.ravel(data.get("sampleinfo", 1))[0], sfreq / _struct(data, "hdr").get("Fs", sfreq)
    return np.rint((table["sample"].to_numpy(float) - first) * factor).astype(int), marks
