"""Lesson 07: its published outputs, what its text says of them, its steps, and a reader's own data."""

from dataclasses import replace

import mne
import numpy as np
import pandas as pd
import pytest
from mne.decoding import Vectorizer
from scipy import signal
from scipy.io import savemat
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline, make_pipeline

import made_up_replays as made_up
from lessons import assert_prose, notebook, outcome, run_cells, scorecards
from runner import ROOT
from runner.notebooks import code_cells
from sparsebci import CSP, ChannelSelector, YongSCSP
from sparsebci.course import published
from sparsebci.course.replays import Study, checks
from sparsebci.evaluation.folds import rows
from sparsebci.evaluation.spelling import USUAL_GRID
from sparsebci.io.channels import on_motor_strip

LDA = LinearDiscriminantAnalysis("lsqr", shrinkage="auto")
OWN_FILE = {"events": {0: "nontarget", 1: "target"}, "marker": "StimulusType"}


@pytest.fixture(scope="module")
def lesson():
    return run_cells("07")


@pytest.fixture(scope="module")
def study():
    return Study("simulated", interactive=False, n_jobs=1)


def test_the_published_tables_are_small_and_hold_no_eeg():
    files = list((ROOT / "lib/sparsebci/course/replays/published").iterdir())
    assert len(files) == 2 and sum(path.stat().st_size for path in files) < 1_500_000
    for name, most in [("speller", 8 * 180), ("cursor", 1251)]:  # a number a flash, or ten a second
        table = Study.published_results(name)
        assert table.map(np.size).to_numpy().max() == most and table["subject"].nunique() == 24


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "people"), [("real_data", {"subjects": ["APM", 7]}), ("data_folder", {"dataset": "simulated"})]
)
def test_one_person_recomputed_gives_the_published_outputs(data, people, request):
    request.getfixturevalue(data)
    tables = run_cells("07", **people)["study"].tables
    ours = tables["speller"]
    theirs = rows(published.read("replays", "speller").everyone, subject=ours["subject"][0])
    np.testing.assert_allclose(np.stack(ours["scores"]), np.stack(theirs["score_steps"]) / 10_000, atol=2e-3)
    assert ours["hits"].tolist() == theirs["hits"].tolist()

    ours = tables["cursor"]
    theirs = rows(published.read("replays", "cursor").everyone, subject=ours["subject"][0])
    assert ours[["method", "n_channels"]].values.tolist() == theirs[["method", "n_channels"]].values.tolist()
    for column in ("percent", "amplitude", "kept"):
        a, b = (np.array(list(table[column]), float) for table in (ours, theirs))
        agree = np.isclose(a, b, atol=column != "kept", equal_nan=True).all(axis=1)
        assert agree.mean() > 0.8, column  # another processor's rounding may tip a choice of electrodes


def speller_phrases(lesson):
    results = lesson["study"].speller().results
    mean = results.groupby(["method", "rounds"])["accuracy"].mean()
    assert [(mean[method] >= 75).idxmax() for method in ("none", "cca")] == [6, 3]
    assert results.groupby("rounds")["bits"].mean().is_monotonic_decreasing
    assert lesson["spelt"].groupby("method")["accuracy"].mean().to_dict() == mean[:, 3].to_dict()
    people = rows(lesson["spelt"], method="shrinkage_lda").itertuples()
    letters = pd.concat(lesson["spell_all"](row, 0) for row in people)
    assert len(letters) == 192 and "".join(letters["wanted"][:8]) == "INOSUSHI"
    pairs = zip(letters["wanted"], letters["letter"], strict=True)
    same = [np.equal(*(divmod(USUAL_GRID.index(each), 6) for each in pair)).sum() for pair in pairs]
    lda, early = mean["shrinkage_lda"], rows(lesson["outcomes"], margin=4).mean()
    return [
        f"spells {lda[1]:.0f}% of 24 people's letters right after one round of flashes, and {lda[5]:.0f}%",
        f"{same.count(1)} of all {len(same) - same.count(2)} mistakes",
        "Six rounds against three",
        f"takes {early['rounds']:.0f} rounds on average and gets {early['accuracy']:.0f}% right",
        f"give {lda[5]:.0f}%, and it takes 15 to reach {lda[15]:.0f}%",
    ]


