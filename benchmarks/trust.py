"""Faults planted in real recordings: how many `predict` and `select` speak up about."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from itertools import combinations
from typing import Any

import mne
import numpy as np

from sparsebci import load
from sparsebci.data import subjects_at_hand
from sparsebci.evaluation.estimators import as_covariances
from sparsebci.io.channels import positions, positions_by_name
from sparsebci.io.epoching import IMAGERY, band_pass
from sparsebci.tool.comparison import NOT_EEG
from sparsebci.tool.decoder import Decoder
from sparsebci.tool.faults import RIM_SITES
from sparsebci.tool.muscle import band_above
from sparsebci.tool.recommendation import recommend
from sparsebci.tool.verdict import judge

from .alarms import unlabelled

HARMFUL = 0.2  # of accuracy lost
WORKING = 0.75  # a decoder with less accuracy has little to lose
MUSCLE_VOLTS, MUSCLE_HERTZ, MUSCLE_REACH = 40e-6, (20, 75), 0.05  # the last in metres
MOST_UNWARNED = 10  # harmful swaps


def predict_rows() -> Iterator[dict]:
    """PhysioNet, left against right: 8 electrodes from runs 4 and 8, and run 12 without its labels."""
    people = [as_covariances(load("physionet", subject)) for subject in subjects_at_hand("physionet")]
    is_later = [(person.metadata["run"] == 12).to_numpy() for person in people]
    later = [person[rows] for person, rows in zip(people, is_later, strict=True)]
    outcomes = defaultdict(list)
    with warnings.catch_warnings(action="ignore"):
        for index, person in enumerate(people):
            result = recommend(person[~is_later[index]])
            decoder, (value, *interval) = result.decoder, np.divide(result.accuracy, 100)
            decoder.about_ = {"accuracy": value, "accuracy_interval": interval}
            for case, *outcome in _cases(decoder, later[index], later[:index] + later[index + 1 :]):
                outcomes[case].append(outcome)
    for case, found in outcomes.items():
        warned, named = np.sum(found, axis=0).tolist()
        met = len(found) - warned < MOST_UNWARNED if case.startswith("swaps that cost") else None
        yield {"case": case, "inputs": len(found), "in doubt": warned, "cause named": named, "met": met}


def _cases(decoder: Decoder, run: Any, others: list[Any]) -> Iterator[tuple[str, bool, bool]]:
    """Each planted input's kind, whether any doubt is raised, and whether the right one is."""

    def outcome(trials: Any, cause: str, adapt: bool = False) -> tuple[bool, bool]:
        trials = unlabelled(trials)
        reasons = judge(copy(decoder), trials, calibration=trials if adapt else None).reasons
        return bool(reasons), any(cause in reason for reason in reasons)

    accuracy, names = decoder.score(run), decoder.ch_names_
    yield "nothing planted", outcome(run, "")[0], False
    yield "nothing planted, with labels", bool(judge(decoder, run).reasons), False
    for one, other in combinations(names, 2):
        swapped = _rewired(run, {one: other, other: one})
        kind = (
            "swaps that cost over 20 points" if accuracy - decoder.score(swapped) > HARMFUL else "other swaps"
        )
        yield kind, *outcome(swapped, f"{one} and {other} look swapped")
    yield (
        "channels sorted by name",
        *outcome(_rewired(run, dict(zip(names, sorted(names), strict=True))), NOT_EEG),
    )
    noise = np.random.default_rng(0).normal(
        0, np.median(decoder.amplitudes_), (len(run), len(run.ch_names), 110)
    )
    for kind, covariances in {"flat": 0 * run.covariances, "white noise": noise @ noise.mT / 110}.items():
        yield kind, *outcome(replace(run, covariances=covariances), NOT_EEG)
    for other in others:
        yield "another person", *outcome(other, NOT_EEG)
    if accuracy > WORKING:
        exchanged = replace(
            run, event_id=dict(zip(run.event_id, reversed(run.event_id.values()), strict=True))
        )
        reasons = judge(decoder, exchanged).reasons
        yield (
            "codes exchanged, under a decoder that works",
            bool(reasons),
            "the codes look exchanged" in reasons,
        )


def _rewired(run: Any, sources: dict[str, str]) -> Any:
    order = [run.ch_names.index(sources.get(name, name)) for name in run.ch_names]
    return replace(run, covariances=run.covariances[:, order][:, :, order])


def adapt_rows() -> Iterator[dict]:
    """IIa without labels: adapt a decoder that works to the other day's cues, of one class or of both."""
    doubted = defaultdict(list)
    with warnings.catch_warnings(action="ignore"):
        for subject in subjects_at_hand("iia-cov"):
            person = load("iia-cov", subject)
            is_first = (person.metadata["session"] == "T").to_numpy()
            for train, test in [(person[is_first], person[~is_first]), (person[~is_first], person[is_first])]:
                if (result := recommend(train)).accuracy.value < 100 * WORKING:
                    continue
                parts = [("one class", np.flatnonzero(test.events[:, 2] == code)) for code in (1, 2)]
                for kind, rows in [*parts, ("both classes", np.arange(len(test)))]:
                    for start in range(0, len(rows), 24):
                        trials = unlabelled(test[rows[start : start + 24]])
                        reasons = judge(copy(result.decoder), trials, calibration=trials).reasons
                        doubted[kind].append("adapting is unsafe here" in reasons)
    for kind, found in doubted.items():
        yield {"24 cues of": kind, "inputs": len(found), "called unsafe": sum(found)}


def muscle_rows() -> Iterator[dict]:
    """PhysioNet, as recorded, and with noise from FT9 for left and FT10 for right."""
    found = defaultdict(list)
    with warnings.catch_warnings(action="ignore"):
        for subject in subjects_at_hand("physionet"):
            for case, result in _muscle_cases(subject):
                found[case].append((result.decodable, result.decodable and result.suspects_muscle))
    for case, results in found.items():
        decodable, suspected = np.sum(results, axis=0).tolist()
        yield {
            "case": case,
            "people": len(results),
            "decodable": decodable,
            "of them, muscle suspected": suspected,
        }


def _muscle_cases(subject: Any) -> Iterator[tuple[str, Any]]:
    bands = IMAGERY.band, band_above(IMAGERY.band, 160)
    for task in ("imagery-rest", "left-right"):
        low, high = (load("physionet", subject, task=task, band=band) for band in bands)
        yield f"as recorded, {task}", recommend(as_covariances(low), above=high)
    assert isinstance(low, mne.BaseEpochs) and isinstance(high, mne.BaseEpochs)
    places, sfreq = positions(low.info), low.info["sfreq"]
    assert places is not None
    sources = positions_by_name(["FT9", "FT10"])[low.events[:, 2] - 1]
    spread = np.exp(-np.linalg.norm(places - sources[:, None], axis=2) / MUSCLE_REACH)
    noise = band_pass(
        np.random.default_rng(subject).normal(size=(len(low), len(low.times))), sfreq, MUSCLE_HERTZ
    )
    for epochs, band in zip((low, high), bands, strict=True):
        own = band_pass(noise * MUSCLE_VOLTS / noise.std(), sfreq, band)
        epochs.get_data(copy=False)[:] += spread[:, :, None] * own[:, None]
    inner = [name for name in low.ch_names if not any(rim.fullmatch(name) for rim in RIM_SITES.values())]
    yield "muscle planted", recommend(as_covariances(low), above=high)
    yield "muscle planted, rim excluded", recommend(as_covariances(low.pick(inner)), above=high)
