"""How often `select` and `predict` raise an alarm on real recordings, run by run."""

from __future__ import annotations

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sparsebci import ChannelSelector, load
from sparsebci.data import subjects_at_hand
from sparsebci.data.recordings import Recording
from sparsebci.evaluation.estimators import as_covariances
from sparsebci.evaluation.folds import covariances_and_codes
from sparsebci.tool.copies import copied_trials
from sparsebci.tool.decoder import Decoder
from sparsebci.tool.design import read_design
from sparsebci.tool.faults import faulty_electrodes, odd_runs, spoilt_trials
from sparsebci.tool.verdict import SHIFTED, judge

SETS: list[tuple[str, dict[str, Any]]] = [
    ("physionet", {"task": "left-right"}),
    ("physionet", {"task": "imagery-rest"}),
    ("physionet", {"task": "fists-feet"}),
    ("iia-cov", {}),
]


def run() -> Iterator[dict]:
    """A row for each data set and command. No one has marked the true faults, so all alarms are counted."""
    for dataset, options in SETS:
        runs: dict[str, dict[str, list[str]]] = defaultdict(dict)
        for subject in subjects_at_hand(dataset, **options):
            with warnings.catch_warnings(action="ignore"):
                for command, number, alarms in _alarms(load(dataset, subject, **options)):
                    runs[command][f"{Recording(dataset, subject).name} run {number}"] = alarms
        for command, found in runs.items():
            alarmed = {name: alarms for name, alarms in found.items() if alarms}
            kinds = Counter(alarm for alarms in alarmed.values() for alarm in alarms)
            yield {
                "data": " ".join([dataset, *options.values()]),
                "command": command,
                "runs": len(found),
                "with an alarm": len(alarmed),
                "of": "; ".join(f"{kind} ({count})" for kind, count in kinds.items()),
                "where": ", ".join(alarmed),
            }


def _alarms(person: Any) -> Iterator[tuple[str, int, list[str]]]:
    """Each run on its own, as `select` checks it; and under a decoder from the person's other runs."""
    covariances, codes = covariances_and_codes(person)
    runs = pd.factorize(person.metadata["session"] + person.metadata["run"].astype(str))[0]
    copied = copied_trials(person, codes, np.ones(len(person.ch_names), dtype=bool))
    odd = [trials for trials, _, _ in odd_runs(covariances, pd.DataFrame({"run": runs}))]
    reduced = as_covariances(person)
    for number in np.unique(runs):
        own = runs == number
        design = read_design(person[own], codes[own])
        at_select = {
            "electrode": faulty_electrodes(covariances[own], person.ch_names),
            "spoilt trials": spoilt_trials(covariances[own]).any(),
            "copy": copied[own].any(),
            "order": design.doubt or design.groups.max() + 1 < own.sum(),
            "gain of the run": any(trials[own].any() for trials in odd),
        }
        yield "select", number + 1, [kind for kind, found in at_select.items() if found]
        selector = ChannelSelector("auto").fit(reduced[~own])
        decoder = Decoder().fit(reduced[~own], channels=selector.get_feature_names_out().tolist())
        for command, trials in {
            "predict": reduced[own],
            "predict, no labels": unlabelled(reduced[own]),
        }.items():
            judged = judge(decoder, trials)
            reasons = [_with_outcome(reason, decoder, reduced[own]) for reason in judged.reasons]
            yield command, number + 1, reasons + ["spoilt trials"] * bool(judged.spoilt.any())


def unlabelled(trials: Any) -> Any:
    """The same TrialCovariances, with every event called "cue"."""
    return replace(trials, events=trials.events * [1, 1, 0], event_id={"cue": 0})


def _with_outcome(reason: str, decoder: Decoder, trials: Any) -> str:
    """Add what the labels show, by which to tell whether a doubt that blames no electrode was justified."""
    accuracy = decoder.score(trials)
    if reason == SHIFTED.reason:
        helps = copy(decoder).adapt(trials).score(trials) > accuracy
        return "shift, and adapting helps" if helps else "shift, but adapting does not help"
    return reason if "electrode" in reason else f"{reason}, at {accuracy:.0%}"