def cursor_phrases(lesson):
    cursor = lesson["study"].cursor()
    assert (cursor.method, cursor.subject, len(cursor.channels)) == ("Motor strip", "S015", 8)
    over_time = cursor.results.set_index(["method", "n_channels", "seconds", "subject"])["accuracy"]
    over_time = over_time.sort_index()
    accuracy = cursor.table.set_index(["method", "n_channels", "subject"])["accuracy"].sort_index()
    np.testing.assert_allclose(accuracy, over_time.xs(2.5, level="seconds"))
    whole, strip = accuracy["Whole cap"], accuracy["Motor strip"]
    assert round(whole[8].mean()) == round(whole[64].mean())
    assert np.mean(np.abs(np.r_[whole[:, "S006"], strip[:, "S006"]] - 50) < 10) > 0.85
    for montage in ("Whole cap", "Motor strip"):
        curve = over_time[montage, 8].groupby("seconds").mean()
        assert curve[0] < 45 and 0.6 < (curve > 50).idxmax() < 1.3 and 2.2 <= curve.idxmax() <= 2.6
    assert whole[8][["S003", "S004"]].tolist() == [90, 100]

    names = np.array(lesson["study"].caps["S003"]["ch_names"])
    filters = rows(cursor.table, method="Whole cap", n_channels=8).set_index("subject")["filter"]
    assert [names[np.abs(filters[each]).argmax()] for each in ("S003", "S004")] == ["P6", "Fpz"]
    for kept in rows(cursor.table, method="Motor strip")["kept"]:
        assert on_motor_strip(names[np.flatnonzero(kept)]).all()
    clear = strip[:, "S015"]
    return [
        f"whole cap, the cursor is right for {whole[8].mean():.0f}% of the cues, on 8 electrodes as on 64",
        f"over the motor areas, it is right for {strip[8].mean():.0f}%",
        f"from {clear[2]:.0f}% with 2 electrodes to {clear[4]:.0f}% with 4, and {clear[21]:.0f}% with all 21",
        f"the accuracy falls to {strip[8]['S003']:.0f}%",
    ]


def test_the_prose_is_the_published_tables(lesson):
    assert_prose("07", speller_phrases(lesson) + cursor_phrases(lesson))


def test_the_scorecard_sets_the_right_rows_against_each_other(lesson):
    speller = lesson["spelt"].groupby("method")["accuracy"].mean()
    cursor = lesson["steered"].groupby(["method", "n_channels"])["accuracy"].mean()
    leads = [speller["cca"] - speller["none"], speller["shrinkage_lda"] - speller["cca"]]
    leads += [cursor["Whole cap", 8] - cursor[rival] for rival in [("Whole cap", 64), ("Motor strip", 8)]]
    np.testing.assert_allclose(scorecards("07")["effect"], leads, atol=1e-4)


def test_the_later_letters_labels_and_signals_teach_the_speller_nothing(lesson, study):
    session = study.example._replace(X=study.example.X[:, :4])
    last = session.letters == session.letters.max()
    X, is_target = session.X.copy(), session.is_target.copy()
    X[last], is_target[~session.early] = 0, np.isin(session.codes[~session.early], [1, 7])
    before, after = (
        np.stack(lesson["experiment"](each)["scores"])
        for each in (session, session._replace(X=X, is_target=is_target))
    )
    np.testing.assert_allclose(before[:, : -last.sum()], after[:, : -last.sum()], atol=1e-9)
    assert not np.allclose(before, after)


def test_no_output_of_the_cursor_depends_on_later_samples_or_on_the_replayed_cues(lesson, study):
    *earlier, last = study.streams
    later = np.arange(last.eeg.shape[1]) >= 30 * last.sfreq
    altered = replace(last, eeg=np.where(later, 5 * last.eeg[::-1], last.eeg), classes=1 - last.classes)
    before, after = (lesson["steer"]([*earlier, run], counts=[4]) for run in (last, altered))
    for column in ("percent", "amplitude"):
        for a, b in zip(before[column], after[column], strict=True):
            assert list(a[:301]) == list(b[:301]) and list(a) != list(b)


