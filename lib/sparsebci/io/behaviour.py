"""Find the channels that are not EEG by how their values move, where their names say nothing."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy.signal import periodogram

from .kinds import Doubt, electrodes_in, is_electrode, is_external, words_of

_NUMBERED = re.compile(r"(eeg|exg|ch|chan|channel|electrode|raw|cb|u ?v|\s)*\d+( (eeg|raw|u ?v|µ ?v|m ?v))*")
SHORTEST_SERIES = 8  # E1 to E8 are a cap; a sensor has fewer channels

STRETCH, N_STRETCHES = 500, 100  # so many samples in a row, so many times, show how a long channel moves
# EEG falls as often as it rises. A counter falls only when it starts again, at most once in 16 steps.
COUNTER_RISES, COUNTER_FALLS = 0.4, 0.07
FEWEST_LEVELS = 9  # a status has a handful of values, and even a coarse amplifier has more
SIZE_BAND = 8, 30  # Hz; sizes are compared above an electrode's drift and below mains hum
SIZE_FACTOR = 5  # by which a channel of unknown name may differ from named electrodes
SMALLEST_SIZE = 1 / 30  # of a likely electrode, against the others. There is no largest: bad contact is loud
N_LEADING = 4  # where no electrode is named, so many channels stand for the EEG, which devices send first
N_AXES = 3
FEWEST_BEFORE_AXES = 4  # the smallest headsets have as many electrodes
APART_FACTOR = 1.5  # between a motion sensor's axes and every electrode


@dataclass
class Traits:
    """How a channel's values move."""

    levels: int  # how many different values it takes
    held: float  # the share of samples that repeat the one before
    size: float  # the usual amplitude within SIZE_BAND
    spread: float  # the standard deviation, slow movements included
    counts: bool  # whether it rises as a counter or a clock does

    @classmethod
    def of(cls, values: np.ndarray, sfreq: float) -> "Traits":
        stretches = _stretches(values)
        steps = np.diff(stretches).ravel()
        steps = steps[np.isfinite(steps)] if np.isfinite(steps).any() else np.zeros(1)
        return cls(
            levels=len(np.unique(stretches)),
            held=np.mean(steps == 0),
            size=_size_in_band(values, sfreq) if steps.any() else 0.0,
            spread=np.nanstd(stretches) if steps.any() else 0.0,
            counts=bool(np.mean(steps > 0) > COUNTER_RISES and np.mean(steps < 0) < COUNTER_FALLS),
        )


