"""`sparsebci select` and its neighbours, as a user runs them."""

import json

import pytest

from sparsebci.cli import main
from synthetic import noise, planted, write_run


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_run(tmp_path / "run_raw.fif", *planted(n_times=300))


def result(folder):
    return json.loads((folder / "report" / "result.json").read_text())


def test_select_finds_the_planted_channels_and_keeps_an_earlier_report(run, tmp_path, capsys):
    command = ["select", run, "--events", "T1=left", "T2=right", "--channels"]
    assert main([*command, "2"]) == 0
    record, printed = result(tmp_path), capsys.readouterr().out
    assert sorted(record["channels"]) == ["C3", "C4"] and ", ".join(record["channels"]) in printed
    assert (record["format_version"], record["chance"], record["decodable"]) == (1, 0.5, True)
    assert min(record["accuracy"], record["accuracy_all"], record["accuracy_c3_cz_c4"]) > 0.9
    page = (tmp_path / "report" / "report.html").read_text()
    assert page.count('src="data:image/png') == page.count("src=") == 2 and str(tmp_path) not in page

    assert main([*command, "3"]) == 1
    assert "--overwrite" in capsys.readouterr().err and result(tmp_path) == record
    assert main([*command, "fewest", "--method", "fisher", "--overwrite"]) == 0
    assert result(tmp_path)["settings"]["channels"] == "fewest"


def test_noise_is_called_not_decodable(run, tmp_path, capsys):
    path = write_run(tmp_path / "noise_raw.fif", *noise(0, 40, 8, 300))
    assert main(["select", path, "--events", "T1", "T2", "--channels", "best"]) == 0
    assert "not decodable above chance" in capsys.readouterr().out
    assert not result(tmp_path)["decodable"]


def test_three_classes_and_names_that_look_like_markup(run, tmp_path):
    names = ["<script>x</script>", r"$\frac{$", "=1+1", *(f"E{index}" for index in range(5))]
    path = write_run(tmp_path / "odd_raw.fif", *planted(n_trials=60, n_times=300, n_classes=3), names)
    assert main(["select", path, "--events", "T1=<b>", "T2=b", "T3=c", "--channels", "3"]) == 0
    record, page = result(tmp_path), (tmp_path / "report" / "report.html").read_text()
    assert set(record["channels"]) == set(names[:3]) and record["chance"] == pytest.approx(1 / 3)
    assert "<script>" not in page and "<b>" not in page and "&lt;script&gt;" in page


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([], "--events T1=left T2=right. Its events: 'T1' (20), 'T2' (20)"),
        (["--events", "T1=a", "T9=b"], "'T2' (20)"),
        (["--events", "T1=a"], "two classes"),
        (["--events", "T1=a", "T1=b"], "each event once"),
        (["--events", "T1", "T2", "--channels", "9"], "1 to 8"),
        (["--events", "T1", "T2", "--band", "8", "80"], "50"),
        (["--events", "T1", "T2", "--out", "run_raw.fif/report"], "is a file"),
        (["missing.edf", "--events", "T1", "T2"], "missing.edf"),
        (["--demo"], "either"),
    ],
)
def test_a_mistake_gets_one_message_and_no_report(run, tmp_path, capsys, arguments, expected):
    assert main(["select", run, *arguments]) == 1
    (message,) = capsys.readouterr().err.splitlines()
    assert expected in message and not (tmp_path / "report").exists()


def test_three_physionet_runs(real_data, tmp_path):
    runs = [str(next(real_data.rglob(f"S007R{run}.edf"))) for run in ("04", "08", "12")]
    assert main(["select", *runs, "--events", "T1=left", "T2=right", "--out", str(tmp_path / "report")]) == 0
    assert result(tmp_path)["accuracy"] > 0.8 and len(result(tmp_path)["channels"]) == 8


def test_datasets_says_what_is_present(data_folder, capsys):
    assert main(["datasets"]) == 0
    printed = capsys.readouterr().out
    assert "iva: not present" in printed and "simulated-mi: present" in printed and "CC BY" in printed


def test_download_of_an_unknown_set_lists_the_known_ones(data_folder, capsys):
    assert main(["download", "no such set"]) == 1
    assert "physionet" in capsys.readouterr().err
