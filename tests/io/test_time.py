"""Cues stay on their true samples, whatever was lost, paused or stamped late."""

import mne
import numpy as np
import pandas as pd
import pytest

from planted import CODES, Planted, assert_spikes, read, write_csv, write_edf, write_xdf


def cut_gaps(seed, sfreq, unit=1):
    """Cut four gaps of 1 sample to 3 s; return the recording, and which cues still have a trial."""
    rng, planted = np.random.default_rng(seed), Planted.new(sfreq, seed=seed)
    lost, has_trial = [], np.ones(len(CODES), bool)
    for quarter in range(4):
        first = round(rng.uniform(2 + 9 * quarter, 6 + 9 * quarter) * sfreq / unit) * unit
        end = first + unit * round((3 * sfreq / unit) ** rng.random())
        reach = round(sfreq / 2) if end - first > sfreq / 10 else 0  # a shorter gap is interpolated
        has_trial &= (planted.cues + reach < first) | (planted.cues - reach >= end)
        lost += range(first, end)
    return planted.without(lost), has_trial, len(lost)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "form", ["xdf", "edf", "bdf", "csv", "milliseconds", "table", "blank rows", "counter"]
)
def test_gaps_move_no_cue_and_are_counted(tmp_path, form, seed):
    sfreq = (128, 200, 256)[seed % 3]
    planted, has_trial, n_lost = cut_gaps(
        [seed, *form.encode()], sfreq, sfreq // 8 if form in ("edf", "bdf") else 1
    )
    path, frame, options = tmp_path / "run.csv", planted.frame().assign(Marker=planted.pulses), {}
    if form == "xdf":
        path = write_xdf(tmp_path / "run.xdf", planted)
    elif form in ("edf", "bdf"):
        path = write_edf(tmp_path / f"run.{form}", planted, record=sfreq // 8)
    elif form == "blank rows":
        whole = frame.set_axis(planted.kept).reindex(range(38 * sfreq))
        write_csv(path, whole, f"# Sample rate: {sfreq}\n", na_rep="NaN")
    elif form == "counter":
        write_csv(path, frame.assign(Counter=planted.kept), f"# Sample rate: {sfreq}\n")
    else:
        time = (planted.seconds * 1000).round() if form == "milliseconds" else 1.6e9 + planted.seconds
        write_csv(path, frame.assign(time=time))
        if form == "table":
            options["event_table"] = list(zip(planted.cues / sfreq, CODES, strict=True))
    epochs, told = read(path, **options)
    assert_spikes(epochs, np.array(CODES)[has_trial])
    assert epochs.events[:, 0].tolist() == planted.cues[has_trial].tolist()
    assert epochs.info["sfreq"] == sfreq and f"{n_lost} samples" in told and "4 gaps" in told
    if form in ("xdf", "edf", "bdf", "table") and not has_trial.all():
        assert f"dropped {(~has_trial).sum()} of 12 cues ({(~has_trial).sum()} in or across a gap)" in told


def jittered(planted, kind, seed):
    """Time stamps as a radio link and a busy computer leave them."""
    rng, packet = np.random.default_rng(seed), planted.kept // 12
    if kind == "each sample":
        return planted.seconds + rng.normal(0, 0.002, len(packet))
    if kind == "each packet":
        return planted.seconds + rng.normal(0, 0.004, packet[-1] + 1)[packet]
    arrivals = (np.arange(packet[-1] + 1) * 12 + 11) / planted.sfreq + rng.exponential(0.003, packet[-1] + 1)
    arrivals[rng.integers(100, 700)] += 1.5 * (kind == "stall")
    return np.maximum.accumulate(arrivals)[packet] + planted.kept % 12 * 1e-5


@pytest.mark.parametrize("n_lost", [0, 48, 480])
@pytest.mark.parametrize("kind", ["each sample", "each packet", "on arrival", "stall"])
def test_jitter_is_no_gap_and_hides_none(tmp_path, kind, n_lost):
    planted = Planted.new(256).without(range(3492, 3492 + n_lost))  # between two trials
    epochs, told = read(write_xdf(tmp_path / "run.xdf", planted, jittered(planted, kind, n_lost)), tmin=-0.2)
    assert_spikes(epochs, within=0 if kind.startswith("each") else 1)
    assert ("in 1 gap," in told and told.count("\n") == 0) if n_lost else told == ""


@pytest.mark.parametrize("kind", ["each sample", "each packet", "on arrival", "stall"])
def test_the_rate_of_text_is_found_through_jitter_and_drift(tmp_path, kind):
    planted = Planted.new(256)
    frame = planted.frame().assign(Marker=planted.pulses, time=(jittered(planted, kind, 0) * 0.997).round(3))
    epochs, told = read(write_csv(tmp_path / "run.csv", frame))
    assert_spikes(epochs)
    assert (epochs.info["sfreq"], told) == (256, "")


@pytest.mark.parametrize("size", [1, 12])
def test_frequent_losses_are_found_with_no_stated_rate(tmp_path, size):
    planted = Planted.new(256)
    is_lost = np.random.default_rng(0).random(len(planted.kept))[planted.kept // size] < 0.22 / size**0.2
    planted = planted.without(planted.kept[is_lost])
    time = planted.seconds if size == 1 else jittered(planted, "on arrival", 0)
    epochs, told = read(
        write_csv(tmp_path / "run.csv", planted.frame().assign(Marker=planted.pulses, time=time))
    )
    assert epochs.info["sfreq"] == 256
    assert int(told.split()[1]) == pytest.approx(is_lost.sum(), rel=0.1)


@pytest.mark.parametrize("kind", ["whole seconds", "large packets", "one stray"])
def test_poor_stamps_are_no_gaps(tmp_path, kind):
    planted = Planted.new(256)
    time = {
        "whole seconds": np.floor(0.3 + planted.seconds),
        "large packets": planted.kept // 120 * 120 / 256 + planted.kept % 120 * 1e-5,
        "one stray": np.where(planted.kept == 3500, -100, planted.seconds),
    }[kind]
    epochs, told = read(
        write_csv(tmp_path / "run.csv", planted.frame().assign(Marker=planted.pulses, time=time))
    )
    assert_spikes(epochs)
    assert (epochs.info["sfreq"], told) == (256, "")


def test_a_cycling_counter_shows_losses_that_jitter_hides(tmp_path):
    planted = Planted.new(256).without([700, 2047, 2048, 5000])
    frame = planted.frame().assign(Marker=planted.pulses, Index=planted.kept % 256)
    _, told = read(write_csv(tmp_path / "run.csv", frame.assign(time=jittered(planted, "on arrival", 0))))
    assert "4 samples" in told and "3 gaps" in told


def test_steady_loss_is_not_taken_for_a_lower_rate(tmp_path):
    planted = Planted.new(250)
    planted = planted.without([n for n in planted.kept if 150 <= n % 250 < 169])
    frame = planted.frame().assign(Marker=planted.pulses, Time=planted.kept * 4)
    epochs, told = read(write_csv(tmp_path / "run.csv", frame))
    assert_spikes(epochs)
    assert epochs.info["sfreq"] == 250 and "231 samples a second of 250 Hz" in told
    smoothed = frame.assign(Time=np.arange(len(frame)) / 231)
    assert "give 231 Hz" in read(write_csv(tmp_path / "run.csv", smoothed))[1]


@pytest.mark.parametrize("stated", [64, 125, 256])
def test_a_rate_that_the_clock_contradicts(tmp_path, stated):
    planted = Planted.new(128)
    frame = planted.frame().assign(Marker=planted.pulses, time=planted.seconds)
    text = write_csv(tmp_path / "run.csv", frame, f"%Sample Rate = {stated} Hz\n")
    for path in (text, write_xdf(tmp_path / "run.xdf", planted, rate=stated)):
        epochs, told = read(path)
        assert_spikes(epochs)
        assert epochs.info["sfreq"] == 128 and f"states {stated} Hz, but the time stamps give 128 Hz" in told
    epochs, told = read(text, sfreq=130)
    assert epochs.info["sfreq"] == 130 and "you gave 130 Hz" in told


def test_a_label_that_began_in_a_gap_is_not_placed_at_its_end(tmp_path):
    planted = Planted.new().without(range(800, 960))
    labels = np.where((planted.kept - 128) % 384 < 256, np.r_[CODES, 0][(planted.kept - 128) // 384], 0)
    frame = planted.frame().assign(label=labels, time=planted.seconds)
    epochs, told = read(write_csv(tmp_path / "run.csv", frame), tmin=0)
    assert_spikes(epochs, CODES[:2] + CODES[3:])
    assert "1 in or across a gap" in told


@pytest.mark.parametrize("rate", [1, 100, 10_000])
def test_markers_of_a_stream_that_declares_a_rate(tmp_path, rate):
    planted = Planted.new()
    planted.microvolts[planted.cues, 0] = 0
    planted.cues[1::2] += 100
    planted.microvolts[planted.cues, 0] = 300
    markers = ("cues", "Markers", rate, 1000 + planted.cues / 128, np.array(CODES)[:, None], [])
    epochs, told = read(write_xdf(tmp_path / "run.xdf", planted, markers=markers))
    assert_spikes(epochs)
    assert told == ""


def test_markers_on_another_clock_are_refused(tmp_path):
    planted = Planted.new()
    with pytest.raises(ValueError, match="markers lie outside the EEG's time span"):
        read(write_xdf(tmp_path / "run.xdf", planted, planted.seconds + 1.6e9))


def test_a_paused_file_opened_by_mne_is_refused_and_an_unpaused_one_is_not(tmp_path):
    whole = mne.io.read_raw(write_edf(tmp_path / "a.edf", Planted.new()), verbose="error")
    assert_spikes(read(whole)[0])
    paused = write_edf(tmp_path / "b.edf", Planted.new().without(range(256, 384)))
    with pytest.raises(ValueError, match="b.edf was paused"):
        read(mne.io.read_raw(paused, verbose="error"))


def american(seconds):
    moments = pd.Timestamp("2020-01-01 12:59:50") + pd.to_timedelta(seconds, "s")
    return moments.strftime("%m/%d/%Y %I:%M:%S.%f %p")


CLOCKS = {
    "Zeit": lambda planted: planted.seconds,
    "millis": lambda planted: ((planted.seconds * 1000).round() + 50_000) % 2**16,
    "micros": lambda planted: ((planted.seconds * 1e6).round() - 16e6) % 2**32,
    "Date": lambda planted: 44_000 + planted.seconds / 86_400,
    "When": lambda planted: american(planted.seconds),
    "Nr": lambda planted: planted.kept,
}


@pytest.mark.parametrize("name", CLOCKS)
def test_a_clock_under_any_name_in_any_unit_and_overflowing(tmp_path, name):
    planted = Planted.new().without(range(1000, 1100))
    frame = planted.frame().reset_index().assign(**{name: CLOCKS[name](planted)})
    table = list(zip(planted.cues / 128, CODES, strict=True))
    epochs, told = read(write_csv(tmp_path / "run.csv", frame), event_table=table, sfreq=128)
    assert_spikes(epochs)
    assert "100 samples" in told and "\n" not in told


@pytest.mark.parametrize("share", [0.05, 0.15, 0.3])
@pytest.mark.parametrize("sfreq", [250, 256])
def test_lost_packets_are_found_by_their_beat(tmp_path, sfreq, share):
    rng, planted = np.random.default_rng(1), Planted.new(sfreq)
    is_lost = (rng.random(999) < share)[planted.kept // 12]
    planted = planted.without(planted.kept[is_lost])
    arrivals = np.maximum.accumulate(np.arange(999) * 12 / sfreq + rng.exponential(0.007, 999))
    frame = planted.frame().assign(Marker=planted.pulses, time=arrivals[planted.kept // 12])
    epochs, told = read(write_csv(tmp_path / "run.csv", frame))
    assert epochs.info["sfreq"] == sfreq and int(told.split()[1]) == pytest.approx(is_lost.sum(), rel=0.06)


@pytest.mark.parametrize("slot", [0.015, 0.03, 0.045])
def test_a_radios_time_slots_are_no_losses(tmp_path, slot):
    planted = Planted.new(256)
    time = np.ceil(planted.kept // 12 * 12 / 256 / slot) * slot
    frame = planted.frame().assign(Marker=planted.pulses, time=time)
    epochs, told = read(write_csv(tmp_path / "run.csv", frame))
    assert (epochs.info["sfreq"], told) == (256, "")


def test_rows_that_were_sent_twice_count_once(tmp_path):
    planted = Planted.new()
    frame = planted.frame().assign(Marker=planted.pulses, time=planted.seconds)
    epochs, told = read(write_csv(tmp_path / "run.csv", pd.concat([frame[:1020], frame[800:]])))
    assert_spikes(epochs)
    assert "220 rows that repeat" in told


@pytest.mark.parametrize("suffix", [".csv", ".edf"])
def test_samples_flagged_as_interpolated_count_as_lost(tmp_path, suffix):
    planted, names = Planted.new(n_channels=4), ["Cz", "C3", "C4", "EEG.Interpolated"]
    planted.microvolts[:, 3] = (planted.kept >= 500) & (planted.kept < 700)
    if suffix == ".edf":
        path = write_edf(tmp_path / "run.edf", planted, names)
    else:
        path = write_csv(tmp_path / "run.csv", planted.frame(names).assign(Marker=planted.pulses))
    epochs, told = read(path, sfreq=128)
    assert_spikes(epochs, CODES[:1] + CODES[2:])
    assert "200 samples" in told


@pytest.mark.parametrize(("mark", "separator"), [(",", ","), (".", ";")])
def test_milliseconds_with_thousands_marks_are_no_decimals(tmp_path, mark, separator):
    planted = Planted.new(250)
    time = [f"{4 * tick:,}".replace(",", mark) for tick in planted.kept]
    frame = planted.frame().round().astype(int).assign(Marker=planted.pulses, Time=time)
    epochs, told = read(write_csv(tmp_path / "run.csv", frame, sep=separator))
    assert epochs.events[:, 0].tolist() == planted.cues.tolist() and told == ""
