"""Spüler's notebook: its own experiment against plain pipelines, from a planted winner to the verdict."""

import re
from unittest import mock

import mne
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis as LDA
from sklearn.metrics import accuracy_score, balanced_accuracy_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

import lessons
from lessons import assert_prose, run_cells, scorecards, shuffled, table_of
from sparsebci import CCAFilter, ERPFeatures, RegressionFilter, load
from sparsebci.course import printed_table
from sparsebci.course.spueler import Study, halves, in_halves, rank_sum_gain, sliders
from sparsebci.evaluation import rows
from sparsebci.evaluation.verdicts import CANT_TELL, NO, SMALLER, YES, assess
from synthetic import as_epochs, planted

HELPS = ["CCA beats no filter", "Ridge beats no filter", "Linear SVR beats no filter"]
LEVEL = "Ridge is not significantly worse than CCA"


@pytest.fixture(scope="module")
def notebook():
    return run_cells("05", ["experiment", "scorecard"])


def cell_with(words):
    (source,) = [cell.source for cell in lessons.notebook("05").cells if words in cell.source]
    return source


def wave_under_hum(seed, n_trials=200):
    """A person whose rare trials have a wave at one electrode, under a loud hum that all electrodes share."""
    rng, codes = np.random.default_rng(seed), (np.arange(n_trials) % 5 == 0).astype(int)
    trials = rng.normal(size=(n_trials, 3, 16)) + 10 * rng.normal(size=(n_trials, 1, 16))
    trials[:, 0] += 2.5 * np.outer(codes, np.sin(np.arange(16)))
    events = np.column_stack([100 * np.arange(n_trials), 0 * codes, codes + 1])
    return mne.EpochsArray(1e-6 * trials, mne.create_info(3, 32, "eeg"), events, verbose="error")


def test_the_svm_decodes_classes_of_nearly_one_size_and_its_gamma_has_effect(notebook):
    rng, codes = np.random.default_rng(0), (np.arange(300) % 75 % 2).astype(int)
    trials = rng.normal(size=(300, 3, 16)) + 0.5 * codes[:, None, None] * np.sin(np.arange(16))
    events = np.column_stack([100 * np.arange(300), 0 * codes, codes + 1])
    person = mne.EpochsArray(1e-6 * trials, mne.create_info(3, 32, "eeg"), events, verbose="error")

    def scores(**settings):
        return notebook["experiment"](person, {"none": "passthrough"}, **settings).iloc[0]

    assert scores().accuracy > 70 and scores(threshold=notebook["at_zero"]).accuracy > 70
    narrow = clone(notebook["svm"]).set_params(gamma=0.2)
    assert scores(classifier=narrow).auc == pytest.approx(scores(classifier=SVC(gamma=0.2)).auc, abs=0.5)
    assert scores(classifier=narrow).auc != scores().auc


class Backwards(LDA):
    """It lists its classes as 1, 0, and so scores class 0 above zero."""

    def fit(self, X, y):
        super().fit(X, 1 - y)
        self.classes_ = np.array([1, 0])
        return self


def test_a_classifier_with_its_classes_in_another_order_scores_the_same(notebook):
    epochs, filters = wave_under_hum(0), {"cca": CCAFilter()}
    usual, turned = (notebook["experiment"](epochs, filters, kind()).auc[0] for kind in (LDA, Backwards))
    readers = halves.score_method(in_halves(epochs), make_pipeline(CCAFilter(), ERPFeatures(32), Backwards()))
    assert usual > 80 and [turned, readers["auc"]] == pytest.approx([usual, usual])


def judged(people):
    """A function that gives these people's verdicts, with some methods renamed."""
    tables = {}
    quick = {"none": "passthrough", "cca": CCAFilter()}
    quick |= {name: RegressionFilter(name) for name in ("ridge", "linear_svr")}

    def verdicts(**renamed):
        def results(name, function):
            if name not in tables:
                tables[name] = table_of(function, people, "akimpech", filters=quick)
            return tables[name].replace({"method": renamed})

        return scorecards("05", results).set_index("claim")["verdict"]

    return verdicts


