"""Get real EEG before a run: when asked to, or by asking once. Without it the notebooks still run."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

from sparsebci._files import write_atomically

from . import Failure

OPEN_DATA_SETS = ("physionet", "iia-cov", "iia-a09", "bi2012", "akimpech")
ASKED = Path("results", "download-offered")  # empty; only its presence counts
HOW_TO_GET_DATA = (
    "There are no recordings on this computer, so the notebooks use the simulator. For real EEG, run "
    "./run_all.sh --download quick, or set SPARSEBCI_DATA to a folder that has some."
)


def download(names: Sequence[str]) -> str:
    """Say size and terms, then fetch what can be had. Return a notice of what could not, or nothing."""
    from sparsebci.data.sets.downloads import size_and_terms  # slow to import, and most commands need no data

    try:
        print(size_and_terms(names) or "Everything to download is here already.", flush=True)
    except (ValueError, ImportError) as error:
        raise Failure(f"{error} --download also takes the groups papers and quick.") from None
    return _fetch(names)


def offer_download(root: Path) -> str:
    """With no recordings at hand, ask a person at the terminal, once. Return a notice, or nothing."""
    from sparsebci.data.sets.downloads import size_and_terms

    if _has_recordings():
        return ""
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()) or (root / ASKED).exists():
        return HOW_TO_GET_DATA
    print(f"There are no EEG recordings on this computer yet.\n{size_and_terms('quick')}")
    try:
        answer = input("Download these open data sets, so that the figures show real EEG? [Y/n] ")
    except EOFError:
        answer = "no"
    write_atomically(root / ASKED, b"")
    return _fetch(["quick"]) if answer.strip().lower() in ("", "y", "yes") else HOW_TO_GET_DATA


def _fetch(names: Sequence[str]) -> str:
    from sparsebci import data

    try:
        data.download(names)
    except (OSError, ImportError) as error:
        rest = "The notebooks use the data at hand." if _has_recordings() else HOW_TO_GET_DATA
        return f"Not everything could be downloaded.\n{error}\n{rest}"
    return ""


def _has_recordings() -> bool:
    from sparsebci.data import datasets

    return any(row.present and not row.name.startswith("simulated") for row in datasets().itertuples())
