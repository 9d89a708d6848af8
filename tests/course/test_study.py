"""What every lesson's Study does: choose people, and give either this run's results or the published ones."""

import gzip
import json
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.dummy import DummyClassifier
from sklearn.pipeline import make_pipeline

import layouts
from sparsebci import CSP, course
from sparsebci.course import arvaneh, published, shin, spueler, yong, zhou
from sparsebci.data.recordings import Recording
from sparsebci.evaluation import held_out_splits
from sparsebci.evaluation.estimators import score_on_splits
from sparsebci.plots.display import captioned, titled


class Small(course.Study):
    name = "small"
    data = course.Data([["iia-cov", "iia"]], {"n_channels": 22, "n_trials": 40})


def experiment(data, n_pairs=3):
    model = make_pipeline(CSP(n_pairs), LinearDiscriminantAnalysis())
    return score_on_splits(data, {"csp": model}, held_out_splits).assign(pairs=n_pairs)


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """Where a publishing run on two people in IIa's layout has left its table, and their folder."""
    folder, data = tmp_path_factory.mktemp("published"), tmp_path_factory.mktemp("data")
    for subject in (1, 2):
        layouts.write_iia_bnci(data, subject, layouts.iia_trials(48, subject))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARSEBCI_DATA", str(data))
        patch.setenv("SPARSEBCI_PUBLISH_TO", str(folder))
        patch.setenv("SPARSEBCI_RESULTS_CACHE", str(folder / "cache"))
        Small(mode="full", n_jobs=1).results("scores", experiment)
    return folder, data


@pytest.fixture(params=["with recordings", "without"])
def after_publishing(tables, data_folder, monkeypatch, request):
    monkeypatch.setattr(published, "files", lambda _: tables[0])
    monkeypatch.setenv("SPARSEBCI_RESULTS_CACHE", str(data_folder / "results"))
    if request.param == "with recordings":
        monkeypatch.setenv("SPARSEBCI_DATA", str(tables[1]))


def never(data):
    raise AssertionError("computed")


never.__name__ = "experiment"


def test_a_reader_who_names_nothing_gets_the_published_table_and_is_told_once(after_publishing, capsys):
    study = Small()
    table = study.results("scores", never)
    assert table["subject"].tolist() == ["A01", "A02"] and study.caps["A02"]["ch_names"][0] == "Fz"
    assert (
        capsys.readouterr().out.count("the published ones, of BCI Competition IV IIa (A01, A02)") == 2
    )  # text, HTML


@pytest.mark.parametrize(
    "named",
    [
        {"window": (1, 2)},
        {"band": (8, 12)},
        {"subjects": [2]},
        {"dataset": "simulated"},
        {"seed": 1},
        {"settings": {"n_pairs": 1}},
    ],
    ids=lambda named: next(iter(named)),
)
def test_a_reader_who_names_anything_gets_that_run_alone(named, after_publishing):
    study = Small(n_jobs=1, **named)
    table = study.results("scores", experiment)
    assert table["subject"].tolist() == [study.people[0].name] == list(study.caps)
    assert table["pairs"].item() == study.settings.get("n_pairs", 3)
    with pytest.raises(AssertionError, match="computed"):
        study.results("scores", never)


def test_a_later_experiment_gets_each_persons_own_rows_and_never_stale_ones(data_folder, monkeypatch):
    monkeypatch.setenv("SPARSEBCI_RESULTS_CACHE", str(data_folder / "results"))
    variables = {"__name__": "__main__"}  # as in a notebook, whose functions are cached
    exec("def later(data, earlier): return earlier[['accuracy']] + 1", variables)
    study = Small(subjects=[1, 2], mode="full", n_jobs=1)
    for accuracies in ([60, 70], [80, 90]):
        study.tables["scores"] = pd.DataFrame({"subject": ["sim1-22ch", "sim2-22ch"], "accuracy": accuracies})
        assert study.results("later", variables["later"], given="scores")["accuracy"].tolist() == [
            each + 1 for each in accuracies
        ]
    assert len(list((data_folder / "results").iterdir())) == 4


def test_another_function_never_passes_for_the_published_one(after_publishing):
    with pytest.raises(ValueError, match="another function.*settings"):
        Small().results("scores", partial(experiment, n_pairs=1))


def test_a_new_table_is_never_computed_beside_published_ones(after_publishing):
    with pytest.raises(ValueError, match="No table 'mine' is published.*subjects"):
        Small().results("mine", experiment)


def test_a_lesson_that_is_not_yet_published_computes_its_example(data_folder, capsys):
    assert Small().results("scores", experiment)["subject"].tolist() == ["sim1-22ch"]
    assert "computed in this run" in capsys.readouterr().out


