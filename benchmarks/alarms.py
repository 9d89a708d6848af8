"""How often `select` and `predict` raise an alarm on real recordings, run by run."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sparsebci import ChannelSelector, load
from sparsebci.data import subjects_at_hand
from sparsebci.data.recordings import Recording
from sparsebci.evaluation.estimators import as_covariances
from sparsebci.evaluation.folds import covariances_and_codes
from sparsebci.methods._core.covariances import restrict
from sparsebci.tool.decoder import Decoder
from sparsebci.tool.design import copied_trials, read_design
from sparsebci.tool.faults import faulty_electrodes, spoilt_trials

SETS: list[tuple[str, dict[str, Any]]] = [
    ("physionet", {"task": "left-right"}),
    ("physionet", {"task": "imagery-rest"}),
    ("physionet", {"task": "fists-feet"}),
    ("iia-cov", {}),
]


def run() -> Iterator[dict]:
    """A row for each data set and command. No one has marked the true faults, so all alarms are counted."""
    for dataset, options in SETS:
        runs: dict[str, dict[str, list[str]]] = {"select": {}, "predict": {}}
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
    reduced = as_covariances(person)
    for number in np.unique(runs):
        own = runs == number
        design = read_design(person[own], codes[own])
        at_select = {
            "electrode": faulty_electrodes(covariances[own], person.ch_names),
            "spoilt trials": spoilt_trials(covariances[own]).any(),
            "copy": copied[own].any(),
            "order": design.doubt or design.groups.max() + 1 < own.sum(),
        }
        yield "select", number + 1, [kind for kind, found in at_select.items() if found]
        selector = ChannelSelector("auto").fit(reduced[~own])
        decoder = Decoder().fit(reduced[~own], channels=selector.get_feature_names_out().tolist())
        faults = decoder.faults(reduced[own])
        at_predict = {
            "electrode": faults,
            "spoilt trials": spoilt_trials(restrict(covariances[own], selector.support_)).any(),
        }
        if not faults and decoder.has_shifted(reduced[own]):
            before = decoder.score(reduced[own])
            helps = decoder.adapt(reduced[own]).score(reduced[own]) > before
            at_predict["shift, and adapting helps" if helps else "shift, but adapting does not help"] = True
        yield "predict", number + 1, [kind for kind, found in at_predict.items() if found]
