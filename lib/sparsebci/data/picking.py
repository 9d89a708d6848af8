"""Decide which channels of a subject's files are the EEG."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .channels import positions_by_name, standard_name, standard_names
from .epoching import Run
from .formats.contents import Contents
from .problems import listed, tell


def _names(contents: Contents) -> dict[str, str]:
    """Map each channel's standard name to the file's own, in the file's order."""
    run = contents.runs[0]
    if repeated := {name for name in run.ch_names if run.ch_names.count(name) > 1}:
        raise ValueError(f"{run.name} has several channels named {listed(sorted(repeated))}. Rename them.")
    return dict(zip(standard_names(run.ch_names), run.ch_names, strict=True))


def choose_channels(
    files: Sequence[Contents], asked: Sequence[str] | None, unwanted: Sequence[str], source: str
) -> list[str]:
    """Return the standard names of the channels to keep, and tell the user about the others."""
    spellings = [_names(each) for each in files]
    present = list(dict.fromkeys(name for names in spellings for name in names))
    if unknown := [name for name in [*(asked or ()), *unwanted] if name not in map(standard_name, present)]:
        raise ValueError(f"{source} has no channel {listed(unknown)}. Its channels: {listed(present, 130)}.")
    reasons = {
        name: each.not_eeg[own]
        for each, names in zip(files, spellings, strict=True)
        for name, own in names.items()
        if own in each.not_eeg
    }
    if asked is None:
        kept = [name for name in present if name not in reasons]
    else:
        kept = [name for wanted in asked for name in present if standard_name(name) == wanted]
    kept = [name for name in kept if standard_name(name) not in unwanted]

    groups = defaultdict(list)
    for name, reason in reasons.items():
        groups[reason].append(name)
    left_out = "; ".join(f"{listed(names, 10)} ({reason})" for reason, names in groups.items())
    if not kept:
        raise ValueError(
            f"{source} has no EEG channel left. Name them with channels=, from: {listed(present)}."
        )
    for each, names in zip(files, spellings, strict=True):
        if missing := [name for name in kept if name not in names]:
            raise ValueError(
                f"{each.runs[0].name} lacks {listed(missing)}, which another file has. "
                "Leave those out with exclude=, or read the files apart."
            )
    if left_out and asked is None:
        tell(f"{source}: left out {left_out}.")
    return kept


def with_channels(contents: Contents, names: list[str], scale: float = 1.0) -> list[Run]:
    """Return the file's runs with just these channels, in this order and under these names."""
    in_file = list(_names(contents))
    rows = [in_file.index(name) for name in names]
    own = contents.runs[0].places
    places = positions_by_name(names)
    if own is not None and _are_usable(own[rows], places):
        places = own[rows]
    return [replace(run, eeg=scale * run.eeg[rows], ch_names=names, places=places) for run in contents.runs]


def _are_usable(own: np.ndarray, by_name: np.ndarray) -> bool:
    """Prefer a file's own positions if they are distinct, head-sized and no fewer than the names give."""
    known = own[np.isfinite(own).all(axis=1)]
    if len(known) < max(1, np.isfinite(by_name).all(axis=1).sum()):
        return False
    return len(np.unique(known, axis=0)) == len(known) and 0.04 < np.linalg.norm(known, axis=1).max() < 0.25
