"""Fetch named data sets into the cache. Nothing else in the library asks for the network."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..._problems import listed
from .base import DataSet, Remote, check_options
from .catalog import checked_subject, look_up
from .folders import cache_folder, files_at_hand
from .transfer import fetch

Subjects = Sequence[int | str] | int | str | None

# A group's parts: data set, subjects and options.
GROUPS: dict[str, list[tuple[str, Subjects, dict[str, Any]]]] = {
    "papers": [("iva", None, {}), ("iia", None, {}), ("BNCI2015_013", None, {})],
    "quick": [
        ("physionet", [1, 2, 7, 15], {"task": "left-right"}),
        ("iia-cov", None, {}),
        ("iia-a09", None, {}),
        ("bi2012", None, {}),
        ("akimpech", "ACS", {}),
    ],
}
PUBLISHED_PHYSIONET = [*range(1, 24), 42]
MAX_FAILURES_IN_A_ROW = 4  # then the trouble is the host's, not one file's


def _plan(names: str | Sequence[str], subjects: Subjects, options: dict[str, Any]) -> dict[str, list[Any]]:
    """What each set still lacks: files, or subjects for a set with a downloader of its own."""
    plan: dict[str, list[Any]] = {}
    files = files_at_hand()
    for name in [names] if isinstance(names, str) else names:
        if name.lower() in GROUPS and (subjects is not None or options):
            raise ValueError(f"{name} is a group of data sets. To choose subjects or options, name one set.")
        for part, who, settings in GROUPS.get(name.lower(), [(name, subjects, options)]):
            entry = look_up(part)
            check_options(entry.name, entry.missing, settings)
            missing = plan.setdefault(entry.name, [])
            for subject in _wanted(entry, who):
                missing += [each for each in entry.missing(subject, files, **settings) if each not in missing]
    return plan


def _wanted(entry: DataSet, subjects: Subjects) -> list[Any]:
    if subjects is None:
        return PUBLISHED_PHYSIONET if entry.name == "physionet" else list(entry.subjects)
    subjects = [subjects] if isinstance(subjects, int | str) else subjects
    return [checked_subject(entry, each) for each in subjects]


def size_and_terms(name: str | Sequence[str], subjects: Subjects = None, **options: Any) -> str:
    """What `download` would fetch with the same arguments, a line a set. Empty if all is at hand."""
    lines, total = [], 0.0
    for key, missing in _plan(name, subjects, options).items():
        if missing:
            entry = look_up(key)
            size = sum(each.megabytes for each in missing if isinstance(each, Remote))
            lines.append(f"  {key}: {_about(size)}. Terms: {entry.terms}.")
            total += size
    return "\n".join([f"To download into {cache_folder()}: {_about(total)}.", *lines]) if lines else ""


def _about(megabytes: float) -> str:
    if not megabytes:
        return "size unknown"
    return f"about {megabytes / 1000:.1f} GB" if megabytes >= 1000 else f"about {max(1, round(megabytes))} MB"


def download(name: str | Sequence[str], subjects: Subjects = None, **options: Any) -> list[Path]:
    """Download the files that are not yet at hand.

    Passing failures are tried again, and an interrupted download resumes. A file gets its final name
    only once it is whole and has passed its checks.

    Parameters
    ----------
    name : str or list of str
        As for `load`; or "papers" (IVa, IIa and BNCI2015_013) or "quick" (the open sets of a quick run).
    subjects : subject or list of subjects, optional
        By default all; for physionet 1 to 23 and 42.
    **options
        ``task`` for physionet (by default both), ``sfreq`` for iva (by default 100), ``accept=True`` for
        those of MOABB's sets whose licence must be accepted first.

    Returns
    -------
    list of Path
        The new files.

    Raises
    ------
    OSError
        After all the rest is done, if something could not be had. The message has a line for each such
        set, and says what to fetch by hand and where to put it.
    """
    paths, problems = [], []
    for key, missing in _plan(name, subjects, options).items():
        arrived, errors = _fetch_all(look_up(key), missing)
        paths += arrived
        if errors:
            others = [each.name for each in missing if isinstance(each, Remote)]
            others = [each for each in others if each not in {path.name for path in arrived}][1:]
            problems.append(
                f"{key}: {errors[0]}" + (f" Also missing: {listed(others, 5)}." if others else "")
            )
    if problems:
        rest = [f"The other {len(paths)} file{'s' * (len(paths) > 1)} arrived."] if paths else []
        raise OSError("\n".join(problems + rest))
    return paths


def _fetch_all(entry: DataSet, missing: list[Any]) -> tuple[list[Path], list[OSError]]:
    paths: list[Path] = []
    errors, in_a_row = [], 0
    for each in tqdm(missing, desc=entry.name, unit="file", disable=not missing):
        try:
            paths += entry.fetch(each) if entry.fetch else [fetch(each, cache_folder() / entry.name)]
            in_a_row = 0
        except OSError as error:
            errors.append(error)
            in_a_row += 2 if isinstance(error, ConnectionError) else 1
            if in_a_row >= MAX_FAILURES_IN_A_ROW:
                break
    return paths, errors
