"""Make the project's virtual environment. Standard library only, as nothing is installed yet."""

from __future__ import annotations

import hashlib
import json
import os
import platform
import subprocess
import sys
import tomllib
from pathlib import Path

from . import Failure

FOLDER = ".venv-sparsebci"  # not .venv, which may be the user's own
PYTHONS = ("3.11", "3.12", "3.13", "3.14")  # those for which the pins have wheels
COMPILED = "numpy,scipy,h5py,scikit-learn,pandas,matplotlib"  # building these takes compilers and an hour
PATH_VARIABLES = (
    "SPARSEBCI_DATA",
    "SPARSEBCI_CACHE",
    "SPARSEBCI_RESULTS_CACHE",
    "SPARSEBCI_SITE",
    "MNE_DATA",
)
NO_VENV = """\
Python could not make an environment; its reason is above.
On Debian or Ubuntu, run `sudo apt install python3-venv`, and then this command again."""
NO_PACKAGES = """\
pip could not install the packages; its reason is above. Mend that, and run this again.
- No connection, or no version at all: check the network, and pip's proxy or mirror.
- No space left: free 2 GB.
- A path that is too long, on Windows: move the project to a folder such as C:\\sparsebci.
- No wheel for this system: pip install -e ".[notebooks]" into your own environment, and add --current-env."""


def anchor_paths() -> None:
    """Make the folders named in the environment absolute, since kernels and tests start elsewhere."""
    for name in PATH_VARIABLES:
        if os.environ.get(name):
            os.environ[name] = str(Path(os.environ[name]).expanduser().resolve())
    data = os.environ.get("SPARSEBCI_DATA")
    if data and not Path(data).is_dir():
        raise Failure(f"SPARSEBCI_DATA is {data}, which is not a folder. Correct or unset it.")


def ensure_environment(root: Path, extras: set[str]) -> Path:
    """Return the Python of an environment that holds the project with `extras`, at the pinned versions.

    The stamp is written last, so an install that was cut short is never taken for a whole one.
    """
    folder = root / FOLDER
    python = python_in(folder)
    stamp = folder / "installed.json"
    fingerprint = _fingerprint(root)
    installed = _installed_extras(stamp, fingerprint) if python.exists() else set()
    if extras <= installed:
        return python

    if not installed:
        _make_empty(folder)
    stamp.unlink(missing_ok=True)
    wanted = sorted(extras | installed)
    print(f"Installing the packages for: {', '.join(wanted)}. This takes a minute or two, once.", flush=True)
    _install(python, root, wanted)
    stamp.write_text(json.dumps({"fingerprint": fingerprint, "extras": wanted}), encoding="utf-8")
    return python


def python_in(folder: Path) -> Path:
    """The Python of the environment in `folder`."""
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def _make_empty(folder: Path) -> None:
    version = ".".join(platform.python_version_tuple()[:2])
    if version not in PYTHONS:
        raise Failure(
            f"The pinned packages need Python {PYTHONS[0]} to {PYTHONS[-1]}, and this is {version}. "
            "Install one of those beside it, and run this again with that one."
        )
    print(f"Making the environment {folder}", flush=True)
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(folder)]):
        raise Failure(NO_VENV)


def _install(python: Path, root: Path, extras: list[str]) -> None:
    command = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    command += ["--only-binary", COMPILED, "-c", str(root / "constraints.txt")]
    if not os.environ.get("PYTHONDONTWRITEBYTECODE"):  # the first import compiles the few modules in use
        command.append("--no-compile")
    if subprocess.call([*command, "-e", f"{root}[{','.join(extras)}]"]):
        raise Failure(NO_PACKAGES)


def _fingerprint(root: Path) -> str:
    """What an environment depends on, its place included: a moved one points at the old checkout."""
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = (root / "constraints.txt").read_text(encoding="utf-8")
    return hashlib.sha256(json.dumps([project, pins, str(root), sys.version_info[:2]]).encode()).hexdigest()


def _installed_extras(stamp: Path, fingerprint: str) -> set[str]:
    try:
        record = json.loads(stamp.read_bytes())
        return set(record["extras"]) if record["fingerprint"] == fingerprint else set()
    except (OSError, ValueError, KeyError, TypeError):
        return set()