def test_a_readers_pipeline_meets_the_notebooks_own_protocol(lesson, study):
    speller = study.speller({"Mine": make_pipeline(Vectorizer(), LDA)}).table
    np.testing.assert_allclose(speller["scores"][0], lesson["experiment"](study.example)["scores"][0])
    cursor = study.cursor({"Mine": make_pipeline(CSP(3), LDA)}).table
    assert cursor["percent"][0] == lesson["steer"](study.streams, counts=[])["percent"].iloc[-1]


def test_any_pipeline_is_replayed_with_the_electrodes_that_it_uses(study):
    neighbours = make_pipeline(Vectorizer(), KNeighborsClassifier())
    replay = study.speller({"Mine": make_pipeline(Vectorizer(), LDA), "Near": neighbours})
    assert replay.text == made_up.tally(replay.table.iloc[0], 5)
    assert "No person was recorded" in replay._caption()

    selectors = [make_pipeline(ChannelSelector("fisher", n), CSP(), LDA) for n in (2, 4)]
    replay = study.cursor({"Few": selectors, "Sparse": make_pipeline(YongSCSP(0.1), LDA), "Raw": neighbours})
    *few, sparse, raw = replay.table["n_channels"]
    assert few == [2, 4] and sparse < raw == 22 and {"C3", "C4"} <= set(replay.channels)
    assert rows(replay.results, method="Few", n_channels=4, seconds=2.5)["accuracy"].item() >= 80
    assert replay.html()
    with pytest.raises(TypeError, match="a name"):
        study.cursor(neighbours)


def test_pipelines_that_keep_equally_many_electrodes_are_all_replayed(study):
    table = study.cursor({"CSP": [make_pipeline(CSP(pairs), LDA) for pairs in (1, 3)]}).table
    assert table["method"].tolist() == ["CSP 1", "CSP 2"] and table["percent"][0] != table["percent"][1]


def test_a_full_run_resumes_and_gives_the_same_replays(data_folder, monkeypatch):
    monkeypatch.setenv("SPARSEBCI_RESULTS_CACHE", str(data_folder / "results"))
    first = run_cells("07", dataset="simulated", mode="full")["study"]
    monkeypatch.setattr(Pipeline, "fit", None)
    again = run_cells("07", dataset="simulated", mode="full")["study"]
    assert len(list((data_folder / "results").iterdir())) == 2
    pd.testing.assert_frame_equal(again.speller().results, first.speller().results)
    pd.testing.assert_frame_equal(again.cursor().results, first.cursor().results)
    with pytest.raises(TypeError, match="NoneType"):  # another person's rows are not in the cache
        run_cells("07", dataset="simulated", mode="full", seed=1)


def test_no_setting_is_silently_ignored(data_folder, capsys):
    with pytest.raises(FileNotFoundError, match="sparsebci download akimpech"):
        Study("akimpech")
    with pytest.raises(ValueError, match="no subject 'AMP'"):
        Study(subjects=["AMP", 7])
    with pytest.raises(ValueError, match="describe `files`"):
        Study(sfreq=240)
    Study(task="left-right")
    assert "left-right is not used" in capsys.readouterr().out
    with pytest.raises(ValueError, match="function"):  # not the published table, which has another band
        Study(band=(8, 12)).cursor()


def made_up_speller(columns_first):
    """Three channels and the two states of someone whose later letters are LO_5, at 100 Hz."""
    row = made_up.speller_table().iloc[0]
    onsets = 200 + 25 * np.arange(len(row["codes"])) + 300 * row["letters"]
    data = np.zeros((5, onsets[-1] + 300))
    data[:3] = 1e-5 * np.random.default_rng(0).normal(size=data[:3].shape)
    for onset, code, is_target in zip(onsets, row["codes"], row["is_target"], strict=True):
        data[3:, onset : onset + 10] = [[(code + 5) % 12 + 1 if columns_first else code], [is_target]]
        data[1, onset + 30 : onset + 50] += 2e-5 * is_target * np.hanning(20)
    return data


