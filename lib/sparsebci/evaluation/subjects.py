"""Run one evaluation over many subjects: in parallel, cached, and without losing all for one."""

from __future__ import annotations

import os
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import mne
import pandas as pd
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from ..data.recordings import Person, Recording, subject_names
from ..io.epoching import Band
from .cache import cache_folder, entry_name, name_of, read_entry, write_entry


class _Failure(NamedTuple):
    """Why a subject has no table. It is text, so that it can come back from another process."""

    reason: str
    traceback: str = ""  # only of the evaluation: a loader's message says it all


def over_subjects(
    function: Callable[..., pd.DataFrame],
    recordings: Sequence[Recording],
    *,
    window: Mapping[str, Band | float] | None = None,
    n_jobs: int | None = None,
    cache: bool = False,
    progress: bool = True,
    scheduler: str | None = None,
    given: pd.DataFrame | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Call ``function(recording.load(**window), **settings)`` for each recording.

    Parameters
    ----------
    function : callable
        Returns a tidy DataFrame for one subject.
    recordings : list of Recording
        The subjects.
    window : dict, optional
        How the trials are cut: `band`, `tmin` and `tmax`.
    n_jobs : int, optional
        Subjects at once, as in joblib. Each uses one BLAS thread.
    cache : bool
        Store each subject's table, and reuse it while the data, the settings and the code are the same. That
        includes a notebook's functions. Work that holds a class or module of your own is computed afresh.
    progress : bool
        Show a progress bar.
    scheduler : str, optional
        Address of a Dask scheduler. By default `SPARSEBCI_SCHEDULER`, if set.
    given : DataFrame, optional
        An earlier result. Each subject's rows of it are the function's second argument.
    **settings
        For `function`.

    Returns
    -------
    DataFrame
        The tables stacked, with `dataset` and `subject` columns. A subject that cannot be read or
        evaluated is left out with a warning, and listed with its reason in ``attrs["failed"]``.
    """
    if not recordings:
        raise ValueError("There are no recordings to evaluate. Name at least one subject.")
    earlier = None if given is None else given.to_json(orient="records")
    work = name_of([function, sorted(settings.items()), earlier]) if cache else None
    scheduler = scheduler or os.environ.get("SPARSEBCI_SCHEDULER")
    # A run of the notebooks names a temporary folder, so that each table need not read the files again.
    memory = joblib.Memory(None if scheduler else os.environ.get("SPARSEBCI_TRIALS"), verbose=0)
    load = partial(memory.cache(_load), window=window or {})
    job = partial(_one_subject, partial(function, **settings), load, cache_folder(), work)
    names, tables, failed = subject_names(recordings), [], {}
    own_rows = [[] if given is None else [given[given["subject"] == name]] for name in names]
    with _workers(scheduler, n_jobs, len(names)) as parallel:
        outcomes = tqdm(
            parallel(map(joblib.delayed(job), recordings, own_rows)),
            total=len(names),
            desc=getattr(getattr(function, "func", function), "__name__", "evaluating").replace("_", " "),
            unit="subject",
            leave=False,
            disable=not progress,
            file=sys.stdout,
        )
        for (outcome, notices), recording, name in zip(outcomes, recordings, names, strict=True):
            for category, message in notices:
                warnings.warn(f"{name}: {message}", category, stacklevel=2)
            if isinstance(outcome, _Failure):
                failed[name] = outcome
            else:
                labels = pd.DataFrame({"dataset": recording.dataset, "subject": name}, outcome.index)
                tables.append(labels.join(outcome))
    report = _report(failed)
    if not tables:
        raise ValueError(f"No subject could be evaluated. {report}")
    if failed:
        warnings.warn(f"Left out {len(failed)} of {len(names)} subjects. {report}", stacklevel=2)
    result = pd.concat(tables, ignore_index=True)
    result.attrs["failed"] = {name: failure.reason for name, failure in failed.items()}
    return result


def _report(failed: Mapping[str, _Failure]) -> str:
    """Each reason, and the first traceback."""
    reasons = "; ".join(f"{name}: {failure.reason}" for name, failure in failed.items())
    tracebacks = [failure.traceback for failure in failed.values() if failure.traceback]
    return "\n\n".join([reasons, *tracebacks[:1]])


@contextmanager
def _workers(scheduler: str | None, n_jobs: int | None, n_tasks: int) -> Iterator[joblib.Parallel]:
    if not scheduler:
        # An idle worker would still take its memory.
        yield joblib.Parallel(n_jobs=min(joblib.effective_n_jobs(n_jobs), n_tasks), return_as="generator")
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise ImportError('A scheduler needs Dask. In the checkout, run: pip install ".[dask]"') from error
    with Client(scheduler) as client, joblib.parallel_config(backend="dask", client=client):
        yield joblib.Parallel(n_jobs=-1, return_as="generator")


def _load(recording: Recording, window: Mapping[str, Any]) -> Person:
    return recording.load(**window)


def _one_subject(
    protocol: Callable[..., pd.DataFrame],
    load: Callable[[Recording], Person],
    folder: Path,
    work: str | None,
    recording: Recording,
    arguments: Sequence[pd.DataFrame],
) -> tuple[pd.DataFrame | _Failure, list[tuple[type[Warning], str]]]:
    """A subject's table, or why there is none; and its warnings, which a worker could not show."""
    data = None
    with threadpool_limits(1), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            data = load(recording)
            entry = folder / entry_name(work, data) if work else None
            outcome = _table(partial(protocol, data, *arguments), entry)
        except (OSError, ValueError) as error:
            outcome = _Failure(str(error), "" if data is None else traceback.format_exc())
    return outcome, list(dict.fromkeys((each.category, str(each.message)) for each in caught))


def _table(compute: Callable[[], pd.DataFrame], entry: Path | None) -> pd.DataFrame:
    table = read_entry(entry) if entry else None
    if table is None:
        table = compute().reset_index(drop=True)
        if entry:
            write_entry(entry, table)
    return table


def evaluated(recordings: Sequence[Recording], table: pd.DataFrame) -> list[Recording]:
    """The recordings that have rows in `table`, for a caption that names only those."""
    present = set(zip(table["dataset"], table["subject"], strict=True))
    named = zip(recordings, subject_names(recordings), strict=True)
    return [recording for recording, name in named if (recording.dataset, name) in present]


def channel_infos(recordings: Sequence[Recording], **window: Any) -> dict[str, mne.Info]:
    """Each subject's `mne.Info`, which scalp maps need."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the evaluation has passed them on already
        named = zip(recordings, subject_names(recordings), strict=True)
        return {name: recording.load(**window).info for recording, name in named}
