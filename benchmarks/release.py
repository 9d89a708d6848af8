"""Today's library beside the released one: the same work on the same data, each in a process of its own."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from runner import ROOT
from sparsebci.data import subjects_at_hand

from . import workloads
from .quick_run import RELEASE, released_tree

SUBJECT = 2
WANTED_RATIO, WANTED_HELP_SECONDS = 2.5, 0.3


def run() -> Iterator[dict]:
    """Seconds then and now, and how many rows of results are unchanged. The protocols need PhysioNet."""
    with released_tree() as old:
        before, now = (min(help_seconds(tree) for _ in range(5)) for tree in (old, ROOT))
        yield row("sparsebci --help, wall time", np.array([before, now, 0, 0])) | {
            "met": now <= WANTED_HELP_SECONDS
        }
        total = np.sum([compare(old, workloads.ZHOU_118, subject) for subject in (1, 2, 3)], axis=0)
        yield row(f"{workloads.ZHOU_118}, three simulated subjects", total, judged=True)
        if SUBJECT in subjects_at_hand("physionet", task="left-right"):
            total = np.zeros(4)
            for name in workloads.PROTOCOLS:
                total += (figures := compare(old, name, SUBJECT))
                yield row(name, figures)
            yield row(f"all protocols, PhysioNet subject {SUBJECT}", total, judged=True)


def row(work: str, figures: np.ndarray, judged: bool = False) -> dict:
    """One line of the table, from `figures` as `compare` gives them."""
    before, now, same, rows = figures.tolist()
    times = {"work": work, f"{RELEASE}, s": before, "now, s": now, "ratio": before / now}
    met = before / now >= WANTED_RATIO if judged else None
    return times | {"rows unchanged": f"{same:.0f} of {rows:.0f}" if rows else None, "met": met}


def compare(old: Path, name: str, subject: int) -> np.ndarray:
    """Processor seconds then and now, the rows of results that agree, and the release's number of rows."""
    before, now = (json.loads(python(tree, workloads.__file__, name, str(subject))) for tree in (old, ROOT))
    same = [np.allclose(now["rows"].get(key, np.nan), values) for key, values in before["rows"].items()]
    return np.array([before["seconds"], now["seconds"], sum(same), len(same)])


def help_seconds(tree: Path) -> float:
    """From the start of Python to the end of the help text."""
    start = time.monotonic()
    python(tree, "-m", "sparsebci", "--help")
    return time.monotonic() - start


def python(tree: Path, *arguments: str) -> bytes:
    """The output of Python on a checkout's library, with one BLAS thread."""
    threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1")
    variables = {**os.environ, **threads, "PYTHONPATH": str(tree / "lib")}
    return subprocess.check_output([sys.executable, *arguments], env=variables)
