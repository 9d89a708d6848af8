"""Which channels are the EEG, and what they are called."""

import mne
import numpy as np
import pytest

from planted import CODES, NAMES, Planted, assert_spikes, read, write_bci2000, write_csv, write_edf
from sparsebci.data import positions
from sparsebci.methods._core.inputs import find_channels

P = Planted.new()


def table(path, planted, names, **options):
    return write_csv(
        path / "run.csv", planted.frame(names).assign(time=P.seconds, marker=P.pulses), **options
    )


@pytest.mark.parametrize("spelling", ["EEG {}-Pz", "{}-Nose", "EEG-{}-FCz", "{} - CPz"])
def test_a_reference_that_all_channels_share_is_dropped(tmp_path, spelling):
    own = [spelling.format(name) for name in NAMES]
    path = write_edf(tmp_path / "run.edf", P, own)
    epochs, told = read(path)
    assert (epochs.ch_names, told) == (NAMES, "") and np.isfinite(positions(epochs.info)).all()
    assert read(path, channels=[own[2], "c3"])[0].ch_names == ["C4", "C3"]
    assert read(path, exclude=own[1:])[0].ch_names == ["Cz"]
    assert find_channels(own[1:], epochs.ch_names) == [1, 2]  # as a decoder saved with the file's names asks
    assert find_channels(own[2:], epochs.ch_names) == [2]  # and one of one electrode, or --must-keep
    assert find_channels(["C3-C4"], epochs.ch_names) == [None]


@pytest.mark.parametrize(
    "names", [["Fz-Cz", "C3-Cz", "C4-P4"], ["Fz", "Pz", "C3-P3"], ["C3", "C3-Cz", "C4-Cz"]]
)
def test_bipolar_pairs_keep_their_names(tmp_path, names):
    assert read(write_edf(tmp_path / "run.edf", P, names))[0].ch_names == names


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["EEG:Cz", "EEG:C3", "EEG:C4"], NAMES),
        (["Cz:REF", "C3:REF", "C4:REF"], NAMES),
        (["EEG:1", "EEG:2", "EEG:3"], None),
        (["1:Cz", "2:C3", "3:C4"], None),
    ],
)
def test_names_with_a_colon_are_a_header_and_settings_are_not(tmp_path, names, expected):
    epochs, told = read(table(tmp_path, P, names, title="user:me,day:3,ref:Cz,task:hands,rate:128\n"))
    assert_spikes(epochs)
    assert (epochs.ch_names, told) == (expected or names, "")


def test_external_leads_are_the_eeg_only_if_nothing_else_is(tmp_path):
    epochs, told = read(table(tmp_path, P, ["EXG1", "EXG2", "EXG3"]))
    assert len(epochs.ch_names) == 3 and "cannot identify EXG1, EXG2, EXG3, kept as EEG" in told
    assert read(table(tmp_path, P, ["Cz", "EXG1", "EXG2"]))[0].ch_names == ["Cz"]
    assert read(table(tmp_path, P, ["ch1", "ch2", "EXG1"]))[0].ch_names == ["ch1", "ch2"]


@pytest.mark.parametrize("hertz", [50.02, 60, 0.3])
@pytest.mark.parametrize(
    "names", [[f"ch{n}" for n in range(8)], ["Cz", "C3", "C4", "Fz", "Pz", "ear", "nape", "brow"], None]
)
def test_hum_or_drift_on_most_channels_costs_no_sound_one(tmp_path, names, hertz):
    planted = Planted.new(n_channels=8)
    planted.microvolts[:, :5] += 3000 * np.sin(2 * np.pi * hertz * P.seconds[:, None] + np.arange(5))
    frame = planted.frame(names).assign(count=P.kept, marker=P.pulses)
    epochs, _ = read(write_csv(tmp_path / "run.csv", frame, header=bool(names)), sfreq=128)
    assert len(epochs.ch_names) == 8


def test_current_source_density_is_refused_with_the_cause():
    raw = mne.io.RawArray(P.microvolts.T * 1e-6, mne.create_info(NAMES, 128, "csd"), verbose="error")
    raw.set_annotations(mne.Annotations(P.cues / 128, 0, list(map(str, CODES))))
    with pytest.raises(ValueError, match=r"Cz, C3, C4 \(current source density.*channels="):
        read(raw)
    assert_spikes(read(raw, channels=NAMES)[0])


@pytest.mark.parametrize(
    ("listing", "expected"),
    [
        ("2 Cz C3", ["Cz", "C3", "EEG 3"]),
        ("1 Cz % % %", ["Cz", "EEG 2", "EEG 3"]),
        ("3 Cz % C4", ["Cz", "EEG 2", "C4"]),
        ("0 % % %", ["EEG 1", "EEG 2", "EEG 3"]),
    ],
)
def test_bci2000_may_name_only_some_channels(tmp_path, listing, expected):
    path = write_bci2000(tmp_path / "run.dat", P, "StimulusCode")
    path.write_bytes(path.read_bytes().replace(b"3 Cz C3 C4", listing.ljust(10).encode()))
    assert read(path)[0].ch_names == expected


@pytest.mark.parametrize("n_axes", [0, 3])
@pytest.mark.parametrize("has_info", [True, False])
def test_enobio(tmp_path, has_info, n_axes):
    planted = Planted.new(500)
    frame = planted.frame() * 1000 + 20_000_000
    for axis in range(n_axes):
        frame[axis] = np.repeat(planted.microvolts[::5, axis], 5) + 9800
    frame = frame.assign(marker=planted.pulses, time=1_600_000_000_000 + 2 * planted.kept).astype(int)
    path = write_csv(tmp_path / "run.easy", frame, sep="\t", header=False)
    if has_info:
        montage = "".join(f"\tChannel {n}: {name}\r\n" for n, name in enumerate(NAMES, start=1))
        text = f"EEG sampling rate: 500 Samples/second\r\nEEG montage:\r\n{montage}Number of channels: 3\r\n"
        path.with_suffix(".info").write_bytes(text.encode())
    epochs, _ = read(path)
    assert_spikes(epochs)
    assert epochs.ch_names == (NAMES if has_info else ["Column 1", "Column 2", "Column 3"])
    assert epochs.info["sfreq"] == 500 and epochs.get_data().max() == pytest.approx(20_300e-6)
