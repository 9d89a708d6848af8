"""What the releases' docs name, their notebooks use and their users stored keeps working.

`./run_all.sh test --released -k released_notebooks` also runs their notebooks, which takes minutes.
"""

import functools
import inspect
import os
import pickle
import re
import shutil
import subprocess
from unittest import mock

import mne
import numpy as np
import pytest

from runner import ROOT, cli, commands
from runner.notebooks import code_cells, find_notebooks, has_tag, read_notebook
from sparsebci.tool.cli import main

RELEASES = ["ba11a9d", "f219bd8", "6c99616"]
FOLDER = ROOT / "tests" / "released"
NAMES = (FOLDER / "names.txt").read_text().splitlines()[1:]
PARAMETERS = "dataset subjects mode seed interactive files events band window n_jobs task"
READING = "--events --event-table --labels --eeg-channels --exclude --names --marker --stream --sfreq --scale"
RUNNING = (
    "--only --dataset -p --full --quick --scheduler --download --check-exercises --timeout --at-once --out"
)
FLAGS = [
    (main, "select", f"{READING} --sessions --channels --must-keep --available --method --band --window"),
    (main, "select", "--no-filter --keep-spoilt --demo --out --overwrite"),
    (main, "predict", f"{READING} --sessions --no-filter --adapt --adapt-from --out --overwrite"),
    (main, "download", "--subjects --task --sfreq --accept"),
    (cli.parse, "run", f"{RUNNING} --publish --allow-simulated --current-env --extra"),
    (cli.parse, "site", RUNNING),
    (cli.parse, "student", "--record --keep-edits"),
    (cli.parse, "animation", "--current-env"),
]


@functools.cache
def simulated(study):
    return study(dataset="simulated", interactive=False, n_jobs=1)


def resolve(name):
    """The object that ``module:a.b`` names. ``Study()`` is a study of simulated data."""
    module, _, path = name.partition(":")
    found = __import__(module, fromlist=[re.split(r"\W", path)[0]])
    for part in path.split("."):
        found = getattr(found, part.removesuffix("()"))
        found = simulated(found) if part.endswith("()") else found
    return found


def test_every_released_name_and_call_still_works():
    assert len(NAMES) > 500
    broken = []
    for line in NAMES:
        name, *call = line.split()
        try:
            found = resolve(name)
            if call:
                inspect.signature(found).bind_partial(*range(int(call[0])), **dict.fromkeys(call[1:]))
        except (ImportError, AttributeError, TypeError) as error:
            broken.append(f"{line}: {error}")
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(("program", "command", "flags"), FLAGS, ids=[command for _, command, _ in FLAGS])
def test_every_released_flag_is_still_offered(program, command, flags, capsys):
    with pytest.raises(SystemExit):
        program([command, "--help"])
    assert set(flags.split()) <= set(re.findall(r"-[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize("path", find_notebooks(ROOT), ids=lambda path: path.stem)
def test_a_notebook_still_takes_the_released_parameters(path):
    [cell] = [cell for cell in code_cells(read_notebook(path)) if has_tag(cell, "parameters")]
    assert set(PARAMETERS.split()) <= set(re.findall(r"(?m)^(\w+) =", cell.source))


@pytest.mark.parametrize("release", RELEASES)
def test_what_a_release_fitted_gives_the_same_answers(release):
    stored = pickle.loads((FOLDER / f"{release}.pickle").read_bytes())
    info = mne.create_info(stored["channels"], stored["sfreq"], "eeg")
    epochs = mne.EpochsArray(stored["X"], info, tmin=0.5, verbose=False)
    assert len(stored["fitted"]) > 10
    for name, (pickled, answers) in stored["fitted"].items():
        model = pickle.loads(pickled)
        assert repr(model) and model.get_params() and answers  # a new parameter would be missing here
        for method, then in answers.items():
            now = getattr(model, method)(epochs)
            if then.dtype.kind == "f":
                np.testing.assert_allclose(now, then, rtol=0, atol=1e-8 * np.abs(then).max(), err_msg=name)
            else:
                np.testing.assert_array_equal(now, then, err_msg=name)


@pytest.mark.released
@pytest.mark.parametrize("release", RELEASES)
def test_the_released_notebooks_run_on_this_library(release, tmp_path):
    """On the data at hand, with their exercises. It needs the checkout's history."""
    archive = tmp_path / "release.zip"
    subprocess.run(["git", "archive", "--output", archive, release, "notebooks"], cwd=ROOT, check=True)
    shutil.unpack_archive(archive, tmp_path)
    with mock.patch.dict(os.environ):
        commands.run(cli.parse(["--check-exercises", "-p", "interactive", "False"]), tmp_path)
    assert len(list(tmp_path.glob("results/*.ipynb"))) == 7
