"""Match the user's `events` to those in the files."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from .formats.contents import event_name
from .problems import listed

Events = Mapping[Any, str] | Sequence[Any] | None


def classes_of_marks(events: Events, marks: Sequence[str], source: str) -> dict[str, str]:
    """Map the files' event names, `marks`, to class names, in the order of `events`."""
    counts = Counter(str(mark) for mark in marks)
    if not counts:
        raise ValueError(
            f"{source} has no events: no annotation, and no trigger channel or marker column with anything "
            "but 0. If a channel or column holds the cues, name it with marker=."
        )
    on_offer = f"Its events: {listed((f'{mark!r} ({counts[mark]})' for mark in sorted(counts)), 40)}."
    if "783" in counts:
        on_offer += " 783 is a cue whose class is withheld: load('iia', subject) adds it from the label file."
    if isinstance(events, list | tuple):
        events = {key: event_name(key) for key in events}
    if not isinstance(events, Mapping) or not events:
        example = dict(zip(sorted(counts)[-2:], ("left", "right"), strict=False))
        raise ValueError(f"Say which events of {source} are which class, as in events={example}. {on_offer}")

    classes: dict[str, str] = {}
    for key, name in events.items():
        wanted = event_name(key)
        found = [wanted] if wanted in counts else [mark for mark in counts if wanted in _short_forms(mark)]
        if not found:
            raise ValueError(f"{source} has no event {key!r}. {on_offer}")
        for mark in found:
            if classes.setdefault(mark, str(name)) != str(name):
                raise ValueError(
                    f"events gives {mark!r} two classes, {classes[mark]!r} and {name!r}. Keep one."
                )
    return classes


def _short_forms(mark: str) -> list[str]:
    """BrainVision's 'Stimulus/S 1' may be asked for as 'S 1' or 1, and MNE's 'cue/left' as 'left'."""
    number = re.fullmatch(r"(?:Stimulus/)?S ?(\d+)", mark)
    return [*mark.split("/"), *(number.groups() if number else ())]
