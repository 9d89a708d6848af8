"""Decide which channels of a subject's files are the EEG."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._problems import listed, option, warn
from .behaviour import not_eeg_by_behaviour
from .channels import positions_by_name, standard_name, standard_names
from .formats.contents import Contents
from .kinds import Doubt, not_eeg_by_company

Picks = Sequence[str | int]
SMALLEST_HEAD, LARGEST_HEAD = 0.04, 0.25  # metres from the origin; beyond these, the unit is another


def _names(contents: Contents) -> dict[str, str]:
    """Map each channel's standard name to the file's own, in the file's order."""
    names = list(contents.ch_names)
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise ValueError(f"{contents.name} has several channels named {listed(repeated)}. Rename them.")
    return dict(zip(standard_names(names), names, strict=True))


def _resolved(picks: Picks, present: list[str], spellings: dict[str, str], source: str) -> list[str]:
    """Turn the user's picks into names of `present`. `spellings` maps the files' own names to those."""
    given = [picks] if isinstance(picks, str | int) else picks
    found = {pick: _meant_by(spellings.get(pick, pick), present) for pick in map(str, given)}
    if unknown := [pick for pick, names in found.items() if not names]:
        raise ValueError(f"{source} has no channel {listed(unknown)}. Its channels: {listed(present, 130)}.")
    return list(dict.fromkeys(name for names in found.values() for name in names))


def _meant_by(pick: str, present: list[str]) -> list[str]:
    """A pick is a name in any spelling, a number from 1, or a range of numbers."""
    if pick in present:
        return [pick]
    if alike := [name for name in present if standard_name(name).lower() == standard_name(pick).lower()]:
        return alike
    if not (span := re.fullmatch(r"([1-9]\d*)(?:-(\d+))?", pick)):
        return []
    first, last = int(span[1]), int(span[2] or span[1])
    return present[first - 1 : last] if last <= len(present) else []


def _not_eeg(contents: Contents, unwanted: list[str]) -> tuple[dict[str, str], list[str]]:
    """Return what is not EEG, with the reason, and what cannot be identified; all by standard name."""
    reasons = not_eeg_by_company(contents.ch_names) | contents.not_eeg
    standard = {own: name for name, own in _names(contents).items()}
    rows = zip(contents.ch_names, contents.signal, strict=True)
    open_rows = {own: row for own, row in rows if own not in reasons and standard[own] not in unwanted}
    found, doubtful = not_eeg_by_behaviour(open_rows, contents.clock.sfreq, contents.are_named)
    reasons = {name: reason for own, name in standard.items() if (reason := (reasons | found).get(own))}
    return reasons, [standard[own] for own in doubtful]


def choose_channels(files: Sequence[Contents], asked: Picks | None, exclude: Picks, source: str) -> list[str]:
    """Return the standard names of the channels to keep, and warn of any doubt."""
    present = list(dict.fromkeys(name for contents in files for name in _names(contents)))
    spellings = {own: name for contents in files for name, own in _names(contents).items()}
    unwanted = _resolved(exclude, present, spellings, source)
    reasons, unidentified = _not_eeg_in_any(files, unwanted) if asked is None else ({}, set())
    kept = present if asked is None else _resolved(asked, present, spellings, source)
    kept = [name for name in kept if name not in reasons and name not in unwanted]
    if not kept:
        why = _with_reasons(reasons | dict.fromkeys(unwanted, "excluded"))
        raise ValueError(
            f"{source} has no EEG channel left; it has {why or listed(present)}. "
            f"To read some all the same, name them with {option('channels')}."
        )
    for contents in files:
        _check_usable(contents, kept)
    _warn_of_doubts(source, reasons, [name for name in kept if name in unidentified])
    return kept


def _not_eeg_in_any(files: Sequence[Contents], unwanted: list[str]) -> tuple[dict[str, str], set[str]]:
    reasons: dict[str, str] = {}
    unidentified: set[str] = set()
    for contents in files:
        not_eeg, unknown = _not_eeg(contents, unwanted)
        reasons |= {name: reason for name, reason in not_eeg.items() if name not in unwanted}
        unidentified.update(unknown)
    return reasons, unidentified


def _check_usable(contents: Contents, kept: list[str]) -> None:
    names = _names(contents)
    if missing := [name for name in kept if name not in names]:
        raise ValueError(
            f"{contents.name} lacks {listed(missing)}, which another file has. "
            f"Leave those out with {option('exclude')}, or read the files apart."
        )
    for name in kept:
        if fault := contents.faults.get(names[name]):
            raise ValueError(f"{fault}, or leave the column out with {option('exclude')}.")


def _warn_of_doubts(source: str, reasons: dict[str, str], unidentified: list[str]) -> None:
    """Stay silent if the names settled everything; else account for every channel."""
    if not unidentified and not any(isinstance(reason, Doubt) for reason in reasons.values()):
        return
    parts = [f"cannot identify {listed(unidentified, 32)}, kept as EEG"] if unidentified else []
    if reasons:
        parts.append(f"left out {_with_reasons(reasons)}")
    warn(
        f"{source}: {'; '.join(parts)}. "
        f"To choose, give names or numbers as {option('channels')} or {option('exclude')}."
    )


def _with_reasons(reasons: dict[str, str]) -> str:
    groups = defaultdict(list)
    for name, reason in reasons.items():
        groups[reason].append(name)
    return ", ".join(f"{listed(names, 10)} ({why})" for why, names in groups.items())


def picked(
    contents: Contents, names: list[str], scale: float = 1.0, new_names: Sequence[str] = ()
) -> Contents:
    """Keep just these channels, in this order, and under these names or the new ones."""
    in_file = list(_names(contents))
    rows = [in_file.index(name) for name in names]
    names = standard_names(new_names) or names
    places = positions_by_name(names)
    if contents.places is not None and _are_usable(contents.places[rows], places):
        places = contents.places[rows]
    signal = contents.signal[rows]
    signal *= scale
    return replace(contents, signal=signal, ch_names=names, places=places)


def _are_usable(own: np.ndarray, by_name: np.ndarray) -> bool:
    """Prefer a file's own positions if they are distinct, head-sized and no fewer than the names give."""
    known = own[np.isfinite(own).all(axis=1)]
    if len(known) < max(1, np.isfinite(by_name).all(axis=1).sum()):
        return False
    radius = np.linalg.norm(known, axis=1).max()
    return len(np.unique(known, axis=0)) == len(known) and SMALLEST_HEAD < radius < LARGEST_HEAD
