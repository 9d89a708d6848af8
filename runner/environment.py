"""Make the project's virtual environment. Standard library only, as nothing is installed yet."""

from __future__ import annotations

import hashlib
import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

from . import Failure

FOLDER = ".venv-sparsebci"  # not .venv, which may be the user's own
PATH_VARIABLES = (
    "SPARSEBCI_DATA",
    "SPARSEBCI_CACHE",
    "SPARSEBCI_RESULTS_CACHE",
    "SPARSEBCI_SITE",
    "MNE_DATA",
)


def anchor_paths() -> None:
    """Make the folders named in the environment absolute, since kernels and tests start elsewhere."""
    for name in PATH_VARIABLES:
        if value := os.environ.get(name):
            os.environ[name] = str(Path(value).expanduser().resolve())
    if (data := os.environ.get("SPARSEBCI_DATA")) and not Path(data).is_dir():
        raise Failure(f"SPARSEBCI_DATA is {data}, which is not a folder. Correct or unset it.")


def ensure_environment(root: Path, extras: set[str]) -> Path:
    """Return the Python of an environment that holds the project with `extras`, at the pinned versions.

    The stamp is written last, so an install that was cut short is never taken for a whole one.
    """
    folder = root / FOLDER
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = folder / "installed.json"
    fingerprint = _fingerprint(root)
    installed = _installed_extras(stamp, fingerprint) if python.exists() else set()
    if extras <= installed:
        return python

    stamp.unlink(missing_ok=True)
    if not installed:
        print(f"Making the environment {folder}", flush=True)
        if subprocess.call([sys.executable, "-m", "venv", "--clear", str(folder)]):
            raise Failure("Python could not make an environment. On Debian or Ubuntu, install python3-venv.")
    wanted = sorted(extras | installed)
    print(f"Installing the packages for: {', '.join(wanted)}. This takes a few minutes, once.", flush=True)
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "-c", str(root / "constraints.txt"), "-e", f"{root}[{','.join(wanted)}]"]):
        raise Failure("pip could not install the packages (see above). Check the network and run this again.")
    stamp.write_text(json.dumps({"fingerprint": fingerprint, "extras": wanted}), encoding="utf-8")
    return python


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
