"""A P300 speller's flashes, played back until they spell."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from scipy.special import softmax

from ...evaluation.spelling import Flashes, sort_flashes, spelling_table
from ...evaluation.statistics import Estimate
from ..explorers.payload import as_shown, deflated, numbers
from ..style import BLACK, VERMILION, looks, mark_chance, new_figure, styled
from .replay import Replay, group_accuracy, notice

SCORE_STEPS = 20  # to a standard deviation. They only make the letters glow: Python chooses them
GLOW = LinearSegmentedColormap.from_list("glow", ["#14181d", "#b36b00"])  # as in replay.css


class SpellerReplay(Replay):
    """Rows and columns flash in their recorded order, the evidence grows, and the letters appear.

    Parameters
    ----------
    table : DataFrame
        A row for each `source` (the label of a group of people), `subject` and `method` (any name). Its
        `scores`, `codes`, `is_target` and `letters` are the held-out flashes, as for
        `evaluation.spelling.letters_right`. `n_rows` may give the grid's height, and `learnt` the text that
        the classifier learnt from.
    subject, method : str, optional
        Whom and what to open with; by default the first row's.
    rounds : int
        The rounds a letter to open with.
    interactive : bool or "frames"
        Live in a notebook (True), HTML for a page (``"frames"``), or a still picture (False).
    name : str, optional
        With a name, the still picture also goes to the figures folder.

    Attributes
    ----------
    source, subject, method : str
        The reader's choice, which reaches Python when they let go.
    rounds : int
    text : str
        What is spelt at that choice.
    table : DataFrame
        As given.
    results : DataFrame
        The table of `letters_right` for each `source`, `subject` and `method`.
    """

    _script = "replays/speller.js"
    _note = {"explorer": ["rounds", "subject"], "replay": "speller"}
    _columns = ("scores", "codes", "is_target", "letters")

    def __init__(
        self,
        table: pd.DataFrame,
        *,
        subject: str | None = None,
        method: str | None = None,
        rounds: int = 5,
        interactive: bool | str = True,
        name: str | None = None,
    ) -> None:
        alt = (
            "A speller's grid and what it spelt, with letters right and bits a round against rounds a letter."
        )
        super().__init__(table, subject, method, alt, interactive, name)
        self._flashes, self._learnt = {}, {}
        for row in table.to_dict("records"):
            person = row["source"], row["subject"]
            scores, codes, is_target, letters = (row[column] for column in self._columns)
            self._flashes[*person, row["method"]] = sort_flashes(
                scores, codes, is_target, letters, row.get("n_rows")
            )
            self._learnt[person] = row.get("learnt", "")
        self._tables = {key: spelling_table(flashes) for key, flashes in self._flashes.items()}
        self.results = (
            pd.concat(self._tables, names=["source", "subject", "method"]).droplevel(3).reset_index()
        )
        self.choice["stop"] = int(np.clip(rounds, 1, self._chosen.scores.shape[1])) - 1

    @property
    def rounds(self) -> int:
        """The chosen number of rounds a letter."""
        return self.choice["stop"] + 1

    @property
    def text(self) -> str:
        """What is spelt at the reader's choice."""
        return self._chosen.text(self._chosen.chosen()[:, self.rounds - 1])

    @property
    def _chosen(self) -> Flashes:
        return self._flashes[self.source, self.subject, self.method]

    def _groups(self, source: str) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each method, the mean accuracy with its interval, and the mean of the people's bits."""
        group = self.results[self.results["source"] == source]
        groups = []
        for own in (group[group["method"] == method] for method in self._methods):
            accuracy = group_accuracy(own, "rounds", "n_letters")
            groups.append((accuracy, own.groupby("rounds")["bits"].mean().to_numpy()[: accuracy.shape[1]]))
        return groups

    def _caption(self) -> str:
        row = self._tables[self.source, self.subject, self.method].iloc[self.rounds - 1]
        return (
            f"{notice(self.source, self.subject)} {self._look[0]}, at {self.rounds} rounds a letter, "
            f"spells {self.text} for {self._chosen.text(self._chosen.wanted)}: "
            f"{Estimate(row['accuracy'], row['low'], row['high']):.0f}% right. "
            f"Chance is {row['chance']:.1f}%."
        )

    def _payload(self) -> str:
        sources = [source for source, _ in self._people]
        groups = {
            source: {
                "size": sources.count(source),
                "tracks": [
                    {"accuracy": as_shown(mean), "bits": numbers(bits)} for mean, bits in self._groups(source)
                ],
            }
            for source in dict.fromkeys(sources)
        }
        people = [self._person(*person) for person in self._people]
        return deflated(
            {"methods": self._method_looks(), "groups": groups, "people": people, "scoreSteps": SCORE_STEPS}
        )

    def _person(self, source: str, subject: str) -> dict[str, Any]:
        first, tracks = self._flashes[source, subject, self._methods[0]], []
        for method in self._methods:
            flashes, table = self._flashes[source, subject, method], self._tables[source, subject, method]
            if not (
                np.array_equal(flashes.order, first.order) and np.array_equal(flashes.wanted, first.wanted)
            ):
                raise ValueError(
                    f"The methods of {subject} have different flashes. Score the same ones with each."
                )
            tracks.append(
                {
                    "scores": np.rint(SCORE_STEPS * _standardised(flashes)).astype(int).tolist(),
                    "chosen": flashes.chosen().tolist(),
                    "accuracy": as_shown(table[["accuracy", "low", "high"]].to_numpy().T),
                    "bits": numbers(table["bits"]),
                }
            )
        return {
            "source": str(source),
            "subject": str(subject),
            "notice": notice(source, subject),
            "learnt": self._learnt[source, subject],
            "rows": first.n_rows,
            "cells": [first.text(cell) for cell in range(first.n_rows * first.n_columns)],
            "wanted": first.wanted.tolist(),
            "order": (first.order - 1).tolist(),
            "tracks": tracks,
        }

    @styled
    def figure(self) -> Figure:
        """The still picture at the reader's choice: the end of the replay, and the group's curves."""
        figure = new_figure(self.source, (10, 4.8), fixed=True)
        figure.text(0.02, 0.94, notice(self.source, self.subject), size=13, weight="bold")
        _draw_words(figure, self._chosen, self.rounds)
        _draw_grid(figure.add_axes((0.02, 0.1, 0.29, 0.6)), self._chosen, self.rounds)
        right, bits = figure.add_axes((0.39, 0.17, 0.26, 0.56)), figure.add_axes((0.72, 0.17, 0.26, 0.56))
        for (name, colour), (accuracy, rate) in zip(
            looks(self._methods), self._groups(self.source), strict=True
        ):
            rounds = np.arange(1, len(rate) + 1)
            right.plot(rounds, accuracy[0], color=colour, label=f" {name}")  # or _ hides it
            bits.plot(rounds, rate, color=colour)
            if name == self._look[0]:
                right.fill_between(rounds, *accuracy[1:], color=colour, alpha=0.12, lw=0)
        mark_chance(right, 100 / (self._chosen.n_rows * self._chosen.n_columns))
        right.set(ylabel="letters right (%)", ylim=(-6, 101))
        bits.set(ylabel="bits a round", ylim=(0, None))
        for axes in (right, bits):
            axes.axvline(self.rounds, color=BLACK, lw=1)
            axes.set_xlabel("rounds a letter")
            axes.locator_params(axis="x", integer=True, nbins=6)
        size = sum(source == self.source for source, _ in self._people)
        who = f"Mean of {size} people" if size > 1 else self.subject
        title = f"{who}; the band is {self._look[0]}'s 95% interval"
        figure.legend(
            loc="lower left",
            bbox_to_anchor=(0.36, 0.74),
            ncols=4,
            title=title,
            alignment="left",
            columnspacing=1,
        )
        return figure


