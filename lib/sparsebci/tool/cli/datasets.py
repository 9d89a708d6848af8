"""``sparsebci datasets`` and ``sparsebci download``."""

from __future__ import annotations

import textwrap
from argparse import Namespace
from contextlib import suppress

from ... import data
from ..._problems import listed
from ...data.sets.downloads import size_and_terms
from .options import given


def datasets(_: Namespace) -> None:
    """List the named sets."""
    for row in data.datasets().itertuples():
        print(f"{row.name}: {'present' if row.present else 'not present'}; size: {row.size}")
        for line in (row.content, f"Terms: {row.terms}"):
            print(textwrap.fill(line, 100, initial_indent="    ", subsequent_indent="    "))


def download(options: Namespace) -> None:
    """Say size and terms, then fetch."""
    settings = given(options, ["subjects", "sfreq", "task", "accept"])
    notice = size_and_terms(options.names, **settings)
    with suppress(BrokenPipeError):  # no one reading the notice is no reason not to fetch
        print(notice or f"Present already: {listed(options.names)}.", flush=True)
    if notice:
        print(f"Files downloaded: {len(data.download(options.names, **settings))}.")
