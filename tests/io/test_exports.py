"""The layouts of real devices and programs, and events that are kept elsewhere."""

import re
import struct

import mne
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from planted import (
    CODES,
    NAMES,
    Planted,
    assert_spikes,
    read,
    write_bci2000,
    write_cnt,
    write_csv,
    write_edf,
    write_xdf,
)
from runner import ROOT

P = Planted.new()
N, ONSETS = len(P.kept), P.cues / 128
SIDES = [("left", "right")[code - 1] for code in CODES]
NOISE = np.random.default_rng(1).normal(0, 10, (N, 8)).round()  # as lively as the EEG
STEPS = np.repeat(NOISE[::64, 0], 64)
CLOCK = (
    pd.Series(pd.Timestamp("2020-01-01 10:00") + pd.to_timedelta(P.seconds, "s"))
    .dt.strftime("%F %T.%f")
    .str[:-3]
)
SPARSE = np.where(P.pulses, P.pulses, np.nan)


def mind_monitor(path):
    frame = pd.DataFrame({"TimeStamp": CLOCK, "Alpha_Cz": NOISE[:, 0], **P.frame().add_prefix("RAW_")})
    frame = frame.assign(AUX_RIGHT=NOISE[:, 1], Mellow=STEPS, Gyro_X=NOISE[:, 2], HeadBandOn=1, HSI_Cz=1)
    lines = [",".join(frame) + ",Elements", f"{CLOCK[0]}{',' * 10}/muse/event/connected Muse-1"]
    for row, time, code in zip(frame.to_csv(index=False).splitlines()[1:], CLOCK, P.pulses, strict=True):
        lines += [row] + [f"{time}{',' * 10}/Marker/{code}"] * bool(code)
    path.write_text("\n".join(lines))


def emotiv_pro(path):
    frame = pd.DataFrame({"Timestamp": 1.6e9 + P.seconds, "EEG.Counter": P.kept % 128, "EEG.Interpolated": 0})
    frame = frame.join(P.frame().add_prefix("EEG.")).assign(**{"EEG.RawCq": NOISE[:, 0], "CQ.Overall": 100})
    frame = frame.assign(
        MarkerIndex=SPARSE * 0 + np.cumsum(P.pulses > 0), MarkerType=SPARSE * 0 + 1, MarkerValueInt=SPARSE
    )
    slow = np.where(P.kept % 16, np.nan, NOISE[:, 1])
    frame = frame.assign(
        **{"EEG.MarkerHardware": 0, "CQ.C3": NOISE[:, 2], "POW.C3.BetaL": slow, "PM.Focus.Raw": slow}
    )
    write_csv(
        path, frame, "title:run, start timestamp:1600000000.0, sampling rate:eeg_128;mot_32, samples:4864\n"
    )


