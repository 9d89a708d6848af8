"""Arvaneh's notebook: its own experiment against rebuilds, planted people, and files in IIa's layout."""

from functools import partial

import numpy as np
import pytest
from sklearn.dummy import DummyClassifier
from sklearn.feature_selection import RFE, f_classif, mutual_info_classif
from sklearn.preprocessing import scale
from sklearn.svm import SVC

import layouts
from lessons import CAP, assert_prose, drowned_sources, noisy_person, run_cells, shuffled, table_of, verdict
from sparsebci import ArvanehSCSP, ChannelSelector, course, load
from sparsebci.course.arvaneh import Study
from sparsebci.evaluation import (
    compare_selectors,
    covariances_and_codes,
    held_out_splits,
    predict_on,
    random_sets,
    rows,
)
from sparsebci.evaluation.verdicts import CANT_TELL, NO, SMALLER, YES

QUICK = {"rs": [0.3, 0.05, 0], "n_repeats": 1}
PERSON = noisy_person()
X, y = covariances_and_codes(PERSON)
((TRAIN, TEST),) = held_out_splits(PERSON)


@pytest.fixture(scope="module")
def lesson():
    return run_cells("02", ["experiment", "scorecard"])


def accuracy(montages):
    """By the library's own SVM, which shares no code with the notebook's."""
    return 100 * np.mean(np.equal(predict_on(montages, X, y, (TRAIN, TEST), "tuned_svm"), y[TEST]))


def test_table_3_is_the_selectors_channels_under_the_librarys_svm(lesson):
    best, fewest = ChannelSelector("arvaneh", classifier="svm").path(X[TRAIN], y[TRAIN], ["best", "fewest"])
    masks = {"all": np.ones(12, bool), "scsp1": best.support_, "scsp2": fewest.support_}
    masks["c3_cz_c4"] = np.isin(CAP, ["C3", "Cz", "C4"])
    table = lesson["experiment"](PERSON, n_repeats=1).set_index("method")
    assert table["accuracy"].to_dict() == pytest.approx(
        {key: accuracy([mask]) for key, mask in masks.items()}
    )
    for method, selector in {"scsp1": best, "scsp2": fewest}.items():
        _, count, score = table.loc[method, "curve"][table.loc[method, "choice"].astype(int)]  # Fig. 2's mark
        assert count == table.loc[method, "n_channels"] == selector.n_channels_ < 12
        assert (count, score) in [pytest.approx(each[:2]) for each in selector.candidates_]


def test_the_controls_have_as_many_random_electrodes(lesson):
    table_3 = lesson["experiment"](PERSON, **QUICK)
    table = lesson["fair_rivals"](PERSON, table_3)
    counts = rows(table_3, method=["scsp1", "scsp2"])["n_channels"].astype(int)
    expected = [accuracy(random_sets(X[TRAIN], count)) for count in counts]
    assert rows(table, method="as_many")["accuracy"].tolist() == pytest.approx(expected)


@pytest.mark.parametrize("name", ["experiment", "along_r"])
def test_the_pairs_and_the_classifier_have_their_effect(name, lesson):
    run = partial(lesson[name], PERSON, **QUICK if name == "experiment" else {})
    usual = run()["hits"].tolist()
    assert run(n_pairs=1)["hits"].tolist() != usual
    assert set(run(classifier=DummyClassifier())["accuracy"]) == {50}


def test_the_criteria_see_the_counts_that_the_path_skips(lesson):
    path = [np.array([[1, 0, 0, 0, 0], [0, 0, 2, 0, 0]]), np.array([[1, 2, 3, 4, 5], [1, 5, 4, 3, 2]])]
    sets = lesson["candidates"]([0.5, 0], path)
    assert [sorted(kept) for kept in sets["kept"]] == [[0, 2], [1, 3, 4], [1, 2, 3, 4], [0, 1, 2, 3, 4]]
    chosen = lesson["two_criteria"](sets.assign(score=[60, 70, 80, 70]))
    assert [chosen[key].n for key in ("scsp1", "scsp2")] == [4, 3]


def by_score(score, relative=False):
    power = np.diagonal(X[TRAIN], axis1=1, axis2=2)
    power = power / (power.sum(axis=1, keepdims=True) if relative else 1)
    return np.argsort(-score(scale(np.log(power)), y[TRAIN]), kind="stable")


def fisher(features, labels):
    return f_classif(features, labels)[0]  # for classes of one size, it orders as Fisher's criterion does


def eliminated(features, labels):
    return -RFE(SVC(kernel="linear"), n_features_to_select=1).fit(features, labels).ranking_


def test_the_rival_selectors_are_what_their_names_say(lesson):
    information = partial(mutual_info_classif, random_state=0)
    rankings = {
        "fisher": by_score(fisher),
        "mutual_info": by_score(information),
        "svm": by_score(eliminated),
        "csp": ArvanehSCSP(r=0).fit(X[TRAIN], y[TRAIN]).ranking_,
    }
    table = rows(compare_selectors(PERSON, list(rankings), [4], None), n_channels=4).set_index("method")
    for name, ranking in rankings.items():
        assert name in lesson["RIVALS"] and set(np.flatnonzero(table.loc[name, "frequency"])) == set(
            ranking[:4]
        )
    for name, score in {"fisher": fisher, "mutual_info": information}.items():
        relative = lesson["on_relative_power"](X[TRAIN], y[TRAIN], name)[:4]
        assert set(relative) == set(by_score(score, relative=True)[:4])
    assert list(by_score(fisher, relative=True)) != list(rankings["fisher"])


