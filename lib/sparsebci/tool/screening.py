"""Before choosing: level the runs, name faulty electrodes, and leave out spoilt and copied trials."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
import pandas as pd

from .._problems import listed, option, option_name, warn
from ..methods._core.covariances import restrict
from ..methods._core.scoring import FEWEST_TRIALS
from .copies import copied_trials
from .faults import Fault, amplitudes_of, faulty_electrodes, odd_runs, spoilt_trials

FEW_TRIALS = 0.25  # the largest share to leave out as spoilt; more are a trait of the recording
MOST_NAMED = 10


@dataclass
class Screening:
    """What is wrong with a recording.

    Attributes
    ----------
    faults : list of Fault
    channels : ndarray of bool, shape (n_channels,)
        The electrodes to go on with.
    spoilt, copied : ndarray of bool, shape (n_trials,)
        The trials that are left out, for either reason.
    """

    faults: list[Fault]
    channels: np.ndarray
    spoilt: np.ndarray
    copied: np.ndarray

    @property
    def trials(self) -> np.ndarray:
        """Mask of the trials to go on with."""
        return ~self.spoilt & ~self.copied


def levelling(covariances: np.ndarray, metadata: pd.DataFrame | None) -> np.ndarray:
    """Name each run that is at another gain, and return the factors that undo it, shape (n_trials, 1, 1)."""
    factors = np.ones((len(covariances), 1, 1))
    for trials, gain, finding in odd_runs(covariances, metadata):
        warn(f"{finding}. It is scaled to match them, and the decoder will expect their size.")
        factors[trials] = gain**-2
    return factors


def screen(
    data: Any,
    covariances: np.ndarray,
    codes: np.ndarray,
    forced: np.ndarray,
    offered: np.ndarray,
    keep_spoilt: bool,
) -> Screening:
    """Check Epochs or TrialCovariances, and warn of each finding.

    `covariances` and `codes` are from `covariances_and_codes`, and the masks of channels from `constraints`.
    """
    names, working = np.array(data.ch_names), np.diag(covariances.mean(axis=0)) > 0
    faults = faulty_electrodes(restrict(covariances, working), names[working].tolist())
    # An electrode at another gain still records the brain, and CSP does not mind its size.
    broken = np.isin(names, [fault.channel for fault in faults if fault.kind != "gain"]) & ~forced
    for fault in faults:
        if fault.channel in names[broken]:
            warn(
                f"{fault}, so it is not chosen. To use it all the same: {option(must_keep=[fault.channel])}."
            )
        else:
            warn(f"{fault}. Check it: a decoder will expect the same of it next time.")
    channels = working & ~broken
    if not (channels & offered).any():
        raise ValueError(f"No sound electrode is left to choose from. See {option_name('available')}.")

    copied = copied_trials(data, codes, channels)
    if copied.any() and np.bincount(codes[~copied], minlength=codes.max() + 1).min() < FEWEST_TRIALS:
        raise ValueError(
            f"{_named(data, copied)}: a copy of earlier trials, without which a class has fewer than "
            f"{FEWEST_TRIALS}. Give each recording once, and check each file's class."
        )
    if copied.any():
        warn(
            f"{_named(data, copied)}: a copy of earlier trials, so left out. A decoder would be tested on "
            "what it has learnt. Give each recording once."
        )
    spoilt = _few_spoilt(data, covariances, codes, channels & offered, ~copied, keep_spoilt)
    return Screening(faults, channels, spoilt, copied)


def _few_spoilt(
    data: Any, covariances: np.ndarray, codes: np.ndarray, channels: np.ndarray, among: np.ndarray, keep: bool
) -> np.ndarray:
    """Mask of the spoilt trials to leave out. The labels only stop it from emptying a class."""
    own = restrict(covariances, channels)
    spoilt = spoilt_trials(own) & among
    if not spoilt.any():
        return spoilt
    amplitudes = amplitudes_of(own) + 1e-300
    oddness = np.abs(np.log(amplitudes[spoilt] / np.median(amplitudes, axis=0))).mean(axis=0)
    worst = np.array(data.ch_names)[channels][oddness.argmax()]
    finding = f"{_named(data, spoilt)}: spoilt by a burst or a dropout, worst at {worst}"
    left = np.bincount(codes[among & ~spoilt], minlength=codes.max() + 1)
    if keep:
        warn(f"{finding}; kept, as asked.")
    elif spoilt[among].mean() > FEW_TRIALS or left.min() < FEWEST_TRIALS:
        warn(
            f"{finding}; too many to leave out. Check that electrode, or try {option(exclude=[str(worst)])}."
        )
    else:
        warn(f"{finding}, so left out. To keep such trials, use {option_name('keep_spoilt')}.")
        return spoilt
    return np.zeros_like(spoilt)


def _named(data: Any, trials: np.ndarray) -> str:
    """Such as "Trials 3 (at 6.0 s), 9 (at 24.0 s)", counting from 1, with the runs laid end to end."""
    words = [str(index + 1) for index in np.flatnonzero(trials)]
    if len(words) > MOST_NAMED and np.ptp(np.flatnonzero(trials)) < len(words):
        return f"Trials {words[0]} to {words[-1]}"
    if isinstance(data, mne.BaseEpochs):
        seconds = data.events[trials, 0] / data.info["sfreq"]
        words = [f"{number} (at {time:.1f} s)" for number, time in zip(words, seconds, strict=True)]
    return f"Trial{'s' * (len(words) > 1)} {listed(words, MOST_NAMED)}"
