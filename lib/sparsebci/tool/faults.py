"""Find faulty electrodes and spoilt trials, from the trials' covariances and without their labels.

The thresholds lie just beyond what sound recordings show; docs/selection-reference.md counts the alarms.
Amplitudes are standard deviations inside the pass band.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..io.channels import positions_by_name, standard_name
from ..io.recording import USUAL_VOLTS
from ..methods._core.covariances import restrict

# The rim of the cap, where these sources are stronger than the brain's rhythms.
RIM_SITES = {
    "the eyes": re.compile(r"Fp[12z]|AFp\w+|AF(7|8|9|10)|F(7|8|9|10)|Nz"),
    "the jaw and neck muscles": re.compile(r"(FT|T|TP)(7|8|9|10)|(P|PO|O)(9|10)|I[12z]|[AM][12]"),
}
CENTRE = re.compile(r"(FC|C|CP)[1-4z]")

# How many times louder or quieter than its neighbours a sound electrode can be.
CENTRE_LOUDER = 1.8  # far from muscles; but a reference at Cz or FCz makes these quiet
USUAL_TOLERANCE = 2.5
UNPLACED_TOLERANCE = 4.0  # it may lie anywhere
RIM_TOLERANCE = 7.0  # beside a muscle, or beside the reference
N_NEIGHBOURS = 4
FEWEST_CHANNELS = 4  # among fewer, one faulty electrode makes all the others look odd
RELATED = 0.7  # neighbours on a cap correlate more than this
LOOSELY_RELATED = 0.4  # below this, an electrode of odd size records something else than its neighbours
UNRELATED = 0.25  # and below this, so does one of any size
DROPOUT = 10.0  # an electrode that falls to a tenth of its own amplitude has stopped recording
DROPOUT_SHARE = 0.15  # in fewer trials than this, it costs less to lose the trials than the electrode

# How many times its usual amplitude spoils a trial. Imagined movement changes it by less than twice.
BURST_AT_ONE = 5.0
BURST_AT_MOST = 3.0

RUN_GAIN = 2.5  # a run so many times louder or quieter than the others is at another gain
FLAT = 1e-9  # of the usual amplitude: a thousandth of what a wrong unit can explain

# How many times more than the others a sound electrode changes between two days.
GAIN_CHANGE = 1.6
RIM_GAIN_CHANGE = 1.85  # muscles tense and relax
OWN_PART_CHANGE = 2.0  # of the part of its signal that the other electrodes do not share
STEADY_TRIALS = 10  # fewer trials give no steady mean, so they must be twice as far off


class Fault(NamedTuple):
    """What is wrong with an electrode: its `kind` is "noisy", "dead", "railed" or "gain".

    In a new recording it may also be "swapped" with another, or "unlike" the training data, as all then are.
    """

    channel: str
    kind: str
    evidence: str

    def __str__(self) -> str:
        words = {"gain": "at another gain", "railed": "railed or loose", "dead": "flat or dead"}
        return f"{self.channel}: {words.get(self.kind, self.kind)} ({self.evidence})"


def amplitudes_of(covariances: np.ndarray) -> np.ndarray:
    """Each trial's amplitude at each channel, shape (n_trials, n_channels)."""
    return np.sqrt(np.abs(np.diagonal(covariances, axis1=1, axis2=2)))


def faulty_electrodes(covariances: np.ndarray, names: Sequence[str]) -> list[Fault]:
    """Compare each electrode of one recording with its neighbours: the channels most like it.

    Parameters
    ----------
    covariances : ndarray, shape (n_trials, n_channels, n_channels)
    names : sequence of str
    """
    if len(names) < FEWEST_CHANNELS:
        return []
    amplitudes = amplitudes_of(covariances)
    divisors = np.where(amplitudes > 0, amplitudes, np.inf)
    likeness = np.abs(np.median(covariances / divisors[:, :, None] / divisors[:, None], axis=0))
    np.fill_diagonal(likeness, -1)
    neighbours = np.argsort(-likeness, axis=1)[:, : min(N_NEIGHBOURS, len(names) - 1)]
    around = np.median(amplitudes[:, neighbours], axis=2)
    sizes = np.divide(amplitudes, around, out=np.ones_like(around), where=around > 0)
    closest = likeness.max(axis=1)
    is_dense = bool(np.median(closest) > RELATED)
    faults = [_judge_electrode(*each, is_dense) for each in zip(names, sizes.T, closest, strict=True)]
    return [fault for fault in faults if fault]