def test_a_planted_winner_reaches_the_verdict_and_turns_with_the_sides():
    verdicts = judged([wave_under_hum(seed) for seed in range(6)])
    assert set(verdicts()[[*HELPS, LEVEL]]) == {YES}
    for words, method in zip(HELPS, ["cca", "ridge", "linear_svr"], strict=True):
        swapped = verdicts(none=method, **{method: "none"})
        assert swapped[words] == NO and (method != "ridge" or swapped[LEVEL] == NO)


def test_shuffled_labels_earn_no_verdict():
    assert set(judged([shuffled(wave_under_hum(seed), seed) for seed in range(6)])()) == {CANT_TELL}


def test_the_papers_own_table_passes_its_claims_and_fails_the_paired_test(notebook):
    paper = printed_table("spueler_table1").query("subject != 'mean'")
    table = paper.melt("subject", list(notebook["FILTERS"]), "method", "balanced_accuracy")
    table = table.assign(source="paper", dataset="private", chance=50)
    found = pd.DataFrame(assess(claim, table) for claim in notebook["claims"]).set_index("claim")
    # Linear SVR's lead is at p = 0.05 in his own table, and he gives no test of it.
    assert len(found) == 6 and set(found["verdict"].drop(HELPS[2])) == {YES}
    assert found["effect"].tolist() == pytest.approx(found["printed"].tolist(), abs=0.1)

    variables = dict(notebook)
    exec(cell_with("def against_cca"), variables)
    tests = pd.DataFrame(variables["against_cca"](paper[list(notebook["FILTERS"])])).set_index("CCA against")
    unpaired, paired = tests["p, unpaired"].astype(float), tests["p, paired"].astype(float)
    assert unpaired["none"] < 0.001 and unpaired["rbf_svr"] < 0.005
    assert (unpaired[["ridge", "linear_svr"]] > 0.05).all() and (paired < 0.001).all()


def test_the_published_verdicts_are_those_of_his_test_ties_and_all(notebook):
    results = Study.published_results("scores")
    people = results.pivot(index="subject", columns="method", values="balanced_accuracy")
    for claim in notebook["claims"]:
        differs = stats.ranksums(people[claim.first], people[claim.second]).pvalue < 0.05
        assert (assess(claim, results)["verdict"] in (YES, SMALLER)) == (differs != claim.merely_level), (
            claim.words
        )


@pytest.mark.parametrize("n_people", [5, 6, 25])
def test_the_unpaired_interval_ends_where_scipys_test_turns(n_people):
    first, second = np.random.default_rng(n_people).normal(size=(2, n_people))
    _, low, high = rank_sum_gain(pd.DataFrame({"auc": first}), pd.DataFrame({"auc": second}), "auc")
    shifts = [low - 1e-9, low + 1e-9, high - 1e-9, high + 1e-9]
    found = [stats.mannwhitneyu(first - shift, second, method="asymptotic").pvalue for shift in shifts]
    assert [p < 0.05 for p in found] == [True, False, False, True]


def test_each_reading_is_a_plain_pipeline(notebook):
    epochs = wave_under_hum(0)
    X, y = epochs.get_data(), epochs.events[:, 2] - 1
    table = notebook["all_readings"](epochs, {"ridge": RegressionFilter()})
    assert len(table) == 16 and set(rows(table, rare="one in four")["chance"]) == {75}
    for name, classifier in {
        "SVM": SVC(gamma="auto", class_weight={0: 0.3}),
        "shrinkage LDA": LDA("lsqr", "auto"),
    }.items():
        model = make_pipeline(RegressionFilter(), ERPFeatures(32), classifier).fit(X[:100], y[:100])
        seen, later = model.decision_function(X[:100]), model.decision_function(X[100:])
        own = rows(table, classifier=name, rare="as recorded", measure="accuracy").set_index("threshold")
        assert own["accuracy"]["at zero"] == pytest.approx(
            100 * accuracy_score(y[100:], model.predict(X[100:]))
        )
        answers = later > pd.Series(seen).groupby(y[:100]).mean().mean()
        assert own["balanced_accuracy"]["midway"] == pytest.approx(
            100 * balanced_accuracy_score(y[100:], answers)
        )
        np.testing.assert_allclose(own["decisions"]["at zero"], later, atol=2e-3)


