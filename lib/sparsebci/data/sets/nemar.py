"""NEMAR's copies of the papers' data sets: a second address for when a set's own host fails."""

from dataclasses import replace
from typing import Any
from urllib.parse import urljoin

import requests

from .base import TIMEOUT_SECONDS, Remote

URL = "https://data.nemar.org/"
IDS = {"iva": "nm000143", "iia": "nm000139", "BNCI2015_013": "nm000168"}


def copy_of(dataset: str, remote: Remote) -> Remote | None:
    """The same file at NEMAR, with its hash; None if NEMAR has no such file, or does not answer."""
    if dataset not in IDS or remote.path.startswith("1000Hz/"):  # IVa's file of that name is the 100 Hz one
        return None
    try:
        index = _json(f"{IDS[dataset]}/")
        manifests = {each["version"]: each["manifest_url"] for each in index["versions"]}
        originals = [each for each in _json(manifests[index["latest"]]) if "sourcedata/" in each["path"]]
        (entry,) = [each for each in originals if each["path"].endswith(f"/{remote.name}")]
        sha256 = entry["checksum"] if entry["checksum_algorithm"] == "sha256" else None
        return replace(remote, url=urljoin(URL, entry["url"]), sha256=sha256)
    except (OSError, LookupError, TypeError, ValueError):
        return None


def _json(address: str) -> Any:
    headers = {"accept": "application/json"}
    return requests.get(urljoin(URL, address), headers=headers, timeout=TIMEOUT_SECONDS).json()