def _judge_electrode(name: str, sizes: np.ndarray, closest: float, is_dense: bool) -> Fault | None:
    """`sizes` is its amplitude over its neighbours' in each trial, and `closest` its highest correlation."""
    quieter, louder = _tolerances(name, is_dense)
    # The quartiles, so that an electrode that is loud in one class only is not taken for a faulty one.
    low, typical, high = np.quantile(sizes, [0.25, 0.5, 0.75])
    silent = np.mean(sizes <= min(high, 1) / DROPOUT)
    if silent >= DROPOUT_SHARE:
        return Fault(name, "railed", f"silent in {silent:.0%} of the trials")
    broken = "noisy" if typical > 1 else "dead"
    if low > louder or high < 1 / quieter:
        # Where few electrodes are related, only a great difference in size shows that one is broken.
        is_telling = is_dense or low > UNPLACED_TOLERANCE or high < 1 / UNPLACED_TOLERANCE
        kind = broken if is_telling and closest < LOOSELY_RELATED else "gain"
        return Fault(name, kind, f"{typical:.2g} times its neighbours' amplitude")
    if is_dense and closest < UNRELATED and louder <= USUAL_TOLERANCE:
        return Fault(name, broken, "it shares nothing with its neighbours")
    return None


def _is_on_rim(name: str) -> bool:
    return any(sites.fullmatch(standard_name(name)) for sites in RIM_SITES.values())


def _gain_tolerances(names: Sequence[str]) -> np.ndarray:
    return np.array([RIM_GAIN_CHANGE if _is_on_rim(name) else GAIN_CHANGE for name in names])


def _tolerances(name: str, is_dense: bool) -> tuple[float, float]:
    """How many times quieter, and how many times louder, than its neighbours this electrode may be."""
    name = standard_name(name)
    if _is_on_rim(name):
        return RIM_TOLERANCE, RIM_TOLERANCE
    if np.isnan(positions_by_name([name])).any():
        return UNPLACED_TOLERANCE, UNPLACED_TOLERANCE
    return USUAL_TOLERANCE, CENTRE_LOUDER if is_dense and CENTRE.fullmatch(name) else USUAL_TOLERANCE


def spoilt_trials(covariances: np.ndarray) -> np.ndarray:
    """Mask, shape (n_trials,), of the trials with a burst or a dropout at any electrode."""
    amplitudes = amplitudes_of(covariances)
    usual = np.median(amplitudes, axis=0)
    sizes = np.divide(amplitudes, usual, out=np.ones_like(amplitudes), where=usual > 0)
    has_burst = (sizes.max(axis=1) > BURST_AT_ONE) | (np.median(sizes, axis=1) > BURST_AT_MOST)
    return has_burst | (sizes.min(axis=1) < 1 / DROPOUT)


