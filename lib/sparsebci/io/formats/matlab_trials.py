"""Ready-cut trials in a MATLAB file: one array with three axes, in any order, and a vector of labels."""

import re
from itertools import permutations
from pathlib import Path

import numpy as np

from ..._problems import check_size, listed, option, warn
from ..clock import Clock
from ..kinds import MARKER, TIME, kind_of, not_eeg_by_name
from .contents import Contents
from .markers import event_name, named_marker
from .matlab_variables import Variables, channel_names, numeric, settings, texts
from .text_time import rate_in

# Where no list of names or times settles the axes, these limits may.
MOST_CHANNELS, SHORTEST_TRIAL = 256, 0.5  # the densest caps; seconds
RATE_TOLERANCE = 0.01  # within which a vector of times must fit the rate


def read_trials(
    path: Path, key: str, variables: Variables, marker: str | int | None, sfreq: float | None
) -> Contents:
    """Read the array `key`, in microvolts. Each trial starts at its cue, unless the file has its times."""
    array = numeric(variables)[key]
    if not (sfreq := sfreq or rate_in(settings(variables))):
        raise ValueError(f"{path.name} states no sampling rate. Pass {option('sfreq')} in Hz.")
    source, labels = _labels(path, variables, array.shape, marker)
    times = _times(variables, array.shape, sfreq)
    trials = array.transpose(_axes(path, key, variables, len(labels), len(times), sfreq))
    n_trials, n_channels, n_times = trials.shape
    check_size(path.name, n_channels, n_trials * n_times)

    names, start = channel_names(variables, n_channels), times[0] if len(times) else 0.0
    if not len(times):
        warn(
            f"{path.name}: took {key} as {n_trials} trials of {n_channels} channels and {n_times} samples, "
            "each from its cue. If they start earlier, add a vector named times, in seconds from the cue."
        )
    edges = np.arange(n_trials) * n_times
    return Contents(
        path.name,
        np.hstack(list(trials)).astype(float) * 1e-6,
        names or [f"Channel {n}" for n in range(1, n_channels + 1)],
        Clock.steady(sfreq, np.arange(n_trials * n_times)),
        {source: (edges - round(start * sfreq), labels)},
        not_eeg_by_name(names),
        breaks=edges.tolist(),
        epoch_span=(start, start + (n_times - 1) / sfreq),
        are_named=bool(names),
    )


def _labels(
    path: Path, variables: Variables, shape: tuple[int, ...], marker: str | int | None
) -> tuple[str, list[str]]:
    """Find the vector of labels: it is as long as an axis, and repeats its values."""
    vectors = {key: list(value) for key, value in numeric(variables).items() if value.ndim == 1}
    vectors = {key: value for key, value in (vectors | texts(variables)).items() if len(value) in shape}
    repeating = [key for key, value in vectors.items() if len(set(value)) < len(value)]
    found = list(filter(_is_called_labels, repeating)) or repeating
    if marker is not None and vectors:
        found = [named_marker(marker, list(vectors), path.name)]
    if len(found) != 1:
        raise ValueError(
            f"{path.name} holds trials of the shape {shape}, and needs one vector with a label for each. "
            + (f"Choose from {listed(found)} with {option('marker')}." if found else "Add one named labels.")
        )
    return found[0], list(map(event_name, vectors[found[0]]))


def _is_called_labels(key: str) -> bool:
    return kind_of(key) == MARKER or bool(re.match(r"(?i)y($|_)|classes|targets?", key))


def _times(variables: Variables, shape: tuple[int, ...], sfreq: float) -> np.ndarray:
    """Return the seconds from the cue of a trial's samples, if the file has them in s or ms; else none."""
    for key, vector in numeric(variables).items():
        if vector.ndim == 1 and len(vector) in shape and kind_of(key) == TIME:
            for seconds in (vector, vector / 1000):
                if abs(np.mean(np.diff(seconds)) * sfreq - 1) < RATE_TOLERANCE:
                    return seconds
    return np.zeros(0)


def _axes(
    path: Path, key: str, variables: Variables, n_labels: int, n_times: int, sfreq: float
) -> tuple[int, ...]:
    """Return the axes of trials, channels and samples, if only one order fits all that the file says."""
    shape = numeric(variables)[key].shape
    orders = [order for order in permutations(range(3)) if shape[order[0]] == n_labels]
    clues = [
        lambda channels, samples: samples == n_times,
        lambda channels, samples: channel_names(variables, channels),
        lambda channels, samples: channels <= MOST_CHANNELS and samples >= SHORTEST_TRIAL * sfreq,
    ]
    for fits in clues:
        orders = [order for order in orders if fits(shape[order[1]], shape[order[2]])] or orders
    if len(orders) > 1:
        raise ValueError(
            f"{path.name}: which axes of {key}, of the shape {shape}, are trials, channels and samples? Add "
            "the channels' names as a cell array, or, if two axes are equally long, pass read_recording an "
            "mne.EpochsArray."
        )
    return orders[0]
