"""Predict a recording, gather every doubt about the predictions, and sum them up in one verdict."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._problems import listed, warn
from ..evaluation.statistics import Estimate
from ..methods._core.covariances import restrict
from ..methods._core.inputs import SUSPECT_GAIN
from .comparison import Doubt, has_pattern
from .decoder import Decoder, NamedTrials, class_names
from .design import Design
from .faults import FLAT, STEADY_TRIALS, amplitudes_of, odd_runs, spoilt_trials

NEARLY_ALL = 0.9
SHIFTED = Doubt(
    "the session has shifted",
    "This session has shifted from that of training. If it mixes the classes, add --adapt.",
)
UNDECODABLE = Doubt(
    "the training was not decodable",
    "The training recordings were not decodable above chance, so don't rely on these predictions.",
)
MUSCLE = Doubt(
    "the decoder may read muscle",
    "In training the classes differed above the brain's rhythms too, so the decoder may read muscle.",
)
TOO_FEW = Doubt(
    "too few electrodes are left",
    "The electrodes that are left shared too little in training for EEG to be told from noise.",
)


@dataclass
class Judgement:
    """A recording's predictions, and how far they can be trusted.

    Attributes
    ----------
    probabilities : ndarray, shape (n_trials, n_classes)
    spoilt : ndarray of bool, shape (n_trials,)
    doubts : list of Doubt
        About the whole recording.
    remarks : list of str
        What else the verdict says: what the labels show, and what could not be checked.
    """

    probabilities: np.ndarray
    spoilt: np.ndarray
    doubts: list[Doubt]
    remarks: list[str]

    @property
    def reasons(self) -> list[str]:
        """The doubts in a few words, each once."""
        return list(dict.fromkeys(doubt.reason for doubt in self.doubts))

    @property
    def column(self) -> list[str]:
        """Why each trial's prediction can't be trusted; empty if there is no reason."""
        return ["; ".join(self.reasons + ["spoilt trial"] * is_spoilt) for is_spoilt in self.spoilt.tolist()]

    @property
    def verdict(self) -> str:
        """The whole judgement, in plain words."""
        first = f"These predictions are in doubt: {'; '.join(self.reasons)}. The notes say more."
        spoilt = [f"Spoilt trials, not to be trusted: {self.spoilt.sum()}."] if self.spoilt.any() else []
        return " ".join(
            [first if self.doubts else "The recording passes the checks.", *self.remarks, *spoilt]
        )


def judge(
    decoder: Decoder,
    trials: NamedTrials,
    without: Sequence[str] = (),
    calibration: NamedTrials | None = None,
    earlier: Sequence[Doubt] = (),
) -> Judgement:
    """Adapt `decoder` to `calibration` if given, predict `trials`, and warn of `earlier` and new doubts."""
    present = decoder._present(without)
    doubts, remarks = list(earlier), _unchecked(decoder.centre_, len(trials))
    if decoder.centre_ is not None and has_pattern(decoder.centre_) > has_pattern(
        restrict(decoder.centre_, present)
    ):
        doubts.append(TOO_FEW)
    if calibration is not None:
        before = decoder.centre_
        doubts += decoder._adapt(calibration, without)
        remarks += [] if decoder.centre_ is before else [_assumption(decoder, calibration)]

    covariances = decoder._covariances(trials, without)
    doubts += decoder._compare(covariances, without).doubts
    doubts += _doubts_of_size(restrict(covariances, present), decoder.amplitudes_[present], trials)
    if not doubts and calibration is None and decoder.has_shifted(trials, without):
        doubts.append(SHIFTED)
    probabilities = decoder.predict_proba(trials, without)
    predicted, labels = decoder.classes_[probabilities.argmax(axis=1)], class_names(trials)
    if (known := np.isin(labels, decoder.classes_)).any():
        outcome = _with_labels(decoder, predicted[known], labels[known])
    else:
        outcome = _without_labels(predicted, could_adapt=not doubts and calibration is None)
    doubts += _doubts_of_training(decoder.about_) + ([outcome] if isinstance(outcome, Doubt) else [])

    for doubt in doubts:
        warn(doubt.note)
    if (spoilt := spoilt_trials(restrict(covariances, present))).any():
        numbers = listed(np.flatnonzero(spoilt) + 1)
        warn(f"Spoilt by a burst or a dropout, and marked in the table: trial {numbers}.")
    return Judgement(
        probabilities, spoilt, doubts, [outcome, *remarks] if isinstance(outcome, str) else remarks
    )


def _unchecked(centre: np.ndarray | None, n_trials: int) -> list[str]:
    """What the checks cannot see here, so that passing them promises no more than it should."""
    if centre is None:
        return ["With a decoder of version 1, noise, swapped electrodes and another cap would go unnoticed."]
    if not has_pattern(centre):
        return ["These electrodes shared so little in training that noise would go unnoticed."]
    if n_trials < STEADY_TRIALS:
        return [f"With under {STEADY_TRIALS} trials, swapped electrodes and another cap would go unnoticed."]
    return []


def expected(about: dict[str, Any], key: str) -> Estimate | None:
    """A score in percent from what a decoder's file says of its training, if it is there."""
    return Estimate(*100 * np.array([about[key], *about[f"{key}_interval"]])) if key in about else None


