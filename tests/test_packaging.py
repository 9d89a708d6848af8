"""A wheel, and an install from a git URL, work away from the checkout; the pins cover every package."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from runner import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files_in(package):
    paths = (path.relative_to(package) for path in package.rglob("*") if path.is_file())
    return {path for path in paths if not any(part.startswith((".", "__pycache__")) for part in path.parts)}


def install(requirement, folder):
    """Install the library alone into `folder`; its dependencies are the running environment's."""
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    run(sys.executable, "-m", "pip", "install", *offline, "--target", folder, requirement)
    assert files_in(folder / "sparsebci") == files_in(ROOT / "lib" / "sparsebci")
    assert not {"lib", "runner", "tests", "benchmarks"} & set(os.listdir(folder))
    away = {"cwd": folder.parent, "env": {**os.environ, "PYTHONPATH": str(folder), "SPARSEBCI_DATA": ""}}
    assert run(sys.executable, "-c", "import sparsebci; print(sparsebci.__file__)", **away).startswith(
        str(folder)
    )
    return away


@pytest.mark.slow
def test_a_wheel_selects_electrodes_outside_the_checkout(tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)  # by way of the sdist
    away = install(next(tmp_path.glob("*.whl")), tmp_path / "site")
    run(
        shutil.which("sparsebci", path=tmp_path / "site" / "bin"),
        "select",
        "--demo",
        "--out",
        "report",
        **away,
    )
    assert json.loads((tmp_path / "report" / "result.json").read_bytes())["channels"]


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_pip_installs_from_a_git_url(tmp_path):
    repository = tmp_path / "repository"
    for folder in ("lib", "runner"):
        shutil.copytree(ROOT / folder, repository / folder)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, repository)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        run(*git, *step, cwd=repository)
    away = install(f"git+{repository.as_uri()}", tmp_path / "site")
    assert "physionet" in run(sys.executable, "-m", "sparsebci", "datasets", **away)


def test_every_package_is_pinned_to_an_allowed_version():
    lines = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines)}
    for text in sum(PROJECT["optional-dependencies"].values(), PROJECT["dependencies"]):
        wanted = Requirement(text)
        if wanted.name != "sparsebci":
            assert pins[canonicalize_name(wanted.name)] in wanted.specifier


def test_conda_takes_its_packages_from_the_same_files():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert conda == ["python=3.11", "pip"]
    assert pip == {"pip": ["-c constraints.txt", "-e .[notebooks]", "notebook"]}


def test_the_citation_names_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert (citation["version"], citation["license"]) == (PROJECT["version"], PROJECT["license"])
