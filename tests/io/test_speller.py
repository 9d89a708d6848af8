"""A speller's files, in which one state says what flashes and another whether it is the target."""

import mne
import numpy as np
import pytest
from scipy.io import savemat

from planted import NAMES, Planted, read, write_edf

RATE, LIT, DARK = 128, 8, 8
EVENTS = {"0": "nontarget", "1": "target"}
BNCI = {"events": {"1": "nontarget", "2": "target"}, "marker": "y"}


class Spelling:
    """Three letters of 24 flashes. The first channel holds 100 times the code, at each flash's start."""

    def __init__(self, seed=0, pause=RATE, dark=DARK):
        rng = np.random.default_rng(seed)
        self.codes = np.concatenate([rng.permutation(12) + 1 for _ in range(6)])
        self.letters = np.repeat(range(3), 24)
        self.targets = (self.codes[:, None] == np.array([[1, 7], [2, 8], [2, 8]])[self.letters]).any(axis=1)
        starts = np.arange(72) * (LIT + dark) + self.letters * pause
        self.code, self.flag = np.zeros((2, 72 * (LIT + dark) + 3 * pause), int)
        self.code[starts[:, None] + np.arange(LIT)] = self.codes[:, None]
        self.flag[starts[:, None] + np.arange(LIT)] = self.targets[:, None]
        self.microvolts = rng.normal(0, 10, (len(self.code), 3)).round()
        self.microvolts[starts, 0] = 100 * self.codes
        self.states = {
            "StimulusBegin": 1 * (self.code > 0),
            "StimulusType": self.flag,
            "StimulusCode": self.code,
        }

    def bci2000(self, path):
        header = (
            "BCI2000V= 1.1 HeaderLen= 400 SourceCh= 3 StatevectorLen= 2 DataFormat= int16\r\n"
            "[ State Vector Definition ]\r\nStimulusCode 8 0 0 0\r\nStimulusType 1 0 1 0\r\n"
            "[ Parameter Definition ]\r\nSource int SamplingRate= 128Hz\r\n"
            "Source list ChannelNames= 3 Cz C3 C4\r\n"
        )
        frames = np.column_stack([self.microvolts, self.code + 256 * self.flag]).astype("<i2")
        path.with_suffix(".dat").write_bytes(header.encode().ljust(400) + frames.tobytes())
        return path.with_suffix(".dat")

    def edf(self, path):
        samples = np.column_stack([self.microvolts, *self.states.values()])
        planted = Planted(RATE, samples, np.arange(len(samples)), np.zeros(0, int))
        return write_edf(path.with_suffix(".edf"), planted, [*NAMES, *self.states], record=32, notes=False)

    def matlab(self, path, **variables):
        variables = variables or {"signal": self.microvolts, **self.states}
        savemat(path.with_suffix(".mat"), {"fs": RATE, "names": np.array(NAMES, object), **variables})
        return path.with_suffix(".mat")

    def struct(self, path):
        fields = {"X": self.microvolts, "y": (self.code > 0) + self.flag, "y_stim": self.code}
        return self.matlab(path, data=fields)

    def letter_by_letter(self, path):
        states = {name: values.reshape(3, -1) for name, values in self.states.items()}
        return self.matlab(path, Signal=self.microvolts.reshape(3, -1, 3), TargetChar="AHH", **states)


def flashes(paths, events=EVENTS, marker="StimulusType", tmax=0.5):
    return read(paths, events, 0, tmax, marker=marker)


@pytest.mark.parametrize("layout", ["bci2000", "edf", "matlab", "struct", "letter_by_letter"])
def test_every_flash_is_a_trial_with_its_code_and_letter(tmp_path, layout):
    days = [Spelling(0), Spelling(1)]
    paths = [getattr(day, layout)(tmp_path / f"day{n}") for n, day in enumerate(days)]
    epochs, told = flashes(paths, **BNCI if layout == "struct" else {})
    about = epochs.metadata
    assert (epochs.ch_names, told) == (NAMES, "")
    assert about["code"].tolist() == [*days[0].codes, *days[1].codes]
    assert about["letter"].tolist() == np.repeat(range(6), 24).tolist()
    assert (about["label"] == "target").tolist() == [*days[0].targets, *days[1].targets]
    assert about["code"].dtype.kind == about["letter"].dtype.kind == "i"
    np.testing.assert_allclose(epochs.get_data()[:, 0, 0], about["code"] * 100e-6)


def test_codes_stay_with_their_flashes_when_some_are_dropped(tmp_path):
    path = Spelling(pause=0).letter_by_letter(tmp_path / "run")
    epochs, told = flashes(path, {"0": "nontarget"})
    assert "too near the start or end" in told and set(epochs.metadata["letter"]) == {0, 1, 2}
    np.testing.assert_allclose(epochs.get_data()[:, 0, 0], epochs.metadata["code"] * 100e-6)


def test_flashes_need_no_dark_between_them(tmp_path):
    spelling = Spelling(dark=0)
    assert flashes(spelling.bci2000(tmp_path / "run"))[0].metadata["code"].tolist() == list(spelling.codes)


def test_letters_that_no_pause_parts_are_doubted(tmp_path):
    assert "do not say what was spelt" in flashes(Spelling(pause=0).bci2000(tmp_path / "run"), tmax=0.1)[1]


@pytest.mark.parametrize("layout", ["edf", "matlab", "letter_by_letter"])
def test_state_channels_are_never_pooled(tmp_path, layout):
    counts = r"StimulusBegin \(72\), StimulusType \(12\), StimulusCode \(6\). Choose one with marker="
    with pytest.raises(ValueError, match=counts):
        flashes(getattr(Spelling(), layout)(tmp_path / "run"), {"1": "target"}, None)


def test_two_channels_that_agree_count_once():
    planted = Planted.new()
    info = mne.create_info([*NAMES, "Trigger", "Status"], 128, "eeg")
    raw = mne.io.RawArray(np.c_[planted.microvolts * 1e-6, planted.pulses, planted.pulses].T, info, verbose=0)
    assert len(read(raw)[0]) == 12


def test_without_a_marker_the_codes_are_the_events_and_the_marker_is_suggested(tmp_path):
    epochs, told = flashes(Spelling().bci2000(tmp_path / "run"), ["3"], None)
    assert len(epochs) == 6 and "marker='StimulusType'" in told


@pytest.mark.parametrize("text", ["[a.edf, b.edf]", "['a.edf']", "a.edf,b.edf", "a.edf b.edf"])
def test_a_list_of_files_in_one_string_is_sent_to_papermills_y(text):
    with pytest.raises(FileNotFoundError, match="use -y"):
        read(text)
    with pytest.raises(FileNotFoundError, match=r"no file my run\.edf\.$"):
        read("my run.edf")