def test_in_a_run_of_the_notebooks_a_person_is_read_once_for_each_window(data_folder, monkeypatch):
    monkeypatch.setenv("SPARSEBCI_TRIALS", str(data_folder / "trials"))
    study, windows, load = Small(n_jobs=1), [], Recording.load

    def spoil(data):
        row = pd.DataFrame({"size": [np.abs(data.get_data()).mean()], "end": [data.tmax]})
        data.apply_function(lambda signal: 0 * signal)
        return row

    monkeypatch.setattr(Recording, "load", lambda self, **cut: windows.append(cut) or load(self, **cut))
    first, again, shorter = study.run(spoil), study.run(spoil), study.run(spoil, window=(0, 1))
    assert len(windows) == 2 and first.equals(again) and shorter["end"].item() == pytest.approx(1)


def test_a_persons_warning_is_given_once_for_all_tables(data_folder):
    def wary(data):
        warnings.warn("A loose electrode.", stacklevel=1)
        return experiment(data)

    study = Small(n_jobs=1)
    with pytest.warns(UserWarning, match="loose") as caught:
        study.results("scores", wary), study.results("more", wary)
    assert len(caught) == 1


def test_a_table_without_its_function_needs_published_rows_of_the_same_people_and_settings(after_publishing):
    assert Small(dataset="simulated").results("scores")["subject"].tolist() == ["sim1-22ch"]
    for named in [{"seed": 1}, {"dataset": "simulated", "subjects": [1, 2]}]:
        with pytest.raises(ValueError, match="Give the notebook's function"):
            Small(**named).results("scores")


def test_an_edited_experiment_is_told_from_the_published_one(after_publishing, capsys):
    study = Small()
    mine = experiment(study.example)
    study.beside_published(mine)
    assert "The two agree." in capsys.readouterr().out
    study.beside_published(mine.assign(accuracy=mine["accuracy"] - 1))
    assert "The two differ. If you changed the experiment" in capsys.readouterr().out


def test_only_a_publishing_run_with_the_usual_people_and_settings_writes(tables, tmp_path, monkeypatch):
    monkeypatch.setenv("SPARSEBCI_DATA", str(tables[1]))
    monkeypatch.setenv("SPARSEBCI_RESULTS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("SPARSEBCI_PUBLISH_TO", str(tmp_path))
    for named in [{"dataset": "simulated"}, {"subjects": [1]}, {"settings": {"n_pairs": 1}}]:
        Small(mode="full", n_jobs=1, **{"subjects": [1] if "dataset" in named else None} | named).results(
            "scores", experiment
        )
    assert not (tmp_path / "small").exists()


def test_another_format_is_refused(tmp_path, monkeypatch):
    path = tmp_path / "small" / "published" / "scores.json.gz"
    path.parent.mkdir(parents=True)
    path.write_bytes(gzip.compress(json.dumps({"format_version": 99}).encode()))
    monkeypatch.setattr(published, "files", lambda _: tmp_path)
    with pytest.raises(ValueError, match="format 99"):
        Small.published_results("scores")


@pytest.mark.parametrize(
    ("named", "cause"),
    [
        ({"dataset": "iia-cov", "band": (8, 12)}, "ready-cut"),
        ({"dataset": "simulated", "task": "left-right"}, "Only PhysioNet"),
        ({"events": ["a", "b"]}, "Name it in `files`"),
        ({"files": ["a.edf"], "subjects": [1]}, "takes the place"),
        ({"subjects": ["nobody"]}, "nobody"),
    ],
)
def test_a_setting_that_could_change_nothing_is_refused(named, cause, data_folder):
    with pytest.raises(ValueError, match=cause):
        Small(**named)


def test_a_band_or_a_task_picks_data_that_can_follow_it(real_data):
    assert arvaneh.Study(band=(8, 12)).people[0].dataset == "physionet"
    assert arvaneh.Study(task="left-right").example.event_id == {"left": 1, "right": 2}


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


def test_a_readers_method_is_drawn_with_its_paired_difference(data_folder):
    methods = {"guess $1$": DummyClassifier(), "mine": make_pipeline(CSP(), LinearDiscriminantAnalysis())}
    scores = Small().compare(methods)
    lead = scores["accuracy"].diff().iloc[-1]
    (axes,) = course.plot_differences(scores, against="guess $1$").axes
    assert isinstance(scores, pd.DataFrame) and lead > 20
    assert axes.collections[0].get_offsets()[0, 0] == pytest.approx(lead)
    with pytest.raises(ValueError, match="at least one rival"):
        course.plot_differences(scores, against="gues")


def test_a_remembered_function_works_once_for_each_input():
    calls = []
    double = course.remembered(lambda table, times=2: calls.append(1) or times * table)
    table = pd.DataFrame({"a": [1]})
    answers = [double(table), double(table.copy()), double(table + 1), double(table, times=3)]
    assert [each["a"].item() for each in answers] == [2, 2, 4, 3] and len(calls) == 3


def test_a_remembered_function_tells_functions_apart():
    apply = course.remembered(lambda function, value: function(value))
    assert [apply(lambda value, n=n: value + n, 1) for n in range(3)] == [1, 2, 3]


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
