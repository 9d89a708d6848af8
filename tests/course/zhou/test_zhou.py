"""Zhou's notebook: its own experiment against plain rebuilds and planted people."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import eigh
from sklearn.dummy import DummyClassifier

from lessons import assert_prose, drowned_sources, noisy_person, run_cells, shuffled, table_of, verdict
from sparsebci import SDPCSP, load
from sparsebci.evaluation import both_ways, covariances_and_codes, predict_on, random_sets, rows
from sparsebci.evaluation.verdicts import CANT_TELL, NO, YES
from synthetic import as_epochs, planted, trace_normalised_means

RHOS = [0.5, 0.8, 0.9, 0.97, 0.995]
PERSON = noisy_person()
X, y = covariances_and_codes(PERSON)


@pytest.fixture(scope="module")
def lesson():
    return run_cells("03", ["experiment", "scorecard"])


def accuracy(montages):
    """By the library's own CSP and LDA, which share no code with the notebook's pipeline."""
    splits = both_ways(PERSON)
    return 100 * np.mean([np.mean(np.equal(predict_on(montages(a), X, y, (a, b)), y[b])) for a, b in splits])


def kept(train, rho):
    return SDPCSP(rho).fit(X[train], y[train]).support_


def half(train):
    return [mask for mask in (kept(train, rho) for rho in RHOS) if mask.sum() <= 6][-1:]


def test_each_row_is_what_its_name_says(lesson):
    table = lesson["experiment"](PERSON, rhos=RHOS)
    found = table.set_index("method")["accuracy"]
    assert found["all"] == pytest.approx(accuracy(lambda _: [np.ones(12, bool)]))
    assert found["half"] == pytest.approx(accuracy(half))
    assert rows(table, value=0.9)["accuracy"].item() == pytest.approx(
        accuracy(lambda train: [kept(train, 0.9)])
    )
    assert (
        2
        < rows(table, method="half")["n_channels"].item()
        <= 6
        < rows(table, value=0.995)["n_channels"].item()
    )
    short = lesson["experiment"](PERSON, rhos=RHOS, whole_path=False)
    assert short["hits"].tolist() == rows(table, method=["all", "half"])["hits"].tolist()


def test_the_control_has_as_many_random_electrodes(lesson):
    control = lesson["random_half"](PERSON, lesson["experiment"](PERSON, rhos=RHOS, whole_path=False))
    expected = accuracy(lambda train: random_sets(X[train], half(train)[0].sum(), 2))
    assert control["accuracy"].item() == pytest.approx(expected)


def test_the_pairs_and_the_classifier_have_their_effect(lesson):
    def run(**settings):
        return lesson["experiment"](PERSON, rhos=[0.8], whole_path=False, **settings)

    assert run(n_pairs=1)["hits"].tolist() != run()["hits"].tolist()
    assert set(run(classifier=DummyClassifier())["accuracy"]) == {50}


def test_with_one_tau_both_filters_keep_a_share_of_the_smaller_ratio(lesson):
    C1, C2 = lesson["means_of"](X, y, normalise=False)
    np.testing.assert_allclose(C1, X[y == 0].mean(axis=0))
    C1 = 1.1 * C1  # so that the two ratios differ
    taus = [eigh(C1, C2)[0][-1], eigh(C2, C1)[0][-1]]
    w1, w2 = lesson["with_one_tau"](lesson["library_filters"])(C1, C2, 0.97)
    ratios = [w1 @ C1 @ w1 / (w1 @ C2 @ w1), w2 @ C2 @ w2 / (w2 @ C1 @ w2)]
    assert min(ratios) == pytest.approx(0.97 * min(taus), rel=1e-3) and max(ratios) < 0.97 * max(taus)


@pytest.fixture(scope="module")
def people():
    return [drowned_sources(seed, n_trials=100) for seed in range(6)]


def test_a_planted_winner_reaches_the_verdict_and_turns_with_the_sides(lesson, people):
    results = table_of(lesson["experiment"], people, rhos=[0.5, 0.8], whole_path=False)
    assert verdict(lesson["half"], results) == YES
    by_lot = [lesson["random_half"](each, rows(results, subject=f"P{at}")) for at, each in enumerate(people)]
    controls, question = pd.concat([results, table_of(pd.DataFrame, by_lot)]), lesson["questions"][0]
    assert (verdict(question, controls), verdict(question, controls, swapped=True)) == (YES, NO)


def test_shuffled_labels_earn_no_verdict(lesson, people):
    people = [shuffled(each, seed) for seed, each in enumerate(people)]
    results = table_of(lesson["experiment"], people, rhos=[0.5, 0.8], whole_path=False)
    assert verdict(lesson["half"], results) == CANT_TELL


def test_tightness_agrees_with_the_textbook_when_w_has_rank_one(lesson):
    table = rows(lesson["tightness"](as_epochs(*planted())), rho=0.99)
    assert (table["rank"] == 1).all()
    assert np.allclose(table[["share", "textbook_share"]], 0.99, atol=2e-3)


def test_the_mixture_meets_the_bound_where_the_leading_eigenvector_breaks_it(lesson, real_data):
    loud, quiet = trace_normalised_means(*covariances_and_codes(load("physionet", 7)))
    shares = {}
    for name, way in lesson["WAYS"].items():
        w = lesson["solver_by"](way)(loud, quiet, 0.9)[0]
        shares[name] = w @ loud @ w / (w @ quiet @ w) / eigh(loud, quiet)[0][-1]
    assert shares["descent"] > 0.899 and shares["mixture"] > 0.88 and shares["eigenvector"] < 0.8


def test_the_prose_has_the_published_numbers(lesson):
    half, as_many, random, yong, arvaneh, csp = lesson["study"].published_verdicts().itertuples()
    worst = lesson["readings"].effects(lesson["half"])[:4]
    assert set(worst["way"]) == {"eigenvector"} and sum(worst["verdict"] == CANT_TELL) == 3
    assert [each.verdict for each in (as_many, random, yong, arvaneh, csp)] == [NO, YES, YES, NO, YES]
    phrases = [
        f"goes for {-half.effect:.1f} points",
        f"random ones by {random.effect:.1f} points, and Yong's by {yong.effect:.1f}",
        f"Yong's by {yong.effect:.1f} points and CSP's largest weights by {csp.effect:.1f}",
        f"from {half.readings_low:+.1f} to {half.readings_high:+.1f}",
    ]
    assert_prose("03", phrases)