@pytest.fixture(scope="module")
def people():
    return [drowned_sources(seed, n_trials=100) for seed in range(5)]


def test_a_planted_winner_reaches_the_verdict_and_turns_with_the_sides(lesson, people):
    results = table_of(lesson["experiment"], people, **QUICK, classifier=lesson["CLASSIFIERS"]["LDA"])
    assert (verdict(lesson["trio"], results), verdict(lesson["trio"], results, swapped=True)) == (YES, NO)


def test_shuffled_labels_earn_no_verdict(lesson, people):
    people = [shuffled(each, seed) for seed, each in enumerate(people)]
    results = table_of(lesson["experiment"], people, **QUICK, classifier=lesson["CLASSIFIERS"]["untuned SVM"])
    assert set(lesson["study"].scorecard(lesson["claims"], results)["verdict"]) == {CANT_TELL}


def misleading_first_day(subject):
    """C3 and C4 tell the classes apart on both days. Fz and POz do it better on the first, and then swap."""
    trials = layouts.iia_trials(208, subject)
    rng, first_day = np.random.default_rng(subject), np.arange(208) < 104
    trials.microvolts = rng.normal(0, 10, trials.microvolts.shape)
    for code, (steady, fickle) in enumerate([("C4", "Fz"), ("C3", "POz")], 1):
        trials.microvolts[trials.codes == code, trials.ch_names.index(steady)] *= 0.8
        trials.microvolts[(trials.codes == code) == first_day, trials.ch_names.index(fickle)] *= 0.4
    return trials


def test_iias_people_meet_the_papers_rows_and_can_turn_our_verdict(lesson, data_folder):
    for subject in range(1, 6):
        layouts.write_iia_bnci(data_folder, subject, misleading_first_day(subject), n_eye_runs=0)
    study = Study("iia", [1, 2, 3, 4, 5], n_jobs=1, settings=QUICK)
    results = study.results("criteria", lesson["experiment"])
    assert rows(Study.published_verdicts(), claim=lesson["trio"].words)["verdict"].item() in (YES, SMALLER)
    (line,) = study.scorecard([lesson["trio"]], results).itertuples()
    assert (line.verdict, line.data) == (NO, "BCI Competition IV IIa (5 people)")
    assert line.high < 0 and line.printed == pytest.approx((81.63 + 79.07) / 2 - 70.90)
    table = course.person_table(results, ["scsp2"], ["scsp2"], {"iia": "arvaneh_table3"}).set_index("subject")
    assert list(table.index[4:6]) == ["A03", "paper's A3"] and "paper's mean" not in table.index  # of nine
    assert table.loc["paper's A3", ["SCSP2", "SCSP2 channels"]].tolist() == ["97.14", "12"]


def test_ivas_people_are_held_against_table_4(lesson, data_folder):
    layouts.write_iva(data_folder, "aa", layouts.iva_trials(40))
    study = Study(subjects=["aa"], settings={"rs": [0.3, 0.2], "n_repeats": 1, "classifier": SVC()})
    results = study.results("criteria", lesson["experiment"])
    assert study.scorecard([lesson["best"]], results)["printed"].item() == pytest.approx(82.28 - 73.56)
    table = course.person_table(results, ["all"], paper=lesson["papers"])
    assert table["subject"].tolist() == ["aa", "paper's B1"]


def test_a09s_row_is_near_the_papers(lesson, real_data):
    ours = lesson["experiment"](load("iia-a09"), n_repeats=1).set_index("method")["accuracy"]
    assert (ours - course.printed_table("arvaneh_table3").loc["A09", ours.index]).abs().max() < 5


def test_the_prose_has_the_published_numbers(lesson):
    card, readings = Study.published_verdicts().set_index("claim"), lesson["readings"]
    trio, most = card.loc[lesson["trio"].words], card.loc[lesson["most"].words]
    assert card.loc[lesson["questions"][0].words, "verdict"] == CANT_TELL
    assert {card.loc[lesson["rivals"][key].words, "verdict"] for key in ["svm", "csp"]} == {NO}
    assert readings.effects(lesson["trio"]).query("low > 0")["pairs"].value_counts().to_dict() == {3: 6, 1: 1}
    assert readings.effects(lesson["trio"]).iloc[-1][list(readings.main)].to_dict() == readings.main
    dense = readings.effects(lesson["trio"], ["physionet"])
    by_cap = rows(dense, classifier="tuned SVM", pairs=3).set_index("cap")["effect"]
    phrases = [
        f"by {trio.effect:.1f} points, where the paper has {trio.printed:.1f}",
        f"keeps {100 - most.effect:.0f}% of the cap",
        f"from {trio.readings_low:+.1f} to {trio.readings_high:+.1f}",
        f"from {by_cap['whole']:+.1f} to {by_cap['motor strip']:+.1f}",
    ]
    assert_prose("02", phrases)
