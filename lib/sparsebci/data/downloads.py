"""Fetch a named data set into the cache. Nothing else in the library uses the network."""

import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from unittest.mock import patch

import pooch
import requests
from scipy.io import loadmat
from tqdm import tqdm

from .catalog import checked_subject, look_up
from .folders import cache_folder, files_at_hand
from .sets.base import Remote, check_options

TIMEOUT_SECONDS = 30


def download(
    name: str, subjects: Sequence[int | str] | int | str | None = None, **options: Any
) -> list[Path]:
    """Download the files of a data set that are not yet at hand.

    A file gets its final name only once it is whole and has passed its checks, so an interrupted
    download can simply be run again.

    Parameters
    ----------
    name : str
        As for `load`.
    subjects : subject or list of subjects, optional
        By default all; for physionet the first 10 of 109.
    **options
        ``task`` for physionet (by default both), ``sfreq`` for iva (by default 100).

    Returns
    -------
    list of Path
        The new files.

    Raises
    ------
    OSError
        If a download fails. The message says which file to fetch by hand, and where to put it.
    """
    entry = look_up(name)
    if subjects is None:
        subjects = entry.subjects[:10] if entry.name == "physionet" else entry.subjects
    wanted = [
        checked_subject(entry, each) for each in ([subjects] if isinstance(subjects, int | str) else subjects)
    ]
    if entry.fetch:
        check_options(entry.name, entry.is_present, options)
        return [path for subject in wanted for path in entry.fetch(subject)]
    if entry.remotes is None:  # simulated
        return []
    check_options(entry.name, entry.remotes, options)
    files = files_at_hand()
    remotes = dict.fromkeys(
        remote for subject in wanted for remote in entry.remotes(subject, files, **options)
    )
    return [fetch(remote, cache_folder() / entry.name) for remote in remotes]


def fetch(remote: Remote, folder: Path) -> Path:
    """Download one file to `folder / remote.path`, unless something is there already."""
    target = folder / remote.path
    if target.exists():
        raise FileExistsError(f"{target} is in the way of {remote.url}. Move or delete it, and try again.")

    def checked_download(url: str, temporary: str, _: object) -> None:
        with tqdm(desc=target.name, unit="B", unit_scale=True, total=1) as progress:
            pooch.HTTPDownloader(progressbar=progress, chunk_size=2**16, timeout=TIMEOUT_SECONDS)(
                url, temporary, None
            )
        _check_content(Path(temporary), remote)

    try:
        with patch.object(pooch.get_logger(), "disabled", True):
            pooch.retrieve(remote.url, None, target.name, target.parent, downloader=checked_download)
    except (OSError, ValueError) as error:
        raise OSError(
            f"Could not download {target.name}: {_cause(error)}. "
            f"Try again, or fetch {remote.url} by hand and put it in {target.parent}."
        ) from error
    return target


def _check_content(path: Path, remote: Remote) -> None:
    """Refuse what is not the file, such as a login page. Few hosts publish a hash."""
    with path.open("rb") as stream:
        if stream.read(200).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            raise ValueError("the server sent a web page instead, perhaps a login form")
    if remote.sha256 and pooch.file_hash(str(path)) != remote.sha256:
        raise ValueError("what the server sent has the wrong SHA-256 hash")
    if remote.path.endswith(".zip") and not zipfile.is_zipfile(path):
        raise ValueError("what the server sent is not a whole zip archive")
    if remote.path.endswith(".mat"):
        try:
            loadmat(path)
        except Exception as error:
            raise ValueError("what the server sent is not a whole MATLAB file") from error


def _cause(error: Exception) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code} {error.response.reason}"
    if isinstance(error, requests.exceptions.SSLError):
        return "no secure connection could be made, or the server's certificate is not trusted"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the connection was cut"
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return "the server cannot be reached or stopped answering; check the network"
    return str(error)
