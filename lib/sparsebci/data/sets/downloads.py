"""Fetch named data sets into the cache. Nothing else in the library asks for the network."""

import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pooch
import requests
from scipy.io import loadmat
from tqdm import tqdm

from ..._problems import listed
from . import nemar
from .base import TIMEOUT_SECONDS, DataSet, Remote, check_options
from .catalog import checked_subject, look_up
from .folders import cache_folder, files_at_hand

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
N_RETRIES = 2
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

    A failure is tried again twice. A file gets its name only once it is whole and has passed its checks.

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
            also = f" Also missing: {listed(others, 5)}." if others else ""
            mirror = f" Or look at nemar.org, in sourcedata/ of {nemar.IDS[key]}." if key in nemar.IDS else ""
            problems.append(f"{key}: {errors[0]}{also}{mirror}")
    if problems:
        rest = [f"The other {len(paths)} file{'s' * (len(paths) > 1)} arrived."] if paths else []
        raise OSError("\n".join(problems + rest))
    return paths


def _fetch_all(entry: DataSet, missing: list[Any]) -> tuple[list[Path], list[OSError]]:
    paths: list[Path] = []
    errors, in_a_row = [], 0
    for each in tqdm(missing, desc=entry.name, unit="file", disable=not missing):
        try:
            paths += entry.fetch(each) if entry.fetch else [_from_either_host(entry.name, each)]
            in_a_row = 0
        except OSError as error:
            errors.append(error)
            in_a_row += 2 if isinstance(error, ConnectionError) else 1
            if in_a_row >= MAX_FAILURES_IN_A_ROW:
                break
    return paths, errors


def _from_either_host(dataset: str, remote: Remote) -> Path:
    try:
        return fetch(remote, cache_folder() / dataset)
    except OSError:
        copy = nemar.copy_of(dataset, remote)
        if copy is None:
            raise
        return fetch(copy, cache_folder() / dataset)


def fetch(remote: Remote, folder: Path) -> Path:
    """Download to `folder / remote.path`. Raises ConnectionError if the host never answered, else OSError."""
    target = folder / remote.path
    if target.exists():
        raise FileExistsError(f"{target} is in the way of {remote.url}. Move or delete it, and try again.")

    def checked(url: str, partial: str, store: pooch.Pooch) -> None:
        Path(partial).unlink()  # pooch made it for its owner alone, but a class may share one cache
        pooch.HTTPDownloader(progressbar=True, timeout=TIMEOUT_SECONDS)(url, partial, store)
        _check_content(Path(partial), target.suffix)

    registry, urls = {remote.path: remote.sha256}, {remote.path: remote.url}
    store = pooch.create(folder, "", registry=registry, urls=urls, retry_if_failed=N_RETRIES)
    try:
        return Path(store.fetch(remote.path, downloader=checked))
    except (OSError, ValueError) as error:
        is_silent = isinstance(error, requests.ConnectionError | requests.Timeout)
        cause = f"the server cannot be reached ({type(error).__name__})" if is_silent else str(error)
        raise (ConnectionError if is_silent else OSError)(
            f"Could not download {target.name}: {cause.rstrip('.')}. "
            f"Try again, or fetch {remote.url} by hand and put it in {target.parent}."
        ) from error


def _check_content(path: Path, suffix: str) -> None:
    """Refuse what is not the file, such as a login page. Few hosts publish a hash."""
    with path.open("rb") as stream:
        if stream.read(200).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            raise ValueError("the server sent a web page instead, perhaps a login form")
    try:
        if suffix == ".zip":
            with zipfile.ZipFile(path) as archive:
                if archive.testzip():
                    raise zipfile.BadZipFile
        elif suffix == ".mat" and all(name.startswith("__") for name in loadmat(path)):
            raise EOFError
    except Exception as error:
        raise ValueError(f"what the server sent is not a whole {suffix[1:]} file") from error
