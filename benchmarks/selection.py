"""Our selectors beside pyRiemann's at 8 electrodes, within a day and from one day to another."""

from __future__ import annotations

import contextlib
import csv
import io
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import mne
import numpy as np

from sparsebci import load
from sparsebci.course.people import choose_recordings
from sparsebci.data import subjects_at_hand
from sparsebci.data.recordings import describe
from sparsebci.evaluation import compare_selectors, over_subjects
from sparsebci.evaluation.estimators import stand_in_trials
from sparsebci.evaluation.folds import accuracy_of, gain, rows
from sparsebci.evaluation.selectors import MONTAGES, pyriemann_choice
from sparsebci.evaluation.statistics import mean_interval
from sparsebci.tool import cli

METHODS = ["auto", "pyriemann", "stable"]
TASKS = ["left-right", "imagery-rest"]
WAYS = {"as it comes": [], "with --adapt": ["--adapt"]}
SFREQ = 250


def run() -> Iterator[dict]:
    """Five folds of each PhysioNet person: accuracy in percent, our lead, and the time of one choice."""
    for task in TASKS:
        if not subjects_at_hand("physionet", task=task):
            continue
        recordings = choose_recordings(["physionet"], task=task)
        table = over_subjects(
            compare_selectors, recordings, window={"tmax": 3.5}, methods=METHODS, progress=False, n_jobs=1
        )
        ours, peer = rows(table, method="auto"), rows(table, method="pyriemann")
        is_fast = bool(ours["seconds"].median() < peer["seconds"].median() / 2)
        for method in [*METHODS, "motor", "all"]:
            own = rows(table, method=method)
            yield {
                "data": describe(recordings),
                "method": method,
                "accuracy": f"{accuracy_of(own)}",
                "auto leads by": "" if method == "auto" else f"{gain(ours, own)}",
                "ms to choose": 1000 * own["seconds"].median(),
                "chance": own["chance"].mean(),
                "met": is_fast and gain(ours, peer).high >= 0 if method == "auto" else None,
            }


def second_day() -> Iterator[dict]:
    """`select` on one session of each IIa person and `predict` on the other, both ways round.

    These data have no time series, so each file holds noise with exactly the trials' covariances.
    """
    people = [_both_ways(load("iia-cov", subject)) for subject in subjects_at_hand("iia-cov")]
    for method in people[0] if people else ():
        as_is, adapted = np.transpose([person[method] for person in people])
        yield {
            "electrodes from": method,
            "as it comes": f"{mean_interval(as_is)}",
            "with --adapt": f"{mean_interval(adapted)}",
            "won": f"{mean_interval(adapted - as_is)}",
            "met": bool(adapted.mean() >= 77) if method == "auto" else None,
        }


def _both_ways(person: Any) -> dict[str, np.ndarray]:
    """Each selector's accuracy in percent, as it comes and adapted."""
    sessions = [person[(person.metadata["session"] == name).to_numpy()] for name in ("T", "E")]
    scores: dict[str, list[list[float]]] = {}
    with tempfile.TemporaryDirectory() as folder:
        files = [
            _written(session, Path(folder, f"{index}_raw.fif")) for index, session in enumerate(sessions)
        ]
        for session, first, second in zip(sessions, files, files[::-1], strict=True):
            theirs = pyriemann_choice(session.covariances, session.events[:, 2] - 1, 8)
            choices = {
                "auto": [],
                "pyriemann": ["--eeg-channels", *np.array(person.ch_names)[theirs]],
                "stable": ["--method", "stable"],
                "motor": ["--eeg-channels", *MONTAGES["motor"]],
                "all": ["--channels", "22", "--method", "stable"],
            }
            for method, flags in choices.items():
                window = ["--window", "0", str(4 - 1 / SFREQ)]
                _command("select", first, "--events", *person.event_id, *window, *flags, "--out", folder)
                scores.setdefault(method, []).append([_predict(folder, second, way) for way in WAYS.values()])
    return {method: np.mean(both, axis=0) for method, both in scores.items()}


def _written(session: Any, path: Path) -> str:
    trials = stand_in_trials(session.covariances)
    # One stretch of noise serves all trials, which `select` would rightly take for copies.
    rng = np.random.default_rng(0)
    trials = np.array([rng.permutation(trial, axis=1) for trial in trials])
    raw = mne.io.RawArray(
        np.hstack(list(trials)), mne.create_info(session.ch_names, SFREQ, "eeg"), verbose="error"
    )
    onsets = np.arange(len(trials)) * trials.shape[2] / SFREQ
    raw.set_annotations(mne.Annotations(onsets, 0, session.metadata["label"].tolist()))
    raw.save(path, fmt="double", verbose="error")
    return str(path)


def _command(*arguments: str) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        if cli.main([*arguments, "--no-filter", "--overwrite"]):
            raise RuntimeError(f"sparsebci {' '.join(arguments)} failed.")


def _predict(report: str, file: str, flags: list[str]) -> float:
    table = Path(report, "predictions.csv")
    _command("predict", report, file, "--events", "left=left", "right=right", "--out", str(table), *flags)
    with table.open(newline="") as stream:
        return 100 * float(np.mean([row["label"] == row["predicted"] for row in csv.DictReader(stream)]))