def test_a_reading_is_judged_in_its_own_measure(notebook):
    readings, choices = (
        notebook["readings"],
        {"threshold": "at zero", "rare": "as recorded", "classifier": "SVM"},
    )
    effects = rows(readings.effects(notebook["ridge_helps"]), **choices).set_index("measure")["effect"]
    means = rows(readings.table, **choices).groupby("method")[["accuracy", "balanced_accuracy"]].mean()
    gains = means.loc["ridge"] - means.loc["none"]
    assert effects[["accuracy", "balanced accuracy"]].tolist() == pytest.approx(gains.tolist())


def test_the_built_filters_and_a_readers_give_the_experiments_rows(notebook):
    epochs, variables = wave_under_hum(0), dict(notebook)
    exec(cell_with("class BuiltFilter"), variables)
    library = notebook["experiment"](epochs, {"cca": CCAFilter()})
    built = notebook["experiment"](epochs, {"cca": variables["BuiltFilter"](notebook["cca_filter"])})
    whole = make_pipeline(CCAFilter(), ERPFeatures(32), notebook["svm"])
    readers = halves.score_methods(epochs, {"bare": CCAFilter(), "whole": whole}, (0.5, 16))
    for decisions in [*built["decisions"], *readers["decisions"]]:
        np.testing.assert_allclose(decisions, library["decisions"][0], atol=2e-3)


def every_row(notebook, epochs):
    filters = notebook["FILTERS"] | {"rbf_svr": RegressionFilter("rbf_svr", n_landmarks=30)}
    functions = ("experiment", "further_filters", "with_lda")
    return pd.concat(notebook[name](epochs, filters=filters) for name in functions)


def test_noise_scores_chance(notebook):
    people = []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        people.append(as_epochs(rng.normal(size=(40, 30, 40)), rng.permutation(np.arange(40) % 2)))
    table = pd.concat(every_row(notebook, each) for each in people)
    assert table.groupby("method")["auc"].mean().between(32, 68).all()
    slid = [
        sliders._outcome(in_halves(each), 0, key, 1.0, 12)[0] for each in people for key in ("cca", "ridge")
    ]
    assert abs(np.mean(slid) - 50) < 12


def test_test_trials_and_their_labels_reach_no_filter_classifier_or_threshold(notebook):
    train, test, n_probes = np.arange(30), np.arange(30, 90), 20
    X, y = planted(1, n_trials=90)
    changed, swapped, others = X.copy(), y.copy(), test[n_probes:]
    swapped[test] = 1 - y[test]
    changed[others, 5 + swapped[others]] *= 6
    with mock.patch.object(halves, "split_in_time", lambda _: (train, test)):
        tables = [every_row(notebook, as_epochs(*each)) for each in [(X, y), (changed, swapped)]]
    before, after = (np.array(table["decisions"].tolist())[:, :n_probes] for table in tables)
    assert len(before) >= 13
    np.testing.assert_allclose(before, after, atol=1e-9)


def test_the_papers_order_on_brain_invaders(notebook, real_data):
    filters = {name: notebook["FILTERS"][name] for name in ["none", "ridge", "cca"]}
    table = notebook["experiment"](load("bi2012", tmin=0.1, tmax=0.8), filters)
    np.testing.assert_allclose(table["auc"], [76, 87, 88], atol=1.5)


def test_the_filters_with_a_higher_auc_spell_more():
    third = rows(Study.published_results("letters"), rounds=3).groupby("method")[["auc", "accuracy"]].mean()
    assert (third.loc[["none", "ridge", "cca"]].diff().dropna() > 2).all(axis=None)


def test_a_classifier_with_only_probabilities_is_scored():
    mine = make_pipeline(CCAFilter(1), ERPFeatures(32), KNeighborsClassifier())
    row = halves.score_method(in_halves(wave_under_hum(0)), mine)
    assert row["auc"] > 75 and 10 < row["called_rare"] < 50


def test_ccas_twin_is_level_with_its_published_row(real_data):
    bench = Study("akimpech", ["DLP"], n_jobs=1).bench(CCAFilter(), "twin", "auc")
    auc = bench.scores.set_index("method")["auc"]
    assert auc["twin"] == pytest.approx(auc["CCA"], abs=0.05) and "No filter, shrinkage LDA" in auc


