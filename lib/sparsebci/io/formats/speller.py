"""A speller's flashes. One state says which row or column is lit, and another whether it is the target.

A non-target is a 0 in the second state, like the dark between flashes, so it has no event of its own.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._problems import option, warn
from ..kinds import MARKER
from .contents import Contents
from .markers import event_name, folded, named_marker

STATES = {"StimulusCode": "StimulusType", "y_stim": "y"}  # as BCI2000 and the BNCI sets name the two
LETTER_PAUSE = 0.75  # seconds; a flash that comes so much later than usual starts the next letter


def with_flashes(
    contents: Contents, marker: str | int | None, names: Sequence[str], state: Callable[[str], np.ndarray]
) -> Contents:
    """If `marker` is a speller's target state, make each flash an event, named by that state's value.

    `names` lists the file's states or channels, and `state` gives one's values, shape (n_samples,).
    """
    own = {folded(name): name for name in names}
    pairs = [(own.get(folded(lit)), own.get(folded(target))) for lit, target in STATES.items()]
    lit, target = next((pair for pair in pairs if all(pair)), (None, None))
    if not (lit and target):
        return contents
    if marker is None and np.nan_to_num(state(target)).any():
        warn(f"{contents.name} is a speller's. For targets and non-targets, pass {option(marker=target)}.")
    if marker is None or marker == "annotations" or named_marker(marker, names, contents.name) != target:
        return contents

    codes, clock = np.nan_to_num(state(lit)).astype(int), contents.clock
    is_first = np.isin(clock.ticks, contents.breaks)
    starts = np.flatnonzero((codes != 0) & ((np.diff(codes, prepend=0) != 0) | is_first))
    if not len(starts):
        return contents
    ticks, marks = clock.ticks[starts], list(map(event_name, state(target)[starts]))
    flashes = pd.DataFrame({"code": codes[starts], "letter": _letters(ticks, contents)}, ticks)
    if (flashes.assign(mark=marks).groupby(["letter", "code"])["mark"].nunique() > 1).any():
        warn(
            f"{contents.name}: a row or column is both target and non-target between two pauses, "
            "so the metadata's letter and code do not say what was spelt."
        )
    not_eeg = contents.not_eeg | dict.fromkeys({lit, target} & set(contents.ch_names), MARKER)
    return replace(contents, events={target: (ticks, marks)}, flashes=flashes, not_eeg=not_eeg)


def _letters(ticks: np.ndarray, contents: Contents) -> np.ndarray:
    """Number each flash's letter from 0. A pause or a break in the recording ends a letter."""
    if len(ticks) < 2:
        return np.zeros_like(ticks)
    seconds = np.diff(ticks) / contents.clock.sfreq
    parts = np.searchsorted(np.sort(contents.breaks), ticks, side="right")
    return np.r_[0, np.cumsum((seconds > np.median(seconds) + LETTER_PAUSE) | (np.diff(parts) > 0))]