def _assumption(decoder: Decoder, calibration: NamedTrials) -> str:
    source = calibration.info["description"]
    if np.isin(class_names(calibration), decoder.classes_).all():
        return f"Adapted to {source}, without learning from the labels."
    return (
        f"Adapted to {source}, on the assumption that its cues mix the classes as in training. "
        "If they are mostly of one class, adapting has made the predictions worse."
    )


def _doubts_of_size(covariances: np.ndarray, usual: np.ndarray, trials: NamedTrials) -> list[Doubt]:
    doubts = [
        Doubt("a file is at another gain", f"{finding}. Predict it on its own.")
        for _, _, finding in odd_runs(covariances, trials.metadata)
    ]
    size = np.median(amplitudes_of(covariances)) / np.median(usual)
    if size > SUSPECT_GAIN or FLAT < size < 1 / SUSPECT_GAIN:
        doubts.append(Doubt("the unit looks wrong", "The decoder needs the unit that it was trained on."))
    return doubts


def _doubts_of_training(about: dict[str, Any]) -> list[Doubt]:
    holds = {UNDECODABLE: about.get("decodable") is False, MUSCLE: about.get("muscle") == "suspected"}
    return [doubt for doubt, is_true in holds.items() if is_true]


def _with_labels(decoder: Decoder, predicted: np.ndarray, labels: np.ndarray) -> Doubt | str:
    """Did it work? A doubt, or else a sentence for the verdict."""
    codes = np.unique(labels, return_inverse=True)[1]
    score = Design.of_separate_trials(codes).accuracy(predicted == labels, balanced=True)
    chance = 100 / len(decoder.classes_)
    if score.high < chance:
        note = "The accuracy is so far below chance that the codes look exchanged. Check --events."
        if not codes.any():
            note += " With labels of one class only, a decoder that leans the other way looks the same."
        return Doubt("the codes look exchanged", note)
    promised = expected(decoder.about_, "balanced_accuracy") or expected(decoder.about_, "accuracy")
    if promised is None:
        return f"The accuracy is {'above' if score.low > chance else 'no better than'} chance."
    # Newcombe's interval for the difference of two shares.
    is_lower = promised.value - score.value > np.hypot(
        score.high - score.value, promised.value - promised.low
    )
    if score.low > chance:
        return (
            f"The accuracy is above chance, {'but below' if is_lower else 'and in line with'} the expected."
        )
    if is_lower:
        note = "The accuracy is below the expected, and no better than chance. Check the person and the cues."
        return Doubt("the accuracy is at chance", note)
    return "The accuracy can't be told from chance, nor from the expected: that needs more labelled trials."


def _without_labels(predicted: np.ndarray, could_adapt: bool) -> Doubt | str:
    names, counts = np.unique(predicted, return_counts=True)
    if len(predicted) >= STEADY_TRIALS and counts.max() >= NEARLY_ALL * len(predicted):
        note = (
            f"{counts.max()} of {len(predicted)} trials are predicted as {names[counts.argmax()]}. "
            "Unless the cues were as one-sided, the decoder is not working on this recording."
        )
        advice = " If only the day differs, try --adapt." if could_adapt else ""
        return Doubt("nearly every trial gets one class", note + advice)
    return "Without labels, no check shows that the predictions are right, or that this is the same person."
