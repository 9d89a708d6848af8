"""How the command line spells the options that the library's messages name; see `_problems`."""

from __future__ import annotations

import shlex
from collections.abc import Mapping
from typing import Any

from .arguments import READING

# Keyword in Python -> flag. A keyword that is not here keeps its Python spelling.
FLAGS = {key: flag for key, (flag, *_) in READING.items()} | {
    "accept": "--accept",
    "available": "--available",
    "band": "--band",
    "events": "--events",
    "keep_spoilt": "--keep-spoilt",
    "must_keep": "--must-keep",
    "n_channels": "--channels",
    "tmax": "--window",
    "tmin": "--window",
    "without": "--exclude",
}


def as_flag(options: Mapping[str, Any]) -> str | None:
    """Spell ``{"exclude": ["Cz"]}`` as ``--exclude Cz``; a value of ``...`` leaves just the flag."""
    if options.get("band", ...) is None:
        return "--no-filter"
    flag = FLAGS.get(next(iter(options)))
    return flag and shlex.join([flag, *(word for value in options.values() for word in _words(value))])


def _words(value: Any) -> list[str]:
    if value is ... or value is True:
        return []
    if isinstance(value, Mapping):
        return [f"{event}={name}" for event, name in value.items()]
    values = value if isinstance(value, list | tuple) else [value]
    return [f"{each:g}" if isinstance(each, float) else str(each) for each in values]
