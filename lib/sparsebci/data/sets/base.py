"""What the catalogue needs to know about a data set."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..._problems import DataNotFoundError, listed
from ...io.epoching import Window
from .folders import Files, cache_folder, files_at_hand

TIMEOUT_SECONDS = 30  # for a host to answer


@dataclass(frozen=True)
class Remote:
    """A file to download."""

    url: str
    path: str  # below the data set's folder in the cache
    sha256: str | None = None
    megabytes: float = 0.0  # roughly, to tell the user beforehand

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


@dataclass(frozen=True)
class DataSet:
    """A catalogue entry. Each function takes a subject, and `read` and `missing` the set's options."""

    name: str
    content: str
    terms: str
    size: str
    subjects: Sequence[Any]
    window: Window
    read: Callable[..., Any]  # (subject, window, **options) -> epochs
    missing: Callable[..., list[Any]]  # (subject, files, **options) -> the Remotes that are not at hand
    fetch: Callable[[Any], list[Path]] | None = None  # a downloader of its own, for what `missing` lists


def unless_at_hand(remotes: list[Remote], files: Files) -> list[Remote]:
    """Keep the remote files whose names are not among `files`."""
    return [remote for remote in remotes if remote.name not in files]


def located(name: str, subject: object, remotes: list[Remote]) -> list[Path]:
    """Return where a subject's files are on this computer, or say how to get them."""
    files = files_at_hand()
    if missing := unless_at_hand(remotes, files):
        raise not_found(name, subject, missing)
    return [files[remote.name][0] for remote in remotes]


def not_found(name: str, subject: object, remotes: list[Remote]) -> DataNotFoundError:
    """Build the error that says how to get a subject's files."""
    return DataNotFoundError(
        f"Subject {subject} of the data set {name} is not on this computer. Run `sparsebci download {name}` "
        f"(for just this subject, in Python: sparsebci.data.download({name!r}, {subject!r})), "
        f"or fetch {listed(remote.url for remote in remotes)} by hand into {cache_folder() / name} "
        "or anywhere under the folder that SPARSEBCI_DATA names."
    )


def check_options(name: str, function: Callable[..., Any], options: dict[str, Any]) -> None:
    """Refuse options that `function` does not take."""
    parameters = inspect.signature(function).parameters
    if "options" in parameters:  # it passes them on, and checks them there
        return
    valid = [option for option in parameters if option not in ("subject", "window", "files")]
    if unknown := [option for option in options if option not in valid]:
        raise ValueError(
            f"{name} has no option {listed(unknown)} here. Its options: {listed(valid) or 'none'}."
        )


def chosen_classes(classes: Sequence[str] | str, valid: Sequence[str]) -> list[str]:
    """Check the option `classes`: 'all', or two or more names."""
    chosen = list(valid) if classes == "all" else list(classes) if isinstance(classes, list | tuple) else []
    if len(set(chosen)) < max(2, len(chosen)) or not set(chosen) <= set(valid):
        raise ValueError(
            f"classes must be 'all' or a list of two or more of {listed(valid)}; got {classes!r}."
        )
    return chosen
