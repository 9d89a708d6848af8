"""Lesson 07: its published outputs, what its text says of them, its steps, and a reader's own data."""

from dataclasses import replace

import mne
import numpy as np
import pytest
from mne.decoding import Vectorizer
from scipy import signal
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

import made_up_replays as made_up
from lessons import outcome
from runner import ROOT
from runner.notebooks import code_cells, find_notebooks, read_notebook
from sparsebci import CSP, ChannelSelector, YongSCSP
from sparsebci.course import published
from sparsebci.course.replays import Study, checks, figures, protocol
from sparsebci.evaluation.folds import rows
from sparsebci.evaluation.spelling import USUAL_GRID
from sparsebci.io.channels import on_motor_strip

LDA = protocol.shrinkage_lda()


@pytest.fixture(scope="module")
def study():
    return Study("simulated", interactive=False, n_jobs=1)


@pytest.fixture(scope="module")
def speller(study):
    return study.speller()


@pytest.fixture(scope="module")
def cursor(study):
    return study.cursor()


def test_the_published_tables_are_small_and_hold_no_eeg():
    files = list((ROOT / "lib/sparsebci/course/replays/published").iterdir())
    assert len(files) == 2 and sum(path.stat().st_size for path in files) < 1_500_000
    for name, most in [("speller", 8 * 180), ("cursor", 1251)]:  # a number a flash, or ten a second
        table = published.read("replays", name).table
        assert table.map(np.size).to_numpy().max() == most and table["subject"].nunique() == 24


@pytest.mark.slow
def test_one_person_recomputed_gives_the_published_outputs(real_data, speller, cursor):
    fresh = Study(subjects=["APM", 7], mode="full", n_jobs=1)
    ours, theirs = fresh.speller(), rows(speller.table, subject="APM")
    np.testing.assert_allclose(np.stack(ours.table["scores"]), np.stack(theirs["scores"]), atol=2e-3)
    assert ours.results["n_right"].tolist() == rows(speller.results, subject="APM")["n_right"].tolist()

    ours, theirs = fresh.cursor().table, rows(cursor.table, subject="S007")
    assert ours[["method", "n_channels"]].values.tolist() == theirs[["method", "n_channels"]].values.tolist()
    for column in ("percent", "amplitude", "kept"):
        a, b = (np.array(list(table[column]), float) for table in (ours, theirs))
        agree = np.isclose(a, b, atol=column != "kept", equal_nan=True).all(axis=1)
        assert agree.mean() > 0.8, column  # another processor's rounding may tip a choice of electrodes


def test_what_the_text_says_of_the_speller(speller):
    mean = speller.results.groupby(["method", "rounds"])["accuracy"].mean()
    assert mean["shrinkage_lda"][[1, 3, 5, 15]].round().tolist() == [47, 80, 91, 97]
    assert [(mean[method] >= 75).idxmax() for method in ("none", "cca")] == [6, 3]
    assert speller.results.groupby("rounds")["bits"].mean().is_monotonic_decreasing
    letters = list(figures.letters_of(speller, "shrinkage_lda").itertuples())
    assert len(letters) == 192 and "".join(each.wanted for each in letters[:8]) == "INOSUSHI"
    first = [(checks._spell(each.scores, each.codes, 0)[0], each.wanted) for each in letters]
    same = [np.equal(*(divmod(USUAL_GRID.index(each), 6) for each in pair)).sum() for pair in first]
    assert (same.count(1), len(same) - same.count(2)) == (78, 101)
    spelt, rounds = zip(*(checks._spell(each.scores, each.codes, 4) for each in letters), strict=True)
    right = np.mean([letter == each.wanted for letter, each in zip(spelt, letters, strict=True)])
    assert (round(100 * right), round(np.mean(rounds))) == (96, 5)


def test_what_the_text_says_of_the_cursor(cursor):
    accuracy = cursor.results.set_index(["method", "n_channels", "seconds", "subject"])[
        "accuracy"
    ].sort_index()
    whole, strip = (accuracy[name].xs(2.5, level="seconds") for name in protocol.MONTAGES)
    assert [round(whole[count].mean()) for count in (2, 8, 64)] == [66, 72, 72]
    assert whole[8][["S003", "S004"]].tolist() == [90, 100] and round(strip[8]["S003"]) == 67
    assert strip[:, "S015"][[2, 4, 21]].round().tolist() == [63, 87, 93]
    assert np.mean(np.abs(np.r_[whole[:, "S006"], strip[:, "S006"]] - 50) < 10) > 0.85
    for montage in protocol.MONTAGES:
        curve = accuracy[montage, 8].groupby("seconds").mean()
        assert curve[0] < 45 and 0.6 < (curve > 50).idxmax() < 1.3 and 2.2 <= curve.idxmax() <= 2.6

    names = np.array(published.read("replays", "cursor").channels["S003"])
    filters = rows(cursor.table, method="Whole cap", n_channels=8).set_index("subject")["filter"]
    assert [names[np.abs(filters[each]).argmax()] for each in ("S003", "S004")] == ["P6", "Fpz"]
    for kept in rows(cursor.table, method="Motor strip")["kept"]:
        assert on_motor_strip(names[np.flatnonzero(kept)]).all()


