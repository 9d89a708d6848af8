"""The protocols find a signal and no more, the statistics are right, and the printed tables add up."""

import numpy as np
import pandas as pd
import pytest
from pyriemann.channelselection import ElectrodeSelection
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from sparsebci import CSP, ArvanehSCSP, ChannelSelector, YongSCSP, load
from sparsebci.course.people import choose_recordings
from sparsebci.course.tables import printed_table
from sparsebci.evaluation import (
    QuickLDA,
    Tally,
    both_ways,
    compare_selectors,
    predict_on,
    random_sets,
    recommend,
    score_on,
)
from sparsebci.evaluation.estimators import score_on_splits
from sparsebci.evaluation.folds import gain, gain_p
from sparsebci.evaluation.splits import held_out_splits, last_run_split
from sparsebci.evaluation.statistics import accuracy_interval, mean_interval, paired_p
from synthetic import as_epochs, covariances, noise, planted

PIPELINES = {
    type(first).__name__: make_pipeline(first, *rest, LinearDiscriminantAnalysis())
    for first, *rest in [[CSP()], [YongSCSP()], [ArvanehSCSP(0.01)], [ChannelSelector("stable"), CSP()]]
}
PROTOCOLS = {
    "selectors": lambda data: compare_selectors(data, ["stable", "arvaneh", "csp", "fisher", "svm"], [8], 4),
    "estimators": lambda data: score_on_splits(data, PIPELINES, held_out_splits),
    "recommend": lambda data: recommend(data).curve,
}


@pytest.mark.parametrize("name", PROTOCOLS)
def test_noise_scores_at_chance_and_signal_does_not(name):
    on_noise = np.mean([PROTOCOLS[name](as_epochs(*noise(seed)))["accuracy"] for seed in range(2)], axis=0)
    # One run's accuracy scatters by 11 points around chance, and a leak gives 90 or more at this size.
    assert 35 < on_noise.mean() < 65 and on_noise.max() < 78
    assert PROTOCOLS[name](as_epochs(*planted()))["accuracy"].min() > 85


def test_shuffled_labels_score_at_chance_on_real_eeg(real_data):
    epochs = load("physionet", 1, task="fists-feet")
    assert recommend(epochs).decodable
    scores = []
    for seed in range(4):
        epochs.events[:, 2] = np.random.default_rng(seed).permutation(epochs.events[:, 2])
        scores.append(score_on_splits(epochs, PIPELINES, held_out_splits)["accuracy"])
    assert np.abs(np.mean(scores, axis=0) - 50).max() < 12


def test_pyriemanns_selector_runs_on_average_referenced_data_with_a_flat_channel():
    X, y = planted()
    X[:, :7] -= X[:, :7].mean(axis=1, keepdims=True)
    X[:, 7] = 0
    with pytest.warns(UserWarning, match="rank 6"):
        table = compare_selectors(as_epochs(X, y), ["pyriemann"], [3], 2).set_index("method")
    assert np.array(table.loc["pyriemann", "frequency"])[[0, 7]].tolist() == [1, 0]


def test_an_electrode_that_works_in_one_fold_only_stops_no_comparison():
    X, y = planted()
    X[10:, 7] = 0
    with pytest.warns(UserWarning, match="flat"):
        table = compare_selectors(as_epochs(X, y), ["csp", "pyriemann"], [8], 4).set_index("method")
    assert [table.loc[method, "frequency"][7] for method in ("csp", "pyriemann")] == [0.75, 0.75]


def test_continuing_pyriemanns_elimination_gives_its_own_choices():
    X, y = planted(n_channels=12)
    table = compare_selectors(as_epochs(X, y), ["pyriemann"], [2, 5, 9], 2).query("method == 'pyriemann'")
    for count, frequency in zip(table["n_channels"], table["frequency"], strict=True):
        fits = [
            ElectrodeSelection(count).fit(covariances(X[train]), y[train])
            for train, _ in StratifiedKFold(2).split(X, y)
        ]
        assert frequency == np.mean([np.isin(range(12), fit.subelec_) for fit in fits], axis=0).tolist()


@pytest.mark.parametrize("n_splits", [1, 3, 100])
def test_random_electrodes_are_20_or_more_fair_draws_of_the_count(n_splits):
    broken = covariances(noise(0, 20, 12, 30)[0]) * np.outer(*[np.arange(12) > 0] * 2)
    draws = np.array(random_sets(broken, 6, n_splits))
    assert len(draws) * n_splits >= 20 and (draws.sum(axis=1) == 6).all() and not draws[:, 0].any()
    assert len({draw.tobytes() for draw in draws}) >= 0.9 * len(draws)
    assert n_splits > 1 or draws[:, 1:].any(axis=0).all()


def test_splits_follow_the_paper():
    epochs = as_epochs(*noise(0, 120, 2, 10))
    assert [train.tolist() for train, _ in held_out_splits(epochs)] == [list(range(60))]
    epochs.metadata = pd.DataFrame({"session": ["T"] * 50 + ["E"] * 70})
    assert [test.tolist() for _, test in held_out_splits(epochs)] == [list(range(50, 120))]
    assert last_run_split(epochs)[1].tolist() == list(range(50, 120))
    assert len(held_out_splits(epochs[:45])) == 3
    assert [test.tolist() for _, test in both_ways(epochs)] == [list(range(50, 120)), list(range(50))]


