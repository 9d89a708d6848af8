"""One view of a new recording: how its electrodes go together, beside how they did in training.

Neighbouring electrodes share most of their signal, in a pattern that belongs to the cap and the head. Noise
lacks that pattern, exchanged plugs reorder it, and a faulty electrode changes one row of it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._problems import option
from ..methods._core.covariances import restrict
from ..methods._core.riemann import geometric_mean, positive_definite
from .faults import FLAT, STEADY_TRIALS, Fault, amplitudes_of, changed_electrodes, changed_gains

NOT_EEG = "this is not EEG like the training's"
FLOOR = 1e-3  # of each channel's power is added, so that a file's rounding is no part of the pattern
PLAIN_PATTERN = 0.5  # `shared_signal` of two channels that correlate at 0.63
UNRELATED = 0.2  # of training's `shared_signal`; sound runs have over 0.6, and other people's over 0.25
FAR = 1.0  # a `misfit` that no sound run reaches
SWAP_SHARE, SWAP_GAIN = 0.8, 0.15  # an exchange must cut the misfit to this share, and by this much
FEW_FAULTS = 0.25  # of the electrodes may be blamed for a misfit that is FAR


class Doubt(NamedTuple):
    """Why predictions can't be relied on: a few words for the table, and a note with evidence and remedy."""

    reason: str
    note: str


@dataclass
class Comparison:
    """The electrodes that are amiss, and what to say of them. Without `has_signal`, nothing can be mended."""

    faults: list[Fault]
    doubts: list[Doubt]
    has_signal: bool = True


def compare(
    covariances: np.ndarray,
    names: Sequence[str],
    amplitudes: np.ndarray,
    centre: np.ndarray | None,
    without: Sequence[str] = (),
) -> Comparison:
    """Find the simplest account of how trials differ from those of training, whatever their overall size.

    Parameters
    ----------
    covariances : ndarray, shape (n_trials, n_channels, n_channels)
    names : sequence of str
    amplitudes : ndarray, shape (n_channels,)
    centre : ndarray, shape (n_channels, n_channels), or None
        The last two are those of training.
    without : sequence of str
        The electrodes that are left out already, for the advice.
    """
    if np.all(np.median(amplitudes_of(covariances), axis=0) <= FLAT * amplitudes):
        return _not_eeg(names, "it is flat", "Check that the amplifier was on, and the export whole")
    if centre is None:
        return _faulty(changed_gains(covariances, names, amplitudes), None)
    new = geometric_mean(positive_definite(covariances))
    if has_pattern(centre) and shared_signal(new) < UNRELATED * shared_signal(centre):
        evidence = "its channels share next to nothing, like white noise"
        return _not_eeg(names, evidence, "Check that the cap, its reference and its ground were connected")
    if len(covariances) < STEADY_TRIALS:
        return _faulty(changed_gains(covariances, names, amplitudes), without, len(names))

    faults = changed_electrodes(new, names, centre)
    if swapped := _swapped(new, centre, names, len(faults)):
        return swapped
    few = [fault.channel for fault in faults[: max(1, int(FEW_FAULTS * len(names)))]]
    others = ~np.isin(names, few)
    if misfit(restrict(new, others), restrict(centre, others)) > FAR:
        evidence = "its channels go together in quite another way"
        remedy = "Check the person, the reference, and the channels' order in the file and in decoder.json"
        return _not_eeg(names, evidence, remedy, has_signal=True)
    return _faulty(faults, without, len(names))


def shared_signal(covariance: np.ndarray) -> float:
    """Minus the log-determinant of the correlations: 0 if the channels are unrelated."""
    floored = _floored(covariance)
    return float(np.log(np.diag(floored)).sum() - np.linalg.slogdet(floored)[1])


def has_pattern(centre: np.ndarray) -> bool:
    """Whether these electrodes shared enough in training for noise to look different."""
    return shared_signal(centre) > PLAIN_PATTERN


def misfit(new: np.ndarray, old: np.ndarray) -> float:
    """How unlike two covariances are at equal scale: about the spread of their log variance ratios."""
    return float(misfits_after_exchange(new, old)[0, 0])


def misfits_after_exchange(new: np.ndarray, old: np.ndarray) -> np.ndarray:
    """The `misfit` once channels i and j of `new` change places, shape (n_channels, n_channels).

    Its square is the log of the mean variance ratio times the mean inverse ratio, and both means are traces.
    An exchange is the reflection I - uu', with u = e_i - e_j, so all pairs cost two matrix products.
    """

    def along_u(matrix: np.ndarray) -> np.ndarray:
        return np.add.outer(np.diag(matrix), np.diag(matrix)) - matrix - matrix.T

    def mean_ratio(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        inverse = np.linalg.inv(second)
        ratios = inverse @ first
        return (np.trace(ratios) - 2 * along_u(ratios) + along_u(inverse) * along_u(first)) / len(first)

    new, old = _floored(new), _floored(old)
    return np.sqrt(np.log(np.maximum(mean_ratio(new, old) * mean_ratio(old, new), 1)))


def _floored(covariance: np.ndarray) -> np.ndarray:
    return covariance + FLOOR * np.diag(np.diag(covariance))


def _swapped(new: np.ndarray, old: np.ndarray, names: Sequence[str], n_faults: int) -> Comparison | None:
    """Name the pair whose exchange plainly fits better, unless it only moves a fault to another name."""
    misfits = misfits_after_exchange(new, old)
    pair = sorted(divmod(int(misfits.argmin()), len(names)))
    before, after = misfits[0, 0], misfits.min()
    if after > min(SWAP_SHARE * before, before - SWAP_GAIN, FAR):
        return None
    order = np.arange(len(names))
    order[pair] = pair[::-1]
    if len(changed_electrodes(new[np.ix_(order, order)], names, old)) >= max(n_faults, 1):
        return None
    one, other = (names[row] for row in pair)
    reason = f"{one} and {other} look swapped"
    note = (
        f"{reason}: exchanging them cuts the misfit to the training data from {before:.2f} to {after:.2f}. "
        "Check their plugs, and the channels' order in the file and in decoder.json."
    )
    faults = [Fault(one, "swapped", f"with {other}"), Fault(other, "swapped", f"with {one}")]
    return Comparison(faults, [Doubt(reason, note)])


def _not_eeg(names: Sequence[str], evidence: str, remedy: str, has_signal: bool = False) -> Comparison:
    note = f"This is not EEG like the training's: {evidence}. {remedy}."
    return Comparison([Fault(name, "unlike", evidence) for name in names], [Doubt(NOT_EEG, note)], has_signal)


def _faulty(faults: list[Fault], without: Sequence[str] | None, n_channels: int = 0) -> Comparison:
    """`without` is None if the decoder cannot do without an electrode."""
    names = [fault.channel for fault in faults]
    can_spare = without is not None and len(names) < n_channels
    remedy = f", or do without: {option(without=[*(without or ()), *names])}" if can_spare else ""
    note = f"{'; '.join(map(str, faults))}. The predictions can't be trusted. Check the contact{remedy}."
    return Comparison(faults, [Doubt(f"faulty electrode {name}", note) for name in names])
