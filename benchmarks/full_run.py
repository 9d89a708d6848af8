"""The processor time of the full run's protocols on a few people, beside that of another checkout.

Name that checkout, such as an unpacked 6c99616, in `SPARSEBCI_OTHER`. It needs the real recordings.
"""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from runner import ROOT

# Data set -> the people who are timed, and how many the full run has.
MOTOR = {"iia-cov": (["A03"], 9), "physionet": (["S003", "S010"], 24)}
LESSONS = {
    **dict.fromkeys(["yong", "arvaneh", "zhou", "electrodes"], MOTOR),
    "shin": {"physionet": MOTOR["physionet"]},
    "spueler": {"akimpech": (["ACS"], 25)},
    "replays": {"akimpech": (["ACS"], 24), "physionet": MOTOR["physionet"]},
}
TIMER = """
import importlib, sys, time
lesson, dataset, subject = sys.argv[1:]
study = importlib.import_module(f"sparsebci.course.{lesson}").Study(dataset, [subject], "full", n_jobs=1)
if lesson == "replays":
    data, replay = ("session", study.speller) if dataset == "akimpech" else ("streams", study.cursor)
    getattr(study, data)  # loading is not timed
    start = time.process_time()
    replay()
else:
    person, start = study.groups[0][0].load(**study.span), time.process_time()
    for protocol in study.protocols().values():
        protocol(person)
print(time.process_time() - start)
"""


def run() -> Iterator[dict[str, Any]]:
    """A row for each lesson and for all, in minutes for everyone. The checkouts take turns on each person."""
    other = os.environ.get("SPARSEBCI_OTHER")
    checkouts = {"minutes": ROOT} | ({"the other's": Path(other)} if other else {})
    total = dict.fromkeys(checkouts, 0.0)
    for lesson, sets in LESSONS.items():
        minutes = dict.fromkeys(checkouts, 0.0)
        for dataset, (subjects, n_people) in sets.items():
            for subject in subjects:
                for key, root in checkouts.items():
                    minutes[key] += _seconds(root, lesson, dataset, subject) * n_people / len(subjects) / 60
        total = {key: total[key] + minutes[key] for key in total}
        yield _row(lesson, minutes)
    yield _row("all", total)


def _row(lesson: str, minutes: dict[str, float]) -> dict[str, Any]:
    ours, *other = minutes.values()
    return {"lesson": lesson, **minutes, "ratio": ours / other[0] if any(other) else None}


def _seconds(root: Path, lesson: str, *person: str) -> float:
    if not any((root / "lib" / "sparsebci" / "course").glob(f"{lesson}*")):
        return 0.0  # an older checkout has fewer lessons
    variables = os.environ | {"PYTHONPATH": str(root / "lib"), "OMP_NUM_THREADS": "1"}
    command = [sys.executable, "-c", TIMER, lesson, *person]
    return float(subprocess.check_output(command, env=variables, text=True).splitlines()[-1])
