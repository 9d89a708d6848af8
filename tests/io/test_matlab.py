"""MATLAB files as OpenViBE, the competitions and people's own scripts write them."""

from itertools import permutations

import numpy as np
import pytest
from scipy.io import savemat

from planted import CODES, NAMES, Planted, assert_spikes, read

P = Planted.new()
TRIALS = np.array([P.microvolts[cue : cue + 192].T for cue in P.cues])
CELLS, SIDES = np.array(NAMES, object), np.array(["left", "right"], object)


@pytest.fixture
def saved(tmp_path):
    def saved(**variables):
        savemat(tmp_path / "run.mat", variables)
        return tmp_path / "run.mat"

    return saved


def assert_planted(epochs, codes=CODES):
    assert_spikes(epochs, codes)
    assert epochs.info["sfreq"] == 128 and epochs.get_data().max() == pytest.approx(300e-6)


@pytest.mark.parametrize("n_others", [0, 200])
def test_openvibe(saved, n_others):
    stims = np.c_[100 + P.cues / 128, np.add(CODES, 768), np.zeros(12)]
    stims = np.r_[stims, np.tile([101, 32779, 0], (n_others, 1))]
    path = saved(
        samples=P.microvolts, sampleTime=100 + P.seconds, samplingFreq=128, channelNames=CELLS, stims=stims
    )
    epochs, told = read(path, [769, 770])
    assert_planted(epochs)
    assert (epochs.ch_names, told) == (NAMES, "")


@pytest.mark.parametrize("names", [CELLS, np.array(["Cz ", "C3 ", "C4 "])])
def test_a_plain_matrix_takes_its_names_from_a_list_beside_it(saved, names):
    assert read(saved(eeg=P.microvolts.T, trig=P.pulses, fs=128, electrodes=names))[0].ch_names == NAMES


@pytest.mark.parametrize(
    ("marks", "about", "numbers"),
    [
        ({"y": CODES, "className": SIDES}, {}, [1, 2]),
        ({"y": np.multiply(CODES, 2) - 3}, {"classes": SIDES}, [-1, 1]),
        ({"y": np.equal(CODES, [[1], [2]]) * 1.0, "className": SIDES}, {}, [1, 2]),
    ],
)
def test_the_berlin_layout_by_class_name_or_number(saved, marks, about, numbers):
    counts, about = (P.microvolts * 10).astype(np.int16), {"fs": 128, "clab": CELLS, **about}
    path = saved(cnt=counts, mrk={"pos": P.cues + 1.0, **marks}, nfo=about)
    for events in (["left", "right"], numbers):
        epochs, told = read(path, events)
        assert_planted(epochs)
        assert (epochs.ch_names, told) == (NAMES, "")


def test_the_berlin_layout_in_microvolts_and_with_test_trials(saved):
    marks = {"pos": P.cues + 1.0, "y": CODES[:8] + [np.nan] * 4}
    path = saved(cnt=P.microvolts + 1e-5, mrk=marks, nfo={"fs": 128, "clab": CELLS})
    assert_planted(read(path)[0], CODES[:8])
    assert_planted(read(path, ["unlabelled"])[0], [1] * 4)


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_trials_with_their_axes_in_any_order(saved, order):
    epochs, told = read(saved(EEG=TRIALS.transpose(order), labels=CODES, fs=128), tmin=0, tmax=1)
    np.testing.assert_allclose(epochs.get_data(), TRIALS[..., :129] * 1e-6)
    assert epochs.events[:, 2].tolist() == CODES and "12 trials of 3 channels and 192 samples" in told


@pytest.mark.parametrize("unit", [1, 1000])
def test_trials_with_names_times_and_words(saved, unit):
    trials = np.array([P.microvolts[cue - 64 : cue + 65].T for cue in P.cues])
    times, sides = np.arange(-64, 65) / 128 * unit, SIDES[np.subtract(CODES, 1)]
    path = saved(X=trials, y=sides, run=[1] * 6 + [2] * 6, times=times, chans=CELLS, srate=128)
    epochs, told = read(path, ["left", "right"])
    assert_planted(epochs)
    assert (epochs.ch_names, told) == (NAMES, "")
    assert_planted(read(path, marker="run")[0], [1] * 6 + [2] * 6)


@pytest.mark.parametrize(
    ("variables", "question"),
    [
        ({"X": np.ones((12, 12, 300)), "y": CODES, "fs": 128}, "which axes of X"),
        ({"X": np.ones((12, 128, 100)), "y": CODES, "fs": 128}, "which axes of X"),
        ({"X": TRIALS, "y": CODES}, "Pass sfreq="),
        ({"X": TRIALS, "fs": 128}, "Add one named labels"),
        ({"X": TRIALS, "hand": CODES, "day": CODES, "fs": 128}, "Choose from hand, day with marker="),
    ],
)
def test_trials_that_leave_a_question_open(saved, variables, question):
    with pytest.raises(ValueError, match=question):
        read(saved(**variables))
