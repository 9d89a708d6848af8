"""Arvaneh's lesson: from a planted winner to the verdict, the notebook's experiment, and the checks."""

from functools import partial

import numpy as np
import pytest

from lessons import drowned_sources, outcome, own, results_of, run_experiment, shuffled, verdict
from sparsebci import ArvanehSCSP, ChannelSelector, load
from sparsebci.course.arvaneh import Study, checks, protocol, tables
from sparsebci.evaluation import compare_selectors
from sparsebci.evaluation.verdicts import CANT_TELL, NOT_REPRODUCED, REPRODUCED
from sparsebci.methods._core.rankings import PENALTIES

PROTOCOLS = {
    "criteria": partial(protocol.two_criteria, n_repeats=1),
    "selectors": partial(compare_selectors, methods=["arvaneh", "random"], counts=[3, 4], n_folds=None),
}


@pytest.fixture(scope="module")
def people():
    return [drowned_sources(seed, n_trials=100) for seed in range(6)]


def test_a_planted_winner_reaches_the_verdict_and_turns_with_the_sides(people):
    results = results_of(PROTOCOLS, people)
    for words in ["SCSP1 beats C3", "SCSP2 beats C3", "Up to 8, SCSP beats random"]:
        assert verdict(Study, results, words).verdict == REPRODUCED
        assert verdict(Study, results, words, swapped=True).verdict == NOT_REPRODUCED


def test_shuffled_labels_earn_no_verdict(people):
    results = results_of(PROTOCOLS, [shuffled(each, seed) for seed, each in enumerate(people[:5])])
    assert set(Study.verdicts_from(results)["verdict"]) == {CANT_TELL}


def test_the_criteria_see_the_counts_that_the_path_skips(real_data):
    data = load("iia-cov", 2)[:144]
    on_the_path = {fit.support_.sum() for fit in ArvanehSCSP().path(data, None, PENALTIES)}
    scored = {count for count, _, _ in ChannelSelector("arvaneh", "fewest").fit(data).candidates_}
    assert on_the_path < scored == set(range(min(on_the_path), 23))


def test_the_notebooks_experiment_gives_the_persons_row_beside_the_printed_one(real_data):
    notebook = run_experiment("02")
    criteria = own(notebook["study"].results("criteria"))
    table = criteria.set_index("method")["accuracy"].rename(protocol.COLUMNS)
    assert notebook["accuracy"] == pytest.approx(table.to_dict())
    ours, theirs = tables.results_table(criteria).to_dict("records")
    assert ours["SCSP1"].startswith(f"{table['SCSP1']:.1f} [")
    assert (theirs["subject"], theirs["SCSP2"], theirs["SCSP2 channels"]) == ("paper's A9", "93.8", "5")


@pytest.mark.parametrize(
    ("check", "mistakes"),
    [
        (
            checks.l1_over_l2,
            [
                lambda w: w.sum() / np.sqrt(w @ w),
                lambda w: abs(w).sum() / (w @ w),
                lambda w: abs(w).sum() / abs(w).max(),
            ],
        ),
        (
            checks.ranking,
            [["C3", "Cz", "C4", "FC4"], ["C3", "C4", "Cz", "FC4", "Pz"], ["Cz", "C4", "FC4", "C3"]],
        ),
        (
            checks.fewest,
            [
                lambda counts, scores, everything: counts[scores > everything].min(),
                lambda counts, scores, everything: counts[scores == everything].min(),
                lambda counts, scores, everything: counts[scores >= everything][-1],
            ],
        ),
    ],
)
def test_plausible_mistakes_are_caught(check, mistakes):
    assert {outcome(check, mistake) for mistake in mistakes} == {"wrong"}