def emotiv_testbench(path):
    frame = P.frame().assign(
        COUNTER=P.kept % 129, RAW_CQ=NOISE[:, 0], GYROX=NOISE[:, 1], MARKER=P.pulses, SYNC=0
    )
    frame = frame.assign(TIME_STAMP_s=P.kept // 128, TIME_STAMP_ms=P.kept % 128 * 1000 // 128, CQ_CMS=4)
    title = f"title:a, recorded:21.11.17 16.17.43, sampling:128, labels:{' '.join(frame)} , chan:11\n"
    write_csv(path, frame, title, header=False)


def openvibe(path):
    codes, dates = np.full((2, N), "", object)
    codes[P.cues + 5] = [f"33282:{code}" if n % 3 else str(code) for n, code in enumerate(CODES)]
    dates[P.cues + 5] = [f"{onset + 0.03}:{onset}" if n % 3 else str(onset) for n, onset in enumerate(ONSETS)]
    frame = pd.DataFrame({"Time:128Hz": P.seconds, "Epoch": P.kept // 32, **P.frame(), "Event Id": codes})
    write_csv(path, frame.assign(**{"Event Date": dates, "Event Duration": np.where(codes == "", "", "1")}))


def old_openvibe(path):
    frame = pd.DataFrame({"Time (s)": P.seconds, **P.frame(), "Trigger": P.pulses})
    write_csv(path, frame.assign(**{"Sampling Rate": np.where(P.kept, "", "128")}), sep=";")


def homemade(path):
    extras = dict(zip(["ax", "ay", "az", "fit_C3", "fit_Ref"], NOISE.T, strict=False))
    write_csv(path, P.frame().assign(t=P.seconds, **extras, Marker=P.pulses))


@pytest.mark.parametrize(
    "write", [mind_monitor, emotiv_pro, emotiv_testbench, openvibe, old_openvibe, homemade]
)
def test_text_exports_read_without_a_word(tmp_path, write):
    write(tmp_path / "run.csv")
    epochs, told = read(tmp_path / "run.csv")
    assert_spikes(epochs)
    assert (epochs.ch_names, epochs.info["sfreq"], told) == (NAMES, 128, "")


@pytest.mark.parametrize("program", ["BrainFlow", "OpenBCI"])
def test_text_with_no_header(tmp_path, program):
    frame = pd.DataFrame(
        {"n": P.kept % 256, **P.frame(), "accel": np.where(P.kept % 10, 0, NOISE[:, 0]), "other": 192}
    )
    if program == "BrainFlow":
        path = write_csv(
            tmp_path / "run.csv", frame.assign(t=1.6e9 + P.seconds, m=P.pulses), sep="\t", header=False
        )
        options = {}
    else:
        title = "%OpenBCI Raw EEG Data\n%Sample Rate = 128.0 Hz\n%Other Columns = EEG data, then Aux data\n"
        path = write_csv(
            tmp_path / "run.txt", frame.assign(m=P.pulses, t=CLOCK.str[11:]), title, header=False
        )
        options = {"marker": -2}
    epochs, told = read(path, **options)
    assert_spikes(epochs)
    assert epochs.info["sfreq"] == 128 and "cannot identify Column 2, Column 3, Column 4," in told
    epochs, told = read(path, channels=["2-3", 4], names=NAMES, marker=options.get("marker", 8))
    assert (epochs.ch_names, told) == (NAMES, "")
    with pytest.raises(ValueError, match="a different name to each of Column 2, Column 3"):
        read(path, channels=[2, 3], names=NAMES, **options)


def test_quality_channels_of_an_edf(tmp_path):
    planted = Planted.new(n_channels=7)
    planted.microvolts[:, 3] = planted.kept % 128
    path = write_edf(tmp_path / "run.edf", planted, [*NAMES, "COUNTER", "RAW_CQ", "CQ_C3", "CQ_DRL"])
    epochs, told = read(path)
    assert (epochs.ch_names, told) == (NAMES, "")


def test_channels_with_no_names_are_judged_by_behaviour(tmp_path):
    planted = Planted.new(n_channels=17)
    planted.microvolts[:, 8:14] *= [0.2] * 3 + [3] * 3
    planted.microvolts[:, 14:] = np.column_stack([np.full(N, 80), planted.kept, STEPS])
    epochs, told = read(write_xdf(tmp_path / "run.xdf", planted, labels=[""] * 17))
    assert epochs.ch_names == [f"Channel {n}" for n in range(1, 9)]
    assert "cannot identify Channel 1" in told and "channels=" in told


def test_an_unknown_name_among_electrodes_is_kept_only_if_it_behaves_like_them(tmp_path):
    frame = P.frame().assign(ear=NOISE[:, 0], tilt=NOISE[:, 1] / 100, tick=P.kept, Marker=P.pulses)
    epochs, told = read(write_csv(tmp_path / "run.csv", frame), sfreq=128)
    assert epochs.ch_names == [*NAMES, "ear"] and "cannot identify ear," in told and "tilt" in told


@pytest.mark.parametrize("state", ["StimulusCode", "TargetCode"])
def test_bci2000(tmp_path, state):
    epochs, told = read(write_bci2000(tmp_path / "run.dat", P, state), tmin=0)
    assert_spikes(epochs)
    assert (epochs.ch_names, epochs.info["sfreq"], told) == (NAMES, 128, "")
    np.testing.assert_allclose(epochs.get_data()[:, :, 0], P.microvolts[P.cues] * 1e-6, atol=1e-12)


@pytest.mark.parametrize("width", [2, 4])
def test_neuroscan_of_either_sample_width(tmp_path, width):
    epochs, _ = read(write_cnt(tmp_path / "run.cnt", P, width))
    assert_spikes(epochs)


def test_xdf_cut_only_in_its_footer(tmp_path):
    path = write_xdf(tmp_path / "run.xdf", P)
    path.write_bytes(path.read_bytes() + struct.pack("<BIHI", 4, 200, 6, 1) + b"<info><first_time")
    epochs, told = read(path)
    assert_spikes(epochs)
    assert told == ""


def cells(items):
    return np.fromiter(items, object)


@pytest.mark.parametrize("layout", ["arrays", "continuous", "trials"])
def test_matlab(tmp_path, layout):
    data = {"label": cells(NAMES), "fsample": np.nan}
    if layout == "trials":
        data |= {"trial": cells(P.microvolts[cue - 64 : cue + 70 + n].T for n, cue in enumerate(P.cues))}
        data |= {
            "time": cells(np.arange(-64, 70 + n) / 128 for n in range(12)),
            "trialinfo": np.c_[CODES, ONSETS],
        }
    else:
        events = [("STATUS", cue + 1.0, code) for cue, code in zip(P.cues, CODES, strict=True)] + [
            ("Epoch", 1, [])
        ]
        data |= {"trial": cells([P.microvolts.T]), "time": cells([P.seconds])}
        data |= {"cfg": {"event": np.array(events, [(key, object) for key in ("type", "sample", "value")])}}
    savemat(
        tmp_path / "run.mat",
        {"y": P.microvolts, "trig": P.pulses, "fs": 128} if layout == "arrays" else {"mine": data},
    )
    epochs, _ = read(tmp_path / "run.mat")
    assert_spikes(epochs)
    assert epochs.info["sfreq"] == 128 and epochs.get_data().max() == pytest.approx(300e-6)


def raw_array():
    raw = mne.io.RawArray(P.microvolts.T * 1e-6, mne.create_info(NAMES, 128, "eeg"), 999, verbose="error")
    return raw.set_annotations(mne.Annotations(ONSETS, 0, SIDES))


def test_objects_of_mne_are_read_and_left_as_they_were():
    raw = raw_array()
    cut = mne.Epochs(raw, tmin=-0.75, tmax=1, baseline=None, verbose="error")
    epochs, told = read([raw, cut], ["left", "right"], scale=2)
    assert_spikes(epochs, CODES * 2)
    assert told == "" and raw.get_data().max() == pytest.approx(300e-6) and not cut.preload
    with pytest.raises(ValueError, match="got ndarray.*RawArray"):
        read(P.microvolts)


def test_the_manuals_way_in_for_arrays():
    code = re.findall(r"```python\n(.*?)```", (ROOT / "docs/recordings.md").read_text("utf-8"), re.DOTALL)[-1]
    names = {"microvolts": P.microvolts.T, "onsets": ONSETS, "labels": SIDES}
    exec(code, names)
    assert names["epochs"].metadata["label"].tolist() == SIDES


def test_one_class_and_named_channels_in_their_order():
    epochs, told = read(raw_array(), {"left": "cue", "right": "cue"}, channels=["cz", "C4"])
    assert_spikes(epochs, [1] * 12)
    assert (epochs.ch_names, told) == (["Cz", "C4"], "")


def test_a_trial_column_parts_neighbours_of_one_class(tmp_path):
    frame = P.frame().assign(trial=(P.kept - 128) // 384)[128:-128]
    frame["label"] = np.array(CODES)[frame["trial"]] - 1
    epochs, told = read(write_csv(tmp_path / "run.csv", frame), [0, 1], 0, sfreq=128)
    assert_spikes(epochs)
    assert told == ""
    spoilt = frame.assign(label=np.array(SIDES)[frame["trial"]]).astype(object)
    spoilt.iloc[0, 3], spoilt.iloc[384, 4] = "#N/A", "Right"
    assert_spikes(
        read(
            write_csv(tmp_path / "run.csv", spoilt.iloc[:, ::-1]),
            ["left", "right"],
            0,
            sfreq=128,
            channels=NAMES,
        )[0]
    )
    epochs, _ = read(write_csv(tmp_path / "run.csv", frame.drop(columns="trial")), [0, 1], 0, sfreq=128)
    assert_spikes(epochs, [1, 2, 1, 2, 1, 2, 1])


def test_epochs_in_a_table_are_timed_from_their_cues(tmp_path):
    frame = mne.Epochs(raw_array(), tmin=-0.75, tmax=1, baseline=None, verbose="error").to_data_frame(
        verbose="error"
    )
    assert_spikes(read(write_csv(tmp_path / "run.csv", frame), ["left", "right"])[0])


def test_spellings_and_joined_codes():
    raw = raw_array()
    marks = ["left", "Right", " right", "beep;left", "LEFT", "right|left", *SIDES[6:]]
    raw.set_annotations(mne.Annotations(ONSETS, 0, marks))
    epochs, told = read(raw, ["left", "right"])
    assert_spikes(epochs, CODES[:5] + CODES[6:])
    assert "'Right', 'right' for the same" in told and "2 on the same sample as a cue of another" in told
    assert read(raw, ["left", "LEFT"])[0].events[:, 2].tolist().count(2) == 1


TABLES = {
    "tabs": lambda path: write_csv(
        path, pd.DataFrame({"onset": ONSETS, "duration": 3, "trial_type": SIDES}), sep="\t"
    ),
    "no header": lambda path: write_csv(path, pd.DataFrame({0: ONSETS, 1: SIDES}), header=False),
    "label first": lambda path: write_csv(
        path, pd.DataFrame({"Class": SIDES, "Time (ms)": ONSETS * 1000}), sep=";", decimal=","
    ),
    "samples": lambda _: pd.DataFrame({"sample": P.cues, "label": SIDES}),
    "pairs": lambda _: list(zip(ONSETS, SIDES, strict=True)),
    "annotations": lambda _: mne.Annotations(ONSETS, 0, SIDES),
    "the recording's clock": lambda _: {"timestamp": 1.6e9 + ONSETS, "event": SIDES},
}


@pytest.mark.parametrize("form", TABLES)
def test_a_table_of_events(tmp_path, form):
    path = write_csv(tmp_path / "run.csv", P.frame().assign(time=1.6e9 + P.seconds))
    epochs, told = read(path, None, event_table=TABLES[form](tmp_path / "cues.csv"))
    assert_spikes(epochs)
    assert (epochs.event_id, told) == ({"left": 1, "right": 2}, "")


def test_a_table_marks_bad_stretches():
    table = {"onset": [*ONSETS, 2], "duration": [3] * 12 + [2], "trial_type": [*SIDES, "BAD_muscle"]}
    epochs, told = read(raw_array(), ["left", "right"], event_table=table)
    assert_spikes(epochs, CODES[:1] + CODES[2:])
    assert "1 in a stretch marked as bad" in told


@pytest.mark.parametrize("has_clock", [True, False])
def test_numbers_as_events_on_rows_of_their_own(tmp_path, has_clock):
    own = pd.DataFrame({"time": ONSETS, "Marker": CODES}, index=P.cues - 0.5)
    frame = pd.concat([P.frame().assign(time=P.seconds), own]).sort_index()
    epochs, told = read(
        write_csv(tmp_path / "run.csv", frame if has_clock else frame.drop(columns="time")), sfreq=128
    )
    assert_spikes(epochs)
    assert told == ""


def test_a_row_that_starts_with_a_spreadsheets_error_is_no_comment(tmp_path):
    frame = pd.DataFrame(
        {
            "note": np.where(P.pulses == 2, "#N/A", ""),
            "Marker": np.array(["", "a", "b"])[P.pulses],
            **P.frame(),
        }
    )
    assert_spikes(read(write_csv(tmp_path / "run.csv", frame), ["a", "b"], sfreq=128)[0])


def test_tables_without_labels_or_in_the_wrong_number_or_unit():
    assert read(raw_array(), None, event_table=list(ONSETS))[0].event_id == {"cue": 1}
    with pytest.raises(ValueError, match="one table for each of the 2 files"):
        read([raw_array(), raw_array()], None, event_table=list(ONSETS))
    with pytest.raises(ValueError, match="another unit"):
        read(raw_array(), None, event_table=list(ONSETS * 1000))


def test_bids_tables_beside_a_file_or_inherited(tmp_path):
    folder = tmp_path / "sub-01" / "eeg"
    folder.mkdir(parents=True)
    path = write_edf(folder / "sub-01_task-mi_eeg.edf", P)
    (tmp_path / "dataset_description.json").write_text("{}")
    (tmp_path / "task-mi_channels.tsv").write_text(
        "name\ttype\tstatus\nCz\tEEG\tgood\nC3\tEEG\tbad\nC4\tEOG\tn/a\n"
    )
    (folder / "sub-01_task-rest_events.tsv").write_text("onset\ttrial_type\n2\tleft\n")
    table = pd.DataFrame({"onset": ONSETS, "duration": "n/a", "trial_type": SIDES, "value": np.add(CODES, 6)})
    write_csv(folder / "sub-01_task-mi_events.tsv", table, sep="\t")
    for events in (["left", "right"], [7, 8], [1, 2]):
        epochs, told = read(path, events)
        assert_spikes(epochs)
        assert epochs.ch_names == ["Cz"] and "C3 (marked bad)" in told


def test_whole_files_are_cut_into_trials_that_share_no_sample(tmp_path):
    paths = [write_csv(tmp_path / f"{side}.csv", P.frame().assign(time=P.seconds)) for side in "ab"]
    with pytest.raises(ValueError, match="has no events.*event_table=.*labels="):
        read(paths)
    epochs, told = read(paths, None, 0.5, 2.5, labels=["left", "right"])
    assert epochs.metadata["label"].tolist() == ["left"] * 18 + ["right"] * 18
    np.testing.assert_allclose(np.hstack(epochs.get_data()[:18]), P.microvolts[: 18 * 257].T * 1e-6)
    assert "confounds class with time" in told


@pytest.mark.parametrize("extras", [["X_tilt", "Y_tilt"], ["Lin X (g)", "Lin Y (g)"], ["ch1_rms", "rms ch2"]])
def test_company_under_other_names(tmp_path, extras):
    names = ["ch1", "ch2", "ch3"]
    frame = P.frame(names).assign(**dict(zip(extras, NOISE.T, strict=False)), Marker=P.pulses)
    epochs, told = read(write_csv(tmp_path / "run.csv", frame, "# Gyro rate: 32\n# EEG rate: 128\n"))
    assert (epochs.ch_names, epochs.info["sfreq"], told) == (names, 128, "")


def test_a_marker_column_that_no_name_gives_away(tmp_path):
    frame = P.frame().assign(Richtung=np.array(["", "left", "right"])[P.pulses], time=1.6e9 + P.seconds)
    assert_spikes(read(write_csv(tmp_path / "run.csv", frame, header=False), ["left", "right"])[0])
    with pytest.raises(ValueError, match="marker= .few values are in Richtung"):
        read(write_csv(tmp_path / "run.csv", frame.assign(Richtung=P.pulses)))


@pytest.mark.parametrize("first", ["['beep', 'go left']", "Go-Left", "9.0:1.0", "[1]", "beep,go left"])
def test_a_cue_in_another_guise_is_taken_or_named(first):
    events = [1, 2] if "1" in first else ["go left", "go right"]
    marks = [first, *(str(events[code - 1]) for code in CODES[1:])]
    epochs, told = read(raw_array().set_annotations(mne.Annotations(ONSETS, 0, marks)), events)
    is_doubtful = first == "beep,go left"
    assert_spikes(epochs, CODES[is_doubtful:])
    assert (f"did not take {first!r} (1)" in told) == is_doubtful


def test_a_tables_onsets_are_found_in_any_column_and_its_boundaries_kept():
    assert_spikes(read(raw_array(), None, event_table=list(zip(SIDES, ONSETS, strict=True)))[0])
    table = {"onset": "n/a", "sample": [*P.cues, 520], "trial_type": [*SIDES, "boundary"]}
    assert_spikes(read(raw_array(), ["left", "right"], event_table=table)[0], CODES[:1] + CODES[2:])


def test_a_row_a_channel_is_named(tmp_path):
    with pytest.raises(ValueError, match="a row a channel"):
        read(write_csv(tmp_path / "run.csv", P.frame().T, header=False), sfreq=128)


def test_a_row_without_an_onset_is_blamed_on_its_table(tmp_path):
    recording = write_csv(tmp_path / "run.csv", P.frame())
    onsets = np.where(np.arange(12) == 1, np.nan, P.cues / 128)
    table = write_csv(tmp_path / "cues.csv", pd.DataFrame({"onset": onsets, "label": CODES}))
    epochs, told = read(recording, sfreq=128, event_table=table)
    assert_spikes(epochs, np.delete(CODES, 1))
    assert told == "cues.csv: left out the rows with an empty onset: line 3."
