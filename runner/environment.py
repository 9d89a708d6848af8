"""Make the project's virtual environment. Standard library only, as nothing is installed yet."""

from __future__ import annotations

import hashlib
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from . import Failure

FOLDER = ".venv-sparsebci"  # not .venv, which may be the user's own
PYTHONS = ("3.14", "3.13", "3.12", "3.11")  # those for which the pins have wheels
SUPPORTED = f"64-bit Python {PYTHONS[-1]} to {PYTHONS[0]}"
COMPILED = "numpy,scipy,h5py,scikit-learn,pandas,matplotlib"  # building these takes compilers and an hour
# Prints "3.13" for an ordinary Python, and adds whatever else would need other wheels.
DESCRIBE = (
    "import platform, sys, sysconfig; print('%d.%d' % sys.version_info[:2], "
    "*['32-bit'][: sys.maxsize < 2**32], *{platform.python_implementation()} - {'CPython'}, "
    "*['free-threaded'][: bool(sysconfig.get_config_var('Py_GIL_DISABLED'))])"
)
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
        base = supported_python()
        print(f"Making the environment {folder}", flush=True)
        if subprocess.call([*base, "-m", "venv", "--clear", str(folder)]):
            raise Failure("Python could not make an environment. On Debian or Ubuntu, install python3-venv.")
    wanted = sorted(extras | installed)
    print(f"Installing the packages for: {', '.join(wanted)}. This takes a few minutes, once.", flush=True)
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    (log := folder / "pip.log").unlink(missing_ok=True)
    pip += ["--only-binary", COMPILED, "--log", str(log)]
    if subprocess.call([*pip, "-c", str(root / "constraints.txt"), "-e", f"{root}[{','.join(wanted)}]"]):
        raise Failure(f"pip could not install the packages. {_cause(log)}")
    log.unlink(missing_ok=True)
    stamp.write_text(json.dumps({"fingerprint": fingerprint, "extras": wanted}), encoding="utf-8")
    return python


def supported_python() -> list[str]:
    """Return the command of a Python that the pins support: this one, or else the newest installed."""
    if (own := _described([sys.executable])) in PYTHONS:
        return [sys.executable]
    others = [command for version in PYTHONS for command in ([f"python{version}"], ["py", f"-{version}"])]
    for name, *arguments in [*others, ["python3"], ["python"]]:
        if (path := shutil.which(name)) and (found := _described([path, *arguments])) in PYTHONS:
            print(f"The pinned packages have no wheels for Python {own}. Using Python {found} ({path}).")
            return [path, *arguments]
    raise Failure(
        f"The pinned packages have no wheels for Python {own}, and no {SUPPORTED} was found. Install "
        f"Python {PYTHONS[0]} from python.org or your package manager, beside the one you have, "
        "and run this again."
    )


def _described(python: list[str]) -> str:
    try:
        return subprocess.run(
            [*python, "-c", DESCRIBE], capture_output=True, text=True, timeout=60
        ).stdout.strip()
    except (OSError, subprocess.TimeoutExpired):
        return ""


def _cause(log: Path) -> str:
    """Tell from pip's log whether the network, the disk or a missing wheel is at fault."""
    text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
    no_wheel = r"No matching distribution found for|Failed building wheel for|user requested \(constraint\)"
    missing = re.search(rf"(?:{no_wheel}) (\S+)", text)
    if "No space left" in text:
        return "The disk is full. Free 2 GB and run this again."
    if re.search(r"ConnectionError|ConnectTimeout|ReadTimeout|ProxyError|SSLError", text):
        return "It could not reach the package index. Check the network and run this again."
    if missing:
        return (
            f"It found no wheel of {missing[1]} for this computer ({platform.platform()}). The pins are for "
            f"{SUPPORTED} on Linux with glibc 2.28 or newer, Windows on x86-64, and macOS 13 or newer. "
            "Elsewhere, "
            'run pip install -e ".[notebooks]" in an environment of your own, and add --current-env.'
        )
    return f"Its reason is above, and in full in {log}."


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