def test_the_later_letters_labels_and_signals_teach_the_speller_nothing(study):
    session = study.session._replace(X=study.session.X[:, :4])
    last = session.letters == session.letters.max()
    X, is_target = session.X.copy(), session.is_target.copy()
    X[last], is_target[~session.early] = 0, False
    before, after = (
        np.stack(protocol.spell(each)["scores"])
        for each in (session, session._replace(X=X, is_target=is_target))
    )
    np.testing.assert_allclose(before[:, : -last.sum()], after[:, : -last.sum()], atol=1e-9)
    assert not np.allclose(before, after)


def test_no_output_of_the_cursor_depends_on_later_samples_or_on_the_replayed_cues(study):
    *earlier, last = study.streams
    later = np.arange(last.eeg.shape[1]) >= 30 * last.sfreq
    altered = replace(last, eeg=np.where(later, 5 * last.eeg[::-1], last.eeg), classes=1 - last.classes)
    before, after = (protocol.steer([*earlier, run], study.band, study.window) for run in (last, altered))
    for column in ("percent", "amplitude"):
        for a, b in zip(before[column], after[column], strict=True):
            assert list(a[:301]) == list(b[:301]) and list(a) != list(b)


def test_any_pipeline_is_replayed_with_the_electrodes_that_it_uses(study):
    neighbours = make_pipeline(Vectorizer(), KNeighborsClassifier())
    replay = study.speller({"Mine": make_pipeline(Vectorizer(), LDA), "Near": neighbours})
    assert (
        replay.text == made_up.tally(replay.table.iloc[0], 5)
        and "No person was recorded" in replay._caption()
    )

    selectors = [make_pipeline(ChannelSelector("fisher", n), CSP(), LDA) for n in (2, 4)]
    replay = study.cursor({"Few": selectors, "Sparse": make_pipeline(YongSCSP(0.1), LDA), "Raw": neighbours})
    *few, sparse, raw = replay.table["n_channels"]
    assert few == [2, 4] and sparse < raw == 22 and {"C3", "C4"} <= set(replay.channels)
    assert rows(replay.results, method="Few", n_channels=4, seconds=2.5)["accuracy"].item() >= 80
    assert replay.html()
    with pytest.raises(TypeError, match="a name"):
        study.cursor(neighbours)


def test_a_named_set_that_is_missing_says_how_to_get_it(data_folder):
    with pytest.raises(FileNotFoundError, match="sparsebci download akimpech"):
        Study("akimpech").speller({"Mine": LDA})


@pytest.mark.slow
def test_a_spellers_own_file_goes_through_the_lesson(tmp_path, data_folder):

    row = made_up.speller_table().iloc[0]
    onsets = 200 + 25 * np.arange(len(row["codes"])) + 300 * row["letters"]
    data = np.zeros((5, onsets[-1] + 300))
    data[:3] = 1e-5 * np.random.default_rng(0).normal(size=data[:3].shape)
    for onset, code, is_target in zip(onsets, row["codes"], row["is_target"], strict=True):
        data[3:, onset : onset + 10] = [[code], [is_target]]
        data[1, onset + 30 : onset + 50] += 2e-5 * is_target * np.hanning(20)
    info = mne.create_info(
        ["Cz", "Pz", "Oz", "StimulusCode", "StimulusType"], 100, ["eeg"] * 3 + ["stim"] * 2
    )
    mne.io.RawArray(data, info).save(path := tmp_path / "mine_raw.fif")
    (parameters, *cells), done = code_cells(read_notebook(find_notebooks(ROOT, ["07"])[0])), {}
    exec(parameters.source, done)
    done.update(files=[path], events={0: "nontarget", 1: "target"}, marker="StimulusType", interactive=False)
    exec("\n".join(cell.source for cell in cells), done)
    assert (
        done["wanted"] == done["spelt"] == done["study"].speller({"Mine": done["classifier"]}).text == "LO_5"
    )
    assert np.mean(done["yours"] == done["theirs"]) > 0.99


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