def test_with_another_band_the_published_rivals_are_refused(data_folder):
    with pytest.raises(ValueError, match="rivals=results"):
        Study("simulated", band=(1, 4), n_jobs=1).bench(CCAFilter())


def test_the_toy_gives_the_answers():
    toy = sliders.noise_reference()
    said = {
        (0, 0.8): "error is 0.92",
        (-0.8, 0.8): "error is 0.39.*best weight gives 0.39",
        (0, 0): "alone has 0.92, and the best weight gives 0.92",
        (-1, 1): "error is 0.00",
    }
    for setting, words in said.items():
        assert re.search(words, toy.draw(*setting).caption)


def test_the_sliders_show_that_the_filter_helps_and_alpha_matters():
    toy = sliders.filter_settings(in_halves(wave_under_hum(0)), 0, is_full=False)
    plain, damped = (re.findall(r"([\d.]+)%", toy.draw(100, "CCA", alpha).caption) for alpha in (1e-4, 1e6))
    assert float(plain[0]) > float(plain[1]) + 10 and plain[1] == damped[1] and plain[0] != damped[0]


def test_a_spellers_own_file_goes_through_to_letters(notebook, tmp_path):
    rng, letter = np.random.default_rng(0), np.repeat(range(6), 60)
    codes = np.concatenate([rng.permutation(12) + 1 for _ in range(30)])
    targets = (codes == letter + 1) | (codes == 12 - letter)
    onsets = 200 + 25 * np.arange(len(codes)) + 300 * letter
    data = np.zeros((5, onsets[-1] + 300))
    data[:3] = 1e-5 * rng.normal(size=data[:3].shape)
    for onset, code, is_target in zip(onsets, codes, targets, strict=True):
        data[3:, onset : onset + 10] = [[code], [is_target]]
        data[1, onset + 30 : onset + 50] += 2e-5 * is_target * np.hanning(20)
    info = mne.create_info(
        ["Cz", "Pz", "Oz", "StimulusCode", "StimulusType"], 100, ["eeg"] * 3 + ["stim"] * 2
    )
    mne.io.RawArray(data, info).save(path := tmp_path / "mine_raw.fif")
    study = Study(files=[path], events={0: "nontarget", 1: "target"}, marker="StimulusType", n_jobs=1)
    last = rows(study.results("letters", notebook["spell"]), method="none_lda").iloc[-1]
    assert last["n_right"] == last["n_letters"] == 3


def test_the_prose_has_the_published_numbers(notebook):
    means = (
        pd.concat([notebook["results"], notebook["further"]]).groupby("method")["balanced_accuracy"].mean()
    )
    gains, effects = means - means["none"], notebook["readings"].effects(notebook["ridge_helps"])
    assert gains["cca"] > gains["ridge"] > gains["linear_svr"] > gains["rbf_svr"]
    literal = {"threshold": "at zero", "rare": "as recorded", "measure": "accuracy", "classifier": "SVM"}
    unfiltered, with_svm = (
        rows(notebook["readings"].table, method="none", **literal),
        rows(effects, classifier="SVM"),
    )
    assert len(rows(with_svm.iloc[:1], **literal)) == 1 and with_svm["threshold"].iloc[-1] == "at zero"

    def span(**choices):
        found = rows(effects, **choices)["effect"]
        return f"{found.min():+.1f} to {found.max():+.1f}"

    assert_prose(
        "05",
        [
            f"In {len(unfiltered)} other people ridge gains {gains['ridge']:.1f} points",
            f"the paper has {notebook['ridge_helps'].printed}",
            f"CCA {gains['cca']:.1f}, where it has {notebook['cca_helps'].printed}",
            f"gains {gains['whitening']:.1f} points to CCA's {gains['cca']:.1f}",
            f"ridge gains {span(classifier='shrinkage LDA')}",
            f"SVM it gains {span(classifier='SVM')}",
            f"for {sum(unfiltered['called_rare'] == 0)} of the {len(unfiltered)} people",
            f"the gain is {span(classifier='SVM', threshold='midway')}",
        ],
    )