def odd_runs(covariances: np.ndarray, metadata: pd.DataFrame | None) -> list[tuple[np.ndarray, float, str]]:
    """The runs that are far louder or quieter than the usual one: a mask of trials, the factor, a note."""
    if metadata is None or "run" not in metadata:
        return []
    runs = metadata["run"].to_numpy()
    sizes = pd.Series(np.median(amplitudes_of(covariances), axis=1)).groupby(runs).median()
    if len(sizes := sizes[sizes > FLAT * sizes.max()]) < 2:
        return []
    # Of two middle runs, the one nearer to the size of EEG is the usual.
    middle = np.sort(sizes)[[(len(sizes) - 1) // 2, len(sizes) // 2]]
    gains = sizes / middle[np.abs(np.log(middle / USUAL_VOLTS)).argmin()]
    found = []
    for run, gain in gains[(gains > RUN_GAIN) | (gains < 1 / RUN_GAIN)].items():
        name = f"File {run}, {metadata['file'][runs == run].iloc[0]}," if "file" in metadata else f"Run {run}"
        found.append((runs == run, gain, f"{name} is {_size_and_cause(gain)}"))
    return found


def _size_and_cause(gain: float) -> str:
    factor = max(gain, 1 / gain)
    size = f"{float(f'{factor:.2g}'):,.10g} times {'larger' if gain > 1 else 'smaller'} than the others"
    for unit, microvolts in {"millivolts": 1e3, "volts": 1e6}.items():
        if 1 / RUN_GAIN < factor / microvolts < RUN_GAIN:
            true, read = ("microvolts", unit) if gain > 1 else (unit, "microvolts")
            return f"{size}, as when {true} are read as {read}"
    return f"{size}, as at another gain"


def changed_gains(covariances: np.ndarray, names: Sequence[str], before: np.ndarray) -> list[Fault]:
    """The electrodes whose amplitude has changed far more than the others' since it was `before`."""
    amplitudes = np.median(amplitudes_of(covariances), axis=0)
    changes = _beside_the_others(np.divide(amplitudes, before, out=np.ones(len(names)), where=before > 0))
    tolerances = _gain_tolerances(names) * (1 if len(covariances) >= STEADY_TRIALS else 2)
    faults = []
    for name, change, tolerance in zip(names, changes, tolerances, strict=True):
        if not 1 / tolerance < change < tolerance:
            kind = "dead" if change < 1 / DROPOUT else "gain"
            faults.append(Fault(name, kind, f"{change:.2g} times its amplitude in training"))
    return faults


def changed_electrodes(centre: np.ndarray, names: Sequence[str], before: np.ndarray) -> list[Fault]:
    """Compare a session's mean covariance, shape (n_channels, n_channels), with the one `before`.

    Another gain scales an electrode's whole signal and its own part alike. Noise adds only to its own part.
    A faulty electrode no longer explains its neighbours, so the worst is set aside before they are judged.
    """
    faults, remaining, tolerances = [], list(range(len(names))), _gain_tolerances(names)
    while len(remaining) > 1:
        new, old = (restrict(each, np.array(remaining)) for each in (centre, before))
        whole = _beside_the_others(np.sqrt(np.diag(new) / np.diag(old)))
        own = _beside_the_others(np.sqrt(np.diag(np.linalg.inv(old)) / np.diag(np.linalg.inv(new))))
        excess = np.maximum(
            abs(np.log(whole)) / np.log(tolerances[remaining]), abs(np.log(own)) / np.log(OWN_PART_CHANGE)
        )
        worst = int(excess.argmax())
        if excess[worst] < 1:
            break
        faults.append(_name_change(names[remaining.pop(worst)], whole[worst], own[worst]))
    return faults


def _name_change(name: str, whole: float, own: float) -> Fault:
    size = f"{whole:.2g} times its amplitude in training"
    if whole < 1 / DROPOUT or (own / whole > GAIN_CHANGE and whole < 1 / GAIN_CHANGE):
        return Fault(name, "dead", size)
    if 1 / GAIN_CHANGE < whole < GAIN_CHANGE:
        kind = "noisy" if own > 1 else "dead"
        return Fault(name, kind, f"its own part of the signal is {own:.2g} times that in training")
    return Fault(name, "noisy" if own / whole > GAIN_CHANGE else "gain", size)


def _beside_the_others(changes: np.ndarray) -> np.ndarray:
    """Divide by the median change. Of two middle values, take the one nearer to no change."""
    ordered = np.sort(changes)
    usual = np.clip(1, ordered[(len(changes) - 1) // 2], ordered[len(changes) // 2])
    return changes / usual if usual > 0 else changes
