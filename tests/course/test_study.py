"""What every lesson's Study does: choose people, keep published results apart, take a reader's method."""

import gzip
import json

import pandas as pd
import pytest
from matplotlib.figure import Figure
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.dummy import DummyClassifier
from sklearn.pipeline import make_pipeline

from sparsebci import CSP
from sparsebci.course import arvaneh, cue, plot_differences, published, shin, spueler, study, yong, zhou
from sparsebci.course.people import Data
from sparsebci.data.recordings import Recording
from sparsebci.evaluation.verdicts import CANT_TELL, Claim
from sparsebci.plots.display import captioned, titled


class Small(study.Study):
    name = "small"
    data = Data([["iia-cov"]], {"n_channels": 22, "n_trials": 40})
    claims = [Claim("The strip loses under 10 points", "strip", "all", above=-10)]

    def protocols(self):
        return {"regions": cue.by_region}

    @classmethod
    def evidence(cls, results):
        return results("regions")


@pytest.fixture
def after_publishing(real_data, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("SPARSEBCI_PUBLISH_TO", str(tmp_path))
        patch.setenv("SPARSEBCI_RESULTS_CACHE", str(tmp_path / "cache"))
        verdicts = Small(mode="full", n_jobs=1).verdicts()
    monkeypatch.setattr(published, "files", lambda _: tmp_path)
    return verdicts


def test_a_run_without_data_keeps_the_published_findings_under_their_own_label(
    after_publishing, data_folder, capsys
):
    small = Small(window=(1, 2))
    assert "It used window = [0.5, 2.5], and does not follow your settings" in capsys.readouterr().out
    theirs, ours = (row for _, row in small.verdicts().iterrows())
    assert theirs.source == "Published run: BCI Competition IV IIa (9 people)"
    assert theirs.verdict == after_publishing["verdict"].item() != CANT_TELL
    assert theirs.effect == pytest.approx(after_publishing["effect"].item())
    assert ours.source.startswith("This run: Simulated") and ours.verdict == CANT_TELL
    assert small.caps[theirs.source, "A01"]["ch_names"][:2] == ["Fz", "FC3"]


def test_only_a_publishing_run_on_real_people_writes(after_publishing, tmp_path, monkeypatch):
    path = tmp_path / "small" / "published" / "regions.json.gz"
    before = path.read_bytes()
    assert len(Small(subjects=[1]).results("regions")["source"].unique()) == 2
    monkeypatch.setenv("SPARSEBCI_PUBLISH_TO", str(tmp_path))
    Small(dataset="simulated", subjects=[1], mode="full").results("regions")
    assert path.read_bytes() == before

    path.write_bytes(gzip.compress(json.dumps({"format_version": 2}).encode()))
    with pytest.raises(ValueError, match="format 2"):
        Small.published_results("regions")


def test_simulated_people_get_no_verdict_however_clear(data_folder):
    verdicts = Small(subjects=[1, 2, 4, 7, 8, 10], n_jobs=1).verdicts()
    assert verdicts["low"].item() > -10 and verdicts["headroom"].item() > 10
    assert verdicts["verdict"].item() == CANT_TELL


@pytest.mark.parametrize(
    ("lesson", "window"),
    [(yong, (0, 3.5)), (arvaneh, (0.5, 2.5)), (zhou, (0.5, 3.5)), (shin, (0.5, 2.5)), (spueler, (0.1, 0.8))],
)
def test_each_lesson_cuts_its_own_window(lesson, window, data_folder):
    times = lesson.Study().example.times
    assert (times[0], times[-1]) == pytest.approx(window, abs=0.02)


def test_iia_leads_and_physionet_follows_with_imagery_against_rest(real_data):
    iia, physionet = yong.Study().at_hand
    assert [len(iia), len(physionet)] == [9, 24] and iia[0] == Recording("iia-cov", 9)
    assert {each.options["task"] for each in physionet} == {"imagery-rest"}
    assert yong.Study("physionet", task="left-right").example.event_id == {"left": 1, "right": 2}


def test_a_readers_method_is_drawn_with_its_paired_difference(data_folder):
    methods = {"guess $1$": DummyClassifier(), "mine": make_pipeline(CSP(), LinearDiscriminantAnalysis())}
    scores = Small().compare(methods)
    lead = scores["accuracy"].diff().iloc[-1]
    (axes,) = plot_differences(scores, against="guess $1$").axes
    assert isinstance(scores, pd.DataFrame) and lead > 20
    assert axes.collections[0].get_offsets()[0, 0] == pytest.approx(lead)
    with pytest.raises(ValueError, match="at least one rival"):
        plot_differences(scores, against="gues")


def test_values_show_once_and_only_at_the_end_of_a_cell():
    from IPython.core.interactiveshell import InteractiveShell
    from IPython.utils.capture import capture_output

    shell = InteractiveShell.instance()
    try:
        shell.user_ns["figure"] = lambda: titled(Figure((1, 1)), "alt")
        shell.user_ns["table"] = lambda: captioned(pd.DataFrame({"<b>": [1]}), "caption")
        for code, count in [("figure()", 1), ("table()", 1), ("kept = figure(), table()", 0)]:
            with capture_output() as captured:
                shell.run_cell(code).raise_error()
            assert len(captured.outputs) == count
    finally:
        InteractiveShell.clear_instance()


@pytest.mark.parametrize(
    ("settings", "computes"),
    [({}, False), ({"window": (1, 2)}, True), ({"subjects": [2]}, True), ({"dataset": "simulated"}, True)],
)
@pytest.mark.parametrize("with_data", [True, False])
def test_a_lesson_recomputes_only_what_the_reader_has_asked_for(
    settings, computes, with_data, after_publishing, request
):
    if not with_data:
        request.getfixturevalue("data_folder")
    sources = Small(recompute=False, n_jobs=1, **settings).results("regions")["source"]
    assert sources.str.startswith("This run").any() == computes
    assert sources.str.startswith("Published run").any()