@pytest.mark.parametrize("n_pairs", [1, 3])
def test_the_quick_decoders_answer_as_scikit_learns_pipelines(n_pairs):
    X, y = planted(1, n_trials=90)
    C = covariances(X + 3 * np.random.default_rng(0).normal(size=X.shape))
    split, montages = (np.arange(40), np.arange(40, 90)), [np.arange(8), np.array([0, 1, 4, 6, 7])]
    pipelines = {
        "lda": make_pipeline(CSP(n_pairs), LinearDiscriminantAnalysis("lsqr", "auto")),
        "svm": make_pipeline(
            CSP(n_pairs, normalize_trace=True, transform_into="variance"), StandardScaler(), SVC()
        ),
    }
    for name, pipeline in pipelines.items():
        slow = predict_on(montages, C, y, split, pipeline)
        np.testing.assert_array_equal(predict_on(montages, C, y, split, name, n_pairs), slow)
        accuracies = 100 * np.mean(np.equal(slow, y[40:]), axis=1)
        assert score_on(montages * 2, C, y, [split], name, n_pairs) == pytest.approx([*accuracies] * 2)
        assert 50 < accuracies.max() < 100


@pytest.mark.parametrize("n_features", [1, 5])
def test_quick_lda_answers_as_scikit_learns(n_features):
    rng = np.random.default_rng(0)
    y = rng.choice(["a", "b", "b"], 200)
    F = rng.normal(size=(200, n_features)) + (y == "a")[:, None]
    ours, theirs = (
        each.fit(F[:60], y[:60]).predict(F) for each in (QuickLDA(), LinearDiscriminantAnalysis("lsqr"))
    )
    np.testing.assert_array_equal(ours, theirs)
    shrunk = QuickLDA(shrinkage=True), LinearDiscriminantAnalysis("lsqr", "auto")
    np.testing.assert_array_equal(*(each.fit(F[:20], y[:20]).predict(F) for each in shrunk))


@pytest.mark.parametrize("answers", [[-1, 1, 1], [0.2, 0.9, 0.4], ["a", "b", "a"], [1], [[0, 1]] * 3])
def test_a_tally_refuses_answers_that_are_not_one_class_a_trial(answers):
    tally = Tally(np.array([0, 1, 0]), "method")
    tally.add("column of booleans", np.arange(3), [[False], [True], [True]])
    assert tally.table()["hits"].item() == [1, 1, 0]
    with pytest.raises(ValueError, match="predict"):
        tally.add("mine", np.arange(3), answers)


def test_intervals_match_scipy():
    assert accuracy_interval(100 * 30 / 45, 45)[1:] == pytest.approx(
        100 * np.array(stats.binomtest(30, 45).proportion_ci(method="wilson"))
    )
    assert mean_interval([1, 4, 2, 8])[1:] == pytest.approx(
        stats.ttest_1samp([1, 4, 2, 8], 0).confidence_interval()
    )


def tally(hits):
    table = pd.DataFrame({"subject": range(len(hits)), "hits": [list(each) for each in hits]})
    return table.assign(accuracy=100 * np.mean(hits, axis=1))


def test_gain_is_the_paired_t_test_over_subjects():
    rng = np.random.default_rng(0)
    first, second = (rng.uniform(size=(8, 200)) < rng.uniform(0.5, 1, (8, 1)) for _ in range(2))
    expected = stats.ttest_rel(100 * first.mean(axis=1), 100 * second.mean(axis=1))
    assert gain(tally(first), tally(second))[1:] == pytest.approx(expected.confidence_interval())
    assert gain_p(tally(first), tally(second)) == pytest.approx(expected.pvalue)


@pytest.mark.parametrize("n_subjects", [1, 2, 5])
def test_subjects_who_agree_by_luck_give_no_certainty(n_subjects):
    first, second = ([[1] * 10 + [0] * 9 + [last]] * n_subjects for last in (1, 0))
    estimate = gain(tally(first), tally(second))
    assert estimate.low < 0 < estimate.value == pytest.approx(5)


def test_yongs_printed_means():
    table = printed_table("yong_table1").drop(columns=["subject", "rho", "peak"])
    assert np.allclose(table.drop("mean").mean(), table.loc["mean"], atol=[0.5, 0.05, 0.05, 0.05])


@pytest.mark.parametrize(("name", "true_count"), [("arvaneh_table3", 9.33), ("arvaneh_table4", 8.0)])
def test_arvanehs_printed_means_and_p_values(name, true_count):
    table = printed_table(name).set_index("subject")
    rows = table.drop(["mean", "std", "p"])
    assert np.allclose(rows.mean().iloc[:-1], table.loc["mean"].iloc[:-1], atol=0.05)
    assert (
        rows["scsp2_channels"].mean()
        == pytest.approx(true_count, abs=0.01)
        != table.loc["mean", "scsp2_channels"]
    )
    for column in ("all", "scsp1", "scsp2"):
        assert paired_p(rows[column], rows["c3_cz_c4"]) == pytest.approx(table.loc["p", column], abs=0.002)


def test_a_named_data_set_that_is_missing_never_becomes_a_simulation(data_folder):
    assert choose_recordings(["iva", "simulated-mi"])[0].simulated
    with pytest.raises(FileNotFoundError, match="download"):
        choose_recordings(["iva", "simulated-mi"], "iva")


@pytest.mark.parametrize("accuracy", [0, 100])
def test_an_interval_always_holds_its_value(accuracy):
    assert all(
        low <= value <= high for value, low, high in (accuracy_interval(accuracy, n) for n in range(1, 300))
    )
