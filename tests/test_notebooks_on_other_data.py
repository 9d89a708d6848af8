"""The notebooks on files in the competitions' layouts, and on a user's own recording."""

import pytest

import layouts
from runner import ROOT
from runner.cli import main
from runner.notebooks import find_notebooks, outputs, read_notebook
from synthetic import planted, write_run


def text_of(number, out, *options):
    assert main(["--current-env", "--only", number, "--out", str(out), "-p", "n_jobs", "1", *options]) == 0
    (path,) = find_notebooks(ROOT, [number])
    return "\n".join(
        each.get("data", {}).get("text/plain", "") for each in outputs(read_notebook(out / path.name))
    )


def test_the_papers_tables_fill_in_from_iva_and_iia(data_folder, tmp_path):
    layouts.write_iva(data_folder, "al", layouts.iva_trials(100))
    layouts.write_iia_gdf(data_folder, 3, layouts.iia_trials(208))
    arvaneh = text_of("02", tmp_path)
    assert arvaneh.startswith("Data: BCI Competition IV IIa (A03); BCI Competition III IVa (al)")
    assert "paper's A3" in arvaneh and "paper's B2" in arvaneh
    assert "Ours, on BCI Competition III IVa (al)" in text_of("01", tmp_path)


@pytest.mark.parametrize("number", ["00", "01", "02", "03", "04", "05", "06"])
def test_each_notebook_takes_a_users_files(number, data_folder, tmp_path):
    names = [f"${letter}$" for letter in "abcdef"]  # no positions, and not to be typeset
    path = write_run(tmp_path / "mine_raw.fif", *planted(n_trials=48, n_channels=6, n_times=500), names)
    text = text_of(number, tmp_path, "-p", "files", path, "-p", "events", "{T1: left, T2: right}")
    assert "mine_raw" in text.strip().splitlines()[0]
