"""Decisions from a stream: on time, and from the past alone."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline
from sklearn.svm import LinearSVC

from sparsebci import CSP
from sparsebci.evaluation.streaming import Stream, accuracy_since_cue
from sparsebci.io.channels import eeg_info


def stream(seed, sfreq=125):
    """Four seconds a cue. In class 1, one channel is far quieter. All have a large offset."""
    generator, classes = np.random.default_rng(seed), np.arange(12) % 2
    eeg = generator.normal(size=(4, 48 * sfreq))
    eeg[0] *= np.where(classes, 1, 4).repeat(4 * sfreq)
    info = eeg_info(["C3", "Cz", "C4", "Pz"], sfreq, "Made up")
    return Stream(eeg + 1000, info, 4 * sfreq * np.arange(12), classes, ("rest", "imagery"))


def outputs(run, classifier):
    model = make_pipeline(CSP(n_pairs=1), classifier).fit(*stream(99).filtered((8, 30)).trials((0.5, 2.5)))
    run = run.filtered((8, 30))
    return run.probabilities(model, 2), run.amplitudes(np.eye(4)[:1])


@pytest.mark.parametrize("seed", range(5))
def test_no_output_depends_on_a_later_sample_and_each_on_the_newest(seed):
    run, tick = stream(seed), np.random.default_rng(seed).integers(30, 450)
    now = int(tick * 12.5)
    for first_changed, n_same in [(now, tick + 1), (now - 1, tick)]:
        altered = replace(run, eeg=run.eeg + 50 * (np.arange(run.eeg.shape[1]) >= first_changed))
        for before, after in zip(*(outputs(each, LinearSVC()) for each in (run, altered)), strict=True):
            np.testing.assert_array_equal(before[:n_same], after[:n_same])
            assert before[n_same] != after[n_same]


def test_a_decision_forgets_what_lies_before_its_window():
    run = stream(0).filtered((8, 30))
    model = make_pipeline(CSP(n_pairs=1), LinearSVC()).fit(*run.trials((0.5, 2.5)))
    altered = replace(
        run, eeg=run.eeg * np.where(np.arange(run.eeg.shape[1]) < 1000, 3, 1) ** np.eye(4)[:, :1]
    )
    differs = run.probabilities(model, 2)[20:] != altered.probabilities(model, 2)[20:]
    assert 20 + np.flatnonzero(differs).max() == 99  # 8 s, and 2 s more


@pytest.mark.parametrize("classifier", [LinearDiscriminantAnalysis(), LinearSVC()])
def test_a_planted_effect_is_found_late(classifier):
    run = stream(1)
    probabilities, amplitudes = outputs(run, classifier)
    assert np.isnan(probabilities).tolist() == [True] * 20 + [False] * 461
    table = accuracy_since_cue(probabilities, run.cue_ticks, run.classes).set_index("seconds")
    assert table["accuracy"][[0, 2.5, 4]].tolist() == [0, 100, 100]
    assert table["n_trials"][[1.9, 2]].tolist() == [11, 12] and table.index[-1] == 4
    assert amplitudes[5:40].mean() / amplitudes[45:80].mean() == pytest.approx(4, rel=0.25)
    assert amplitudes[1] < 8, "the offset made the filter ring"


@pytest.mark.parametrize(
    "call, complaint",
    [
        (lambda run: run.filtered((8, 70)), "62.5 Hz"),
        (lambda run: run.trials((500, 2500)), "seconds after a cue"),
        (lambda run: accuracy_since_cue(np.ones(99), [40, 0], [0, 1]), "time order"),
        (lambda run: accuracy_since_cue(np.ones(9), [0, 40], [0, 1]), "too short"),
    ],
)
def test_bad_settings_are_refused(call, complaint):
    with pytest.raises(ValueError, match=complaint):
        call(stream(0))
