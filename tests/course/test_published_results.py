"""The published tables are what today's code gives, and the page, the CSV and the README follow them."""

import importlib
import re
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from lessons import own
from runner import ROOT
from runner.notebooks import find_notebooks, read_notebook
from runner.verdicts import verdicts_csv, verdicts_page
from sparsebci.course import published
from sparsebci.evaluation.folds import rows

COURSE = ROOT / "lib" / "sparsebci" / "course"
# Each lesson's notebook, and the person whom CI recomputes.
LESSONS = {
    "yong": ("01", "iia-cov", "A08"),
    "arvaneh": ("02", "iia-cov", "A08"),
    "zhou": ("03", "iia-cov", "A08"),
    "shin": ("04", "physionet", "S015"),
    "spueler": ("05", "akimpech", "DLP"),
    "electrodes": ("06", "iia-cov", "A08"),
}
KEYS = ["method", "value", "rho", "filter", "training", "features", "way"]
SCORES = ["accuracy", "balanced_accuracy", "auc", "n_channels", "reached", "on_strip", "opposite_side"]
# Another processor's rounding may tip a trial, or a local minimum along a path.
CLOSE, TIPPED, FAR, MOST_TIPPED = 0.15, 0.5, 5.0, 0.05


def study_of(lesson):
    return importlib.import_module(f"sparsebci.course.{lesson}").Study


def test_every_lesson_ships_its_tables_in_under_5_mb():
    files = list(COURSE.glob("*/published/*"))
    assert {path.parents[1].name for path in files} == {*LESSONS, "replays"}
    assert sum(path.stat().st_size for path in files) < 5_000_000


def errors_between(ours, theirs):
    """Each score's distance from its twin, in two tables of the same rows. A NaN must meet a NaN."""
    assert len(ours) == len(theirs)
    for key in set(KEYS) & {*ours, *theirs}:
        assert list(map(str, ours[key])) == list(map(str, theirs[key])), key
    scores = [key for key in SCORES if key in {*ours, *theirs}]
    first, second = (table[scores].to_numpy(float) for table in (ours, theirs))
    np.testing.assert_array_equal(np.isnan(first), np.isnan(second))
    assert np.isfinite(first).any(axis=1).all() and np.isfinite(ours.get("accuracy", 0)).all()
    return np.abs(first - second)[~np.isnan(first)]


def assert_same_results(study_class, ours, theirs):
    """Two sets of tables agree, and most closely in what each verdict compares."""
    for name in ours:
        errors = errors_between(ours[name], theirs[name])
        assert errors.max() <= FAR and np.mean(errors > CLOSE) <= MOST_TIPPED, name
    evidence = [study_class.evidence(tables.get) for tables in (ours, theirs)]
    for claim in study_class.claims:
        for method in filter(None, [claim.first, claim.second]):
            first, second = (rows(table, method=method) for table in evidence)
            if len(first) or len(second):
                assert errors_between(first, second).mean() <= TIPPED, method


def published_for(lesson, subject):
    names = [path.name.partition(".")[0] for path in (COURSE / lesson / "published").iterdir()]
    names = [name for name in names if name != "erd"]  # of another task, and recomputed in test_erd.py
    return {name: rows(study_of(lesson).published_results(name), subject=subject) for name in names}


@pytest.mark.slow
@pytest.mark.parametrize("lesson", LESSONS)
def test_one_person_recomputed_gives_the_published_rows(lesson, real_data, tmp_path, monkeypatch):
    monkeypatch.setenv("SPARSEBCI_RESULTS_CACHE", str(tmp_path))
    _, dataset, subject = LESSONS[lesson]
    study = study_of(lesson)(dataset, [subject], "full", n_jobs=1)
    ours, theirs = (
        {name: own(study.results(name)) for name in study.protocols()},
        published_for(lesson, subject),
    )
    assert set(ours) == set(theirs)
    assert all(published.read(lesson, name).settings == study._settings for name in ours)
    assert_same_results(study, ours, theirs)
    needed = {method for claim in study.claims for method in (claim.first, claim.second) if method}
    assert needed - set(study.evidence(ours.get)["method"]) <= {"occipital"}  # which IIa's cap lacks


def test_a_dense_caps_regions_recomputed_give_the_published_rows(real_data):
    ours = own(study_of("yong")("physionet", ["S015"], n_jobs=1).results("regions"))
    assert "occipital" in set(ours["method"])
    assert errors_between(ours, published_for("yong", "S015")["regions"]).max() <= CLOSE


