"""Match the user's `events` to those in the files."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations

import numpy as np

from .._problems import listed, option, option_name, warn
from .formats.contents import Contents
from .formats.markers import Cues, event_name, folded

Events = Mapping[str, str] | Mapping[int, str] | Sequence[str | int] | None
WITHHELD_CUE = "783"  # in the GDF files of the BCI competitions


def classes_of_marks(events: Events, marks: Sequence[str], source: str) -> dict[str, list[str]]:
    """Map the files' event names, `marks`, to their classes, in the order of `events`.

    A mark has several classes only if it joins several codes.
    """
    counts = Counter(code for mark in marks for code in _codes(mark))
    if isinstance(events, list | tuple):
        events = {key: event_name(key) for key in events}
    if not isinstance(events, Mapping) or not events:
        example = dict(zip(sorted(counts)[-2:], ("left", "right"), strict=False))
        raise ValueError(
            f"Say which events of {source} are which class, as in {option(events=example)}. "
            f"{_on_offer(counts)}"
        )

    keys, different = set(map(event_name, events)), list(dict.fromkeys(marks))
    class_of: dict[tuple[str, str], str] = {}
    for key, name in events.items():
        if not (found := _own_matches(event_name(key), keys, different, source)):
            raise ValueError(f"{source} has no event {key!r}. {_on_offer(counts)}")
        for mark, code in found:
            if class_of.setdefault((mark, code), str(name)) != str(name):
                raise ValueError(
                    f"{option_name('events')} gives {code!r} two classes, {class_of[mark, code]!r} and "
                    f"{name!r}. Keep one."
                )
    classes = defaultdict(list)
    for (mark, _), name in class_of.items():
        classes[mark].append(name)
    for key in sorted(keys):
        _warn_of_look_alikes(key, counts, keys | set(classes), source)
    return dict(classes)


def _on_offer(counts: Counter[str]) -> str:
    text = f"Its events: {listed((f'{mark!r} ({counts[mark]})' for mark in sorted(counts)), 40)}."
    if WITHHELD_CUE in counts:
        text += (
            f" {WITHHELD_CUE} is a cue whose class is withheld: "
            "load('iia', subject) adds it from the label file."
        )
    return text


def _own_matches(wanted: str, keys: set[str], marks: list[str], source: str) -> list[tuple[str, str]]:
    """Find `wanted`, but not under a spelling that is another of the user's `keys`."""
    found = [pair for pair in _matches(wanted, marks) if wanted in pair or not set(pair) & keys]
    spellings = sorted({code for _, code in found if folded(code) == folded(wanted)})
    if len(spellings) > 1:
        warn(f"{source}: took {listed(map(repr, spellings))} for the same event.")
    return found


def _warn_of_look_alikes(wanted: str, counts: Counter[str], taken: set[str], source: str) -> None:
    """Name the rare marks that hold the word `wanted`. A common one is its companion, as a trial's end is."""
    if not re.search(r"[^\W\d]{2}", wanted):  # a number or a letter is part of too many names
        return
    rare = [mark for mark in counts if counts[mark] < counts[wanted] / 2 and mark not in taken]
    if alike := [mark for mark in rare if folded(wanted) in map(folded, re.split(r"[^\w\s]", mark))]:
        odd = listed(f"{mark!r} ({counts[mark]})" for mark in alike)
        warn(f"{source}: did not take {odd} for {wanted!r}. If it is the same, add it to {option('events')}.")


def n_found(events: Events, marks: Iterable[str]) -> int:
    """Count the user's events that occur among `marks`."""
    different = list(set(marks))
    return sum(bool(_matches(event_name(key), different)) for key in events or ())


def labelled_cues(contents: Contents, classes: Mapping[str, list[str]]) -> Cues:
    """Return the cues that have a class. One that two channels or streams both hold counts once."""
    found = {
        source: [(tick, name) for tick, mark in zip(*cues, strict=True) for name in classes.get(mark, ())]
        for source, cues in contents.events.items()
    }
    _refuse_to_pool({source: own for source, own in found.items() if source in contents.not_eeg}, contents)
    cues: list[tuple[int, str]] = []
    sources = []
    for source, own in found.items():
        new = _not_among(own, cues)
        if new and (not cues or _share_a_class(new, cues)):
            sources.append(source)
        cues += new
    if len(sources) > 1:
        warn(f"{contents.name}: took the same events from {listed(sources)}. {option('marker')} chooses one.")
    ticks = np.array([tick for tick, _ in cues], int)
    _check_inside(ticks, contents)
    return ticks, [name for _, name in cues]


def _refuse_to_pool(channels: dict[str, list[tuple[int, str]]], contents: Contents) -> None:
    """Two channels that have one code at different times mean different things by it."""
    for one, other in permutations(channels.values(), 2):
        if _share_a_class(_not_among(one, other), other):
            counts = listed(f"{name} ({len(cues)})" for name, cues in channels.items() if cues)
            raise ValueError(
                f"{contents.name} has these events in several channels, at different times: {counts}. "
                f"Choose one with {option('marker')}."
            )


def _not_among(cues: list[tuple[int, str]], earlier: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Two sources may round one cue's time to neighbouring samples."""
    taken = {(tick + shift, name) for tick, name in earlier for shift in (-1, 0, 1)}
    return [cue for cue in cues if cue not in taken]


def _share_a_class(cues: list[tuple[int, str]], others: list[tuple[int, str]]) -> bool:
    return bool({name for _, name in cues} & {name for _, name in others})


def _check_inside(ticks: np.ndarray, contents: Contents) -> None:
    clock = contents.clock
    if len(ticks) and not contents.epoch_span and ((ticks < 0) | (ticks > clock.ticks[-1])).all():
        first, last, length = np.array([ticks.min(), ticks.max(), clock.ticks[-1]]) / clock.sfreq
        raise ValueError(
            f"{contents.name}: the markers lie outside the EEG's time span, at {first:.0f} to {last:.0f} s "
            f"from the start of {length:.0f} s of EEG. They are on another clock or in another unit. Pass "
            f"{option('event_table')} with a column onset, in seconds from the first sample, "
            "or a column sample."
        )


def _matches(wanted: str, marks: list[str]) -> list[tuple[str, str]]:
    """Find `wanted` as (mark, its code that fits): in any case and spacing, or else in a short form."""
    pairs = [(mark, code) for mark in marks for code in dict.fromkeys([mark, *_codes(mark)])]
    key = folded(wanted)
    same = [(mark, code) for mark, code in pairs if folded(code) == key]
    short = (
        (mark, code) for mark in marks for code in _codes(mark) if key in map(folded, _short_forms(code))
    )
    return same or list(short)


def _codes(mark: str) -> list[str]:
    """Part codes that share a cell, as '33282:769', 'beep;left' or a program's list, "['beep', 'left']"."""
    is_list = re.fullmatch(r"\[.+\]", mark)
    are_numbers = re.fullmatch(r"(\d+(\.0+)?(\s*[:;|+, ]\s*(?=\d)|$))+", mark)
    parts = re.split(r"[:;|+, ]" if are_numbers else r"[;|,]" if is_list else r"[;|]", mark)
    codes = [event_name(part.strip("[]'\" ") if is_list else part) for part in parts]
    return [code for code in codes if code] or [mark]


def _short_forms(mark: str) -> list[str]:
    """BrainVision's 'Stimulus/S 1' may be asked for as 'S 1' or 1, and MNE's 'cue/left' as 'left'."""
    number = re.fullmatch(r"(?:Stimulus/)?S ?(\d+)", mark)
    return [*mark.split("/"), *(number.groups() if number else ())]
