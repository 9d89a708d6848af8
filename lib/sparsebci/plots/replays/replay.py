"""What both replays share: their people, their choice, and the mean over a group."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypedDict

import numpy as np
import pandas as pd

from ...evaluation.statistics import mean_accuracy
from ..explorers.hosts import Drawn
from ..style import looks


class Choice(TypedDict):
    """The state of the controls, as indices."""

    person: int
    method: int
    stop: int


class Replay(Drawn[Choice]):
    """A table with rows for each `source`, `subject` and `method`, of which the reader picks one."""

    _styles = (*Drawn._styles, "replays/replay.css")
    _columns: tuple[str, ...]  # besides those three
    _stops: tuple[str, ...] = ()  # what tells apart the rows of one person and method

    def __init__(
        self,
        table: pd.DataFrame,
        subject: str | None,
        method: str | None,
        alt: str,
        interactive: bool | str,
        name: str | None,
    ) -> None:
        key = ["source", "subject", "method"]
        if missing := [column for column in (*key, *self._columns) if column not in table]:
            raise ValueError(f"The replay's table lacks the columns {missing}. Add them; see its docstring.")
        if table.duplicated([*key, *self._stops]).any():
            raise ValueError("The replay's table has two rows for one person and setting. Drop one.")
        self.table = table
        self._people = list(dict.fromkeys(zip(table["source"], table["subject"], strict=True)))
        self._methods = list(table["method"].unique())
        if not 0 < len(table.drop_duplicates(key)) == len(self._people) * len(self._methods):
            raise ValueError("The replay's table needs someone, and every method for everyone. Add the rows.")
        subjects = [each for _, each in self._people]
        choice = Choice(
            person=_index("subject", subject, subjects),
            method=_index("method", method, self._methods),
            stop=0,
        )
        super().__init__(choice, alt, interactive, name)

    @property
    def source(self) -> str:
        """The label of the chosen person's group."""
        return self._people[self.choice["person"]][0]

    @property
    def subject(self) -> str:
        """The chosen person."""
        return self._people[self.choice["person"]][1]

    @property
    def method(self) -> str:
        """The chosen method."""
        return self._methods[self.choice["method"]]

    @property
    def _look(self) -> tuple[str, str]:
        return looks(self._methods)[self.choice["method"]]

    def _method_looks(self) -> list[dict[str, str]]:
        return [{"name": name, "colour": colour} for name, colour in looks(self._methods)]


def notice(source: str, subject: str) -> str:
    """What a replay says on its face. A simulation is known by its label, as everywhere."""
    if "simulated" in source.lower():
        return f"A replay of a simulation, {subject}. No person was recorded."
    return f"A replay of a recording of {subject}, who saw no such feedback."


def group_accuracy(scores: pd.DataFrame, along: str, n_trials: str) -> np.ndarray:
    """The people's mean `accuracy` with its interval, shape (3, n_stops), as far `along` as they all go."""
    accuracy, counts = (
        scores.pivot(index=along, columns="subject", values=each).dropna() for each in ("accuracy", n_trials)
    )
    return np.transpose(list(map(mean_accuracy, accuracy.to_numpy(), counts.to_numpy())))


def _index(kind: str, name: str | None, names: Sequence[str]) -> int:
    if name is not None and name not in names:
        raise ValueError(f"The replay has no {kind} {name!r}. Choose from: {', '.join(map(str, names))}.")
    return 0 if name is None else names.index(name)
