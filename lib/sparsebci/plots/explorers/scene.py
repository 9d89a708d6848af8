"""What an explorer shows and what the reader has chosen: shared by the browser and the still picture."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, TypedDict

from ..style import CLASS_COLOURS, looks
from .people import Person


class Choice(TypedDict):
    """The state of the controls. `methods` has an index for each method on show."""

    person: int
    stop: int
    methods: list[int]
    kind: str


class Panel(NamedTuple):
    """One head with its stems: which track and filter it shows."""

    track: int
    row: int
    title: str
    colour: str


@dataclass
class Scene:
    """Everything that does not change. With `compare`, the stops are counts and two methods are on show."""

    people: list[Person]
    methods: list[str]
    symbol: str
    baseline: str
    compare: bool
    filter_name: str = "Filter"
    note: str = "Held-out accuracy with 95% intervals. Weights fitted on all trials, the largest scaled to 1."

    def label(self, value: float) -> str:
        """A stop's value as the reader sees it."""
        return f"{value:.0f}" if self.compare else f"{value:.3g}"

    def panels(self, choice: Choice) -> list[Panel]:
        """One for each method on show, or for each filter of the only method."""
        n_filters = self.people[choice["person"]].tracks[0].weights["filter"].shape[1]
        if self.compare or n_filters == 1:
            return [Panel(at, 0, *looks(self.methods)[at]) for at in choice["methods"]]
        name = choice["kind"].capitalize()
        return [Panel(0, row, f"{name} {row + 1}", CLASS_COLOURS[row]) for row in range(2)]