def _stretches(values: np.ndarray) -> np.ndarray:
    """Sample a long channel evenly; shape (n_stretches, n_samples)."""
    enough = STRETCH * N_STRETCHES
    if len(values) <= enough:
        return values[None]
    return values[: len(values) // STRETCH * STRETCH].reshape(-1, STRETCH)[:: len(values) // enough + 1]


def _size_in_band(values: np.ndarray, sfreq: float) -> float:
    """Take the median over single seconds, so that a few artefacts do not count."""
    values = values[np.isfinite(values)]
    length = min(len(values), max(2, round(sfreq)))
    seconds = values[: len(values) // length * length].reshape(-1, length)
    hertz, power = periodogram(seconds[:: len(seconds) // N_STRETCHES + 1], sfreq, "hann")
    low, high = SIZE_BAND
    return np.sqrt(np.median(power[:, (low <= hertz) & (hertz <= high)].sum(axis=1)))


class _Yardstick:
    """What the EEG of this file is like, learnt from its likeliest electrodes."""

    def __init__(self, electrodes: list[Traits], are_known: bool) -> None:
        self.are_known = are_known
        self.most_held = (1 + min(each.held for each in electrodes)) / 2  # halfway to a constant
        self.fewest_levels = min(FEWEST_LEVELS, max(each.levels for each in electrodes) / 3)
        sizes = [each.size for each in electrodes if each.held < self.most_held]
        self.size = np.median(sizes if are_known else sizes[:N_LEADING])

    def misfit(self, channel: Traits, is_numbered: bool) -> str | None:
        """Say why a channel is not EEG, or None if it may be."""
        may_be_electrode = is_numbered or not self.are_known
        if channel.held > self.most_held or channel.levels < self.fewest_levels:
            if not may_be_electrode:
                return "status"
            return Doubt.CONSTANT if channel.levels < 2 else Doubt.STEPWISE
        size = channel.size / self.size
        fits = size > SMALLEST_SIZE if may_be_electrode else 1 / SIZE_FACTOR < size < SIZE_FACTOR
        return None if fits else Doubt.SIZE


def not_eeg_by_behaviour(
    signals: dict[str, np.ndarray], sfreq: float, are_named: bool
) -> tuple[dict[str, str], list[str]]:
    """Compare each channel that is not named after an electrode with those that most likely are EEG.

    Parameters
    ----------
    signals : dict of ndarray, shape (n_samples,)
        The channels that no name rules out.
    sfreq : float
    are_named : bool
        False if the names are our own numbering.

    Returns
    -------
    not_eeg : dict
        The reason for each channel that is not EEG.
    unidentified : list of str
        The channels that may be EEG, though no name says so.
    """
    known = _named_after_electrodes(signals)
    if len(known) == len(signals):
        return {}, []
    numbered = _numbered_like_electrodes(signals) if are_named else []
    traits = {name: Traits.of(values, sfreq) for name, values in signals.items()}
    not_eeg = _misfits(traits, known, numbered)

    unknown = [name for name in signals if name not in not_eeg and name not in known]
    if not_eeg and not known and not are_named:  # a device that sends its counters sends its motion too
        not_eeg |= dict.fromkeys(_trailing_axes(unknown, traits), Doubt.AXES)
    # A numbering that takes in other things than electrodes vouches for none of its channels.
    is_mixed = any(not_eeg.get(name, Doubt.CONSTANT) is not Doubt.CONSTANT for name in numbered)
    vouched_for = [] if is_mixed else [name for name in numbered if not is_external(name)]
    return not_eeg, [name for name in unknown if name not in not_eeg and name not in vouched_for]


def _named_after_electrodes(names: Collection[str]) -> list[str]:
    """Find 'C3', and 'C3-P3' or 'my C3' if no other channel is named after the same electrodes."""
    places = {name: frozenset(electrodes_in(name)) for name in names}
    n_there = Counter(places.values())
    return [name for name, place in places.items() if is_electrode(name) or (place and n_there[place] == 1)]


def _numbered_like_electrodes(names: Collection[str]) -> list[str]:
    """Find 'ch1' and 'EEG 2', and long series such as E1, E2, ..."""
    series = Counter(re.sub(r"\d+$", "", name) for name in names)
    in_series = [name for name in names if series[re.sub(r"(?<=^[A-Z])\d+$", "", name)] >= SHORTEST_SERIES]
    return [name for name in names if name in in_series or _NUMBERED.fullmatch(words_of(name))]


def _misfits(traits: dict[str, Traits], known: list[str], numbered: list[str]) -> dict[str, str]:
    """Give the reason for each channel that counts, or does not move as the likeliest electrodes do."""
    found = {name: "a counter or clock" for name in traits if name not in known and traits[name].counts}
    likeliest = [traits[name] for name in known or numbered or traits if name not in found]
    if not (lively := [each for each in likeliest if each.size > 0]):
        return found
    yardstick = _Yardstick(lively, are_known=bool(known))
    called_eeg = [name for name in numbered if re.search("e[ex]g", name.lower())]  # even if it is dead
    for name in traits.keys() - {*found, *known, *called_eeg}:
        if reason := yardstick.misfit(traits[name], name in numbered):
            found[name] = reason
    return found


def _trailing_axes(names: list[str], traits: dict[str, Traits]) -> list[str]:
    """Take triples off the end while they stand apart: inside the band too, since hum inflates the spread."""
    spreads, sizes = [traits[name].spread for name in names], [traits[name].size for name in names]
    end = len(names)
    while (
        end >= FEWEST_BEFORE_AXES + N_AXES
        and _last_stand_apart(spreads[:end])
        and _last_stand_apart(sizes[:end])
    ):
        end -= N_AXES
    return names[end:]


def _last_stand_apart(sizes: list[float]) -> bool:
    """Whether the last triple is all much larger, or all much smaller, than every one before."""
    before, axes = sizes[:-N_AXES], sizes[-N_AXES:]
    return min(axes) > APART_FACTOR * max(before) or max(axes) < min(before) / APART_FACTOR