def _standardised(flashes: Flashes) -> np.ndarray:
    """Scores on one scale for all classifiers. That changes no choice of a letter."""
    return (flashes.scores - flashes.scores.mean()) / (flashes.scores.std() or 1.0)


def _draw_words(figure: Figure, flashes: Flashes, rounds: int) -> None:
    chosen, step = flashes.chosen()[:, rounds - 1], min(0.027, 0.23 / len(flashes.wanted))
    for y, title, cells in [(0.83, "Wanted", flashes.wanted), (0.75, "Spelt", chosen)]:
        figure.text(0.02, y, title)
        for at, (cell, wanted) in enumerate(zip(cells, flashes.wanted, strict=True)):
            look: dict[str, Any] = (
                {"color": BLACK} if cell == wanted else {"color": VERMILION, "weight": "bold"}
            )
            size = 600 * step / len(flashes.text(cell))
            figure.text(0.11 + step * at, y, flashes.text(cell), size=size, ha="center", **look)


def _draw_grid(axes: Axes, flashes: Flashes, rounds: int) -> None:
    """The evidence for each cell at the last letter."""
    sums = _standardised(flashes)[-1, :rounds].sum(axis=0)
    shares = np.outer(softmax(sums[: flashes.n_rows]), softmax(sums[flashes.n_rows :]))
    axes.imshow(np.sqrt(shares), cmap=GLOW, vmin=0, vmax=1, aspect="auto")
    for cell, (row, column) in enumerate(np.ndindex(shares.shape)):
        axes.text(column, row, flashes.text(cell), color="white", ha="center", va="center", size=14)
    axes.set_axis_off()
