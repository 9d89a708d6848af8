"""The published tables are what today's code gives, and the page, the CSV and the README follow them."""

import importlib
import re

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
SCORES = ["accuracy", "balanced_accuracy", "auc", "n_channels", "reached"]


def study_of(lesson):
    return importlib.import_module(f"sparsebci.course.{lesson}").Study


def test_every_lesson_ships_its_tables_in_under_5_mb():
    files = list(COURSE.glob("*/published/*"))
    assert {path.parents[1].name for path in files} == {*LESSONS, "replays"}
    assert sum(path.stat().st_size for path in files) < 5_000_000


@pytest.mark.slow
@pytest.mark.parametrize("lesson", LESSONS)
def test_one_person_recomputed_gives_the_published_rows(lesson, real_data, tmp_path, monkeypatch):
    monkeypatch.setenv("SPARSEBCI_RESULTS_CACHE", str(tmp_path))
    _, dataset, subject = LESSONS[lesson]
    study = study_of(lesson)(dataset, [subject], "full", n_jobs=1)
    for name in study.protocols():
        assert published.read(lesson, name).settings == study._settings
        ours, theirs = own(study.results(name)), rows(study.published_results(name), subject=subject)
        assert len(ours) == len(theirs), name
        for column in {"method", "value", "rho"} & set(ours):
            assert ours[column].astype(str).tolist() == theirs[column].astype(str).tolist(), name
        errors = np.concatenate(
            [ours[key].to_numpy() - theirs[key].to_numpy() for key in SCORES if key in ours]
        )
        # Another processor's rounding may tip a trial or a local minimum in a few rows.
        assert np.mean(np.abs(np.nan_to_num(errors)) > 0.15) <= 0.05, name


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
    pd.testing.assert_frame_equal(stored.reset_index(drop=True), fresh, check_dtype=False, atol=0.002)


def test_the_page_and_the_csv_match_the_notebooks():
    notebooks = {path: read_notebook(path) for path in find_notebooks(ROOT)}
    assert (ROOT / "docs" / "verdicts.md").read_text(encoding="utf-8") == verdicts_page(notebooks)
    assert (ROOT / "docs" / "verdicts.csv").read_text(encoding="utf-8") == verdicts_csv(notebooks)


@pytest.mark.parametrize("lesson", LESSONS)
def test_the_readmes_points_are_effects_of_its_notebook(lesson):
    table, number = pd.read_csv(ROOT / "docs" / "verdicts.csv"), LESSONS[lesson][0]
    effects = table.loc[table["notebook"].str.startswith(number), ["effect", "printed"]].abs().stack()
    (line,) = re.findall(rf"(?m)^\| \[{number} .*", (ROOT / "README.md").read_text(encoding="utf-8"))
    quoted = re.findall(r"\d+\.\d", line)
    assert quoted and set(quoted) <= {f"{effect:.1f}" for effect in effects}
