"""Helpers for testing a lesson: its notebook's cells, its checks, and people with a planted winner."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pandas as pd

from runner import ROOT
from runner.notebooks import code_cells, find_notebooks, has_tag, read_notebook
from sparsebci.course import exercise
from sparsebci.data.trial_covariances import TrialCovariances
from sparsebci.io.channels import eeg_info

CAP = ["Fz", "FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "Pz", "O1", "Oz", "O2"]


def run_experiment(number, **parameters):
    """The variables that a notebook's cells leave behind, up to the last that is tagged `experiment`."""
    cells, variables = code_cells(read_notebook(find_notebooks(ROOT, [number])[0])), {"__name__": "__main__"}
    exec(cells[0].source, variables)
    variables.update({"interactive": False, "n_jobs": 1, **parameters})
    last = max(index for index, cell in enumerate(cells) if has_tag(cell, "experiment"))
    for cell in cells[1 : last + 1]:
        if not (has_tag(cell, "check") or cell.source.startswith("study.") or "explore" in cell.source):
            exec(cell.source, variables)
    return variables


def by_a_plain_loop(study, methods):
    """Each scikit-learn pipeline's accuracy on the example's splits, without the protocols' shortcuts."""
    (X, y), accuracy = study.experiment_data(), {}
    for name, model in methods.items():
        right = [model.fit(X[train], y[train]).predict(X[test]) == y[test] for train, test in study.splits()]
        accuracy[name] = 100 * np.concatenate(right).mean()
    return accuracy


def own(table):
    """The rows that this run computed."""
    return table[table["source"].str.startswith("This run")]


def outcome(check, *answer):
    """ "passed", "wrong" or "blank"."""
    with mock.patch.object(exercise, "publish") as publish:
        check(*answer)
    return publish.call_args.args[1]["sparsebci"]["check"]


def drowned_sources(seed, n_trials=60, sources=("FC3", "CP4"), hum=3.0):
    """A person whose classes each quieten one electrode, under a hum that all electrodes share.

    One electrode's variance says little, as the hum's strength varies from trial to trial. A filter needs a
    source's electrode, and any other to subtract the hum.
    """
    rng, codes = np.random.default_rng(seed), np.arange(n_trials) % 2
    trials = 0.5 * rng.normal(size=(n_trials, len(CAP), 60))
    trials += hum * np.exp(rng.normal(size=(n_trials, 1, 1)) / 2) * rng.normal(size=(n_trials, 1, 60))
    for code, name in enumerate(sources):
        trials[:, CAP.index(name)] += np.where(codes == code, 0.5, 1.5)[:, None] * rng.normal(
            size=(n_trials, 60)
        )
    events = np.column_stack([np.arange(n_trials), 0 * codes, codes + 1])
    covariances = 1e-12 * trials @ trials.mT / 60
    return TrialCovariances(covariances, events, {"a": 1, "b": 2}, None, eeg_info(CAP, 100.0, "planted"))


def shuffled(person, seed):
    """A copy of Epochs or TrialCovariances whose trials have each other's labels."""
    copy = person.copy() if hasattr(person, "copy") else replace(person, events=person.events.copy())
    copy.events[:, 2] = np.random.default_rng(seed).permutation(copy.events[:, 2])
    return copy


def results_of(protocols, people, dataset="iia"):
    """What `Study.results` would give for these people, were they real."""
    labels = {"source": "planted", "data": "planted", "dataset": dataset}
    tables = {
        name: pd.concat([protocol(each).assign(subject=f"P{at}", **labels) for at, each in enumerate(people)])
        for name, protocol in protocols.items()
    }
    return tables.__getitem__


def verdict(study_class, results, words, swapped=False):
    """The row of the one claim that opens with `words`; if `swapped`, with its sides exchanged."""
    (claim,) = [each for each in study_class.claims if each.words.startswith(words)]
    claim = replace(claim, first=claim.second, second=claim.first) if swapped else claim
    return type("One", (study_class,), {"claims": [claim]}).verdicts_from(results).iloc[0]
