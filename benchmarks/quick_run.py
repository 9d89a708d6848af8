"""The wall time of ``./run_all.sh``, beside that of the release, on the same data and packages."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from runner import ROOT

RELEASE = "ba11a9d"
WANTED_SECONDS = 120


@contextmanager
def released_tree() -> Iterator[Path]:
    """A temporary copy of the released commit."""
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "release.zip")
        subprocess.run(["git", "archive", "--output", archive, RELEASE], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, Path(folder, "release"))
        yield Path(folder, "release")


def run() -> Iterator[dict[str, Any]]:
    """One row for each version's quick run with live pages, which the release had only in `site`."""
    with released_tree() as old:
        before = seconds_of(old, "site")
    yield {"version": RELEASE, "seconds": before, "times faster": 1.0, "met": None}
    now = seconds_of(ROOT, "run")
    yield {"version": "now", "seconds": now, "times faster": before / now, "met": now <= WANTED_SECONDS}


def seconds_of(root: Path, command: str) -> float:
    """Run a checkout's command on its own library, with nothing cached."""
    with tempfile.TemporaryDirectory() as out:
        variables = {"PYTHONPATH": str(root / "lib"), "SPARSEBCI_RESULTS_CACHE": str(Path(out, "cache"))}
        started = time.monotonic()
        subprocess.run(
            [sys.executable, root / "run_all.py", command, "--current-env", "--out", out],
            env={**os.environ, **variables},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            check=True,
        )
        return time.monotonic() - started