@pytest.mark.parametrize(
    ("lesson", "table", "method", "fault"),
    [
        ("yong", "sweep", "auto_weights", {"n_channels": 2.0}),
        ("yong", "sweep", "auto_random", {"accuracy": np.nan}),
        ("zhou", "path", "half_random", {"n_channels": 5.0}),
        ("arvaneh", "criteria", "scsp1_random", {"accuracy": 50.0}),
    ],
)
def test_one_wrong_row_does_not_pass_for_the_published_one(lesson, table, method, fault):
    ours, theirs = (published_for(lesson, "A08") for _ in range(2))
    assert_same_results(study_of(lesson), ours, theirs)
    ours[table].loc[ours[table]["method"] == method, list(fault)] = list(fault.values())
    with pytest.raises(AssertionError):
        assert_same_results(study_of(lesson), ours, theirs)


@pytest.mark.parametrize(
    "settings, computed",
    [({}, False), ({"seed": 1}, True), ({"subjects": ["A09"]}, True), ({"dataset": "simulated"}, True)],
)
def test_a_quick_run_leaves_out_only_what_would_repeat_published_rows(settings, computed, real_data):
    table = study_of("zhou")(**{"dataset": "iia-cov", **settings}, n_jobs=1).results("selectors")
    assert (len(own(table)) > 0) == computed
    assert "A09" in set(table["subject"][table["source"].str.startswith(published.PREFIX)])


@pytest.mark.parametrize("lesson", LESSONS)
def test_the_csv_holds_todays_rule_applied_to_the_published_tables(lesson):
    table = pd.read_csv(ROOT / "docs" / "verdicts.csv")
    stored = table[table["notebook"].str.startswith(LESSONS[lesson][0])].drop(columns="notebook")
    fresh = pd.DataFrame(study_of(lesson).published_verdicts())[list(stored)]
    assert len(stored) >= 3
    stored, fresh = (
        each.assign(control=each["control"].astype(object).fillna("")) for each in (stored, fresh)
    )
    pd.testing.assert_frame_equal(stored.reset_index(drop=True), fresh, check_dtype=False, atol=0.002)


def test_the_page_and_the_csv_match_the_notebooks():
    notebooks = {path: read_notebook(path) for path in find_notebooks(ROOT)}
    assert (ROOT / "docs" / "verdicts.md").read_text(encoding="utf-8") == verdicts_page(notebooks)
    assert (ROOT / "docs" / "verdicts.csv").read_text(encoding="utf-8") == verdicts_csv(notebooks)


@pytest.mark.parametrize("lesson", LESSONS)
def test_the_readme_and_the_lesson_say_what_the_published_table_says(lesson, data_folder):
    (line,) = re.findall(
        rf"(?m)^\| \[{LESSONS[lesson][0]} .*", (ROOT / "README.md").read_text(encoding="utf-8")
    )
    study = study_of(lesson)(n_jobs=1)
    with mock.patch("IPython.display.display") as display:
        study.headline()
        study.findings()
    headline, findings = display.call_args_list
    assert headline.kwargs["metadata"]["sparsebci"]["finding"] == line.strip("| ").split(" | ")[1]
    verdicts = study.published_verdicts()
    assert [row["verdict"] for row in findings.kwargs["metadata"]["sparsebci"]["verdicts"]] == verdicts[
        "verdict"
    ].tolist()
    text = findings.args[0]["text/plain"]
    for row in rows(verdicts, key=list(study.main_claims)).itertuples():
        assert f"{row.claim}\n{row.verdict}".lower() in text.lower()
        assert f"{row.effect:+z.1f}" in text or f"{row.effect:+.2f}" in text
    assert not study._own  # nothing was computed


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_reversed_finding_reads_the_other_way(lesson):
    verdicts = pd.DataFrame(study_of(lesson).published_verdicts())
    reverse = verdicts.assign(effect=-verdicts["effect"], low=-verdicts["high"], high=-verdicts["low"])
    before, after = (
        " ".join(study_of(lesson).summary({row.key: row for row in table.itertuples()}))
        for table in (verdicts, reverse)
    )
    opposites = {"beats": "trails", "trails": "beats", "loses": "gives", "gives": "loses"}
    directions = [re.findall(r"(?<!paper )\b(beats|trails|loses|gives)\b", text) for text in (before, after)]
    assert directions[0] and [opposites[word] for word in directions[0]] == directions[1]


def test_the_papers_have_at_most_25_claims():
    assert sum(not claim.control for lesson in LESSONS for claim in study_of(lesson).claims) <= 25