def test_a_competitions_file_has_no_rate_and_numbers_its_columns_first(tmp_path, data_folder):
    *eeg, codes, targets = made_up_speller(columns_first=True)
    states = {"StimulusCode": codes[None], "StimulusType": targets[None]}
    savemat(path := tmp_path / "run.mat", {"Signal": 1e6 * np.transpose(eeg)[None], **states})
    study = Study(files=[path], sfreq=100, columns_first=True, n_jobs=1, **OWN_FILE)
    assert study.speller({"Mine": make_pipeline(Vectorizer(), LDA)}).text == "LO_5"


@pytest.mark.slow
def test_a_spellers_own_file_goes_through_the_lesson(tmp_path, data_folder):
    names = ["Cz", "Pz", "Oz", "StimulusCode", "StimulusType"]
    info = mne.create_info(names, 100, ["eeg"] * 3 + ["stim"] * 2)
    mne.io.RawArray(made_up_speller(columns_first=False), info).save(path := tmp_path / "mine_raw.fif")
    (parameters, *cells), done = code_cells(notebook("07")), {}
    exec(parameters.source, done)
    done.update(files=[path], interactive=False, n_jobs=1, **OWN_FILE)
    exec("\n".join(cell.source for cell in cells), done)
    assert "".join(done["yours"]["wanted"]) == "".join(done["yours"]["letter"]) == "LO_5"
    assert done["speller"].text == "LO_5" and set(done["spelt"]["subject"]) == {"mine_raw"}
    both = done["my_cursor"].merge(done["steered"], on=["method", "n_channels"])
    assert len(both) >= 4 and both["percent_x"].tolist() == both["percent_y"].tolist()


def stops_late(scores, codes, margin):
    letter, rounds = checks._spell(scores, codes, margin)
    return letter, rounds + 1


def beats_the_mean(scores, codes, margin):
    grids = [checks._evidence(scores[:end], codes[:end]) for end in range(12, len(codes) + 1, 12)]
    at = next((at for at, grid in enumerate(grids) if grid.max() - grid.mean() >= margin), len(grids) - 1)
    return USUAL_GRID[grids[at].argmax()], at + 1


def butter(band, sfreq, kind="bandpass", order=4):
    return signal.butter(order, band, kind, fs=sfreq)


@pytest.mark.parametrize(
    "check, answer, expected",
    [
        (checks.evidence, lambda s, c: sum(a * made_up.lit(b) for a, b in zip(s, c, strict=True)), "passed"),
        (checks.evidence, lambda s, c: checks._evidence(s, c).T, "wrong"),
        (checks.evidence, lambda s, c: checks._evidence(s[-12:], c[-12:]), "wrong"),
        (checks.evidence, lambda s, c: ..., "blank"),
        (checks.spell, lambda *given: list(checks._spell(*given)), "passed"),
        (checks.spell, stops_late, "wrong"),
        (checks.spell, beats_the_mean, "wrong"),
        (checks.spell, lambda s, c, margin: checks._spell(s, c, np.inf), "wrong"),
        (checks.causal_filter, lambda x, fs, band: signal.lfilter(*butter(band, fs, order=3), x), "passed"),
        (checks.causal_filter, lambda x, fs, band: signal.filtfilt(*butter(band, fs), x), "wrong"),
        (checks.causal_filter, lambda x, fs, band: checks._causal_filter(x, fs, band) - x.mean(), "wrong"),
        (checks.causal_filter, lambda x, fs, band: signal.lfilter(*butter(band[1], fs, "low"), x), "wrong"),
        (checks.windows, lambda x, ends, n: [x[:, :end][:, -n:] for end in ends], "passed"),
        (checks.windows, lambda x, ends, n: checks._windows(x, ends + 1, n), "wrong"),
        (checks.windows, lambda x, ends, n: checks._windows(x, ends, n).swapaxes(0, 1), "wrong"),
    ],
)
def test_a_step_accepts_other_right_answers_and_no_slip(check, answer, expected):
    assert outcome(check, answer) == expected
