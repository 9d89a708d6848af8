"""One claim under every reading of what its paper leaves open."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import cloudpickle
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..evaluation.folds import rows
from ..evaluation.verdicts import Claim, assess, assess_groups
from ..plots.display import say
from ..plots.explorers.stage import staged
from ..plots.explorers.toy import Control, Explorer, Frame
from ..plots.style import BLACK, BLUE, GREY, ORANGE, VERMILION, new_figure, styled
from ..plots.verdicts import number

Result = TypeVar("Result")
ROW_INCHES, EFFECT_INCHES, SLIDE_INCHES = 0.25, 2.2, 4.5
OFF_THE_AXES = -9  # the place of the highlight when no reading is picked
ALT = "The claim's effect with its interval under each reading, in order, with the choices marked beneath."


def remembered(function: Callable[..., Result]) -> Callable[..., Result]:
    """Let readings share their slow part.

    Parameters
    ----------
    function : callable
        Its result must depend on its arguments alone. They may be arrays.

    Returns
    -------
    callable
        The same function, which does no work twice.
    """
    memory: dict[tuple, Result] = {}

    def recall(*arguments: Any, **options: Any) -> Result:
        functions = [each if callable(each) else None for each in arguments]  # known by their identity
        values = [None if callable(each) else each for each in arguments]
        key = (*functions, hashlib.sha256(cloudpickle.dumps([values, options])).digest())
        if key not in memory:
            memory[key] = function(*arguments, **options)
        return memory[key]

    return recall


@dataclass
class Readings:
    """An experiment's results under several readings. `Study.readings` makes one.

    Parameters
    ----------
    table : DataFrame
        The experiment's rows, with a column for each choice. A choice called `measure` names the column to
        compare, in place of the claim's.
    main : dict
        By its column, each choice of the reading on which the verdict rests.
    own_data : sequence of str
        The data sets of the paper's own people.
    interactive : bool or "frames"
        How `explore` shows its menus.
    """

    table: pd.DataFrame
    main: Mapping[str, str | float]
    own_data: Sequence[str] = ()
    interactive: bool | str = True

    def effects(self, claim: Claim, datasets: Sequence[str] | None = None) -> pd.DataFrame:
        """Give the numbers behind the figure.

        Parameters
        ----------
        claim : Claim
            What to compare.
        datasets : sequence of str, optional
            Whose people to take. By default the paper's own people if they are there, or else everyone.

        Returns
        -------
        DataFrame
            A row for each reading, the smallest `effect` first: its choices, and a scorecard's columns.
        """
        datasets = datasets or next(iter(assess_groups(claim, self.table, self.own_data)), ())
        table, lines = rows(self.table, dataset=list(datasets)), []
        for choices, group in table.groupby(list(self.main), sort=False):
            reading = dict(zip(self.main, choices, strict=True))
            measure = str(reading.get("measure", claim.measure)).replace(" ", "_")
            line = assess(replace(claim, measure=measure), group)
            if line:
                lines.append(line | reading)
        lines.sort(key=lambda line: line["effect"])
        return pd.DataFrame(lines)

    def figure(self, claim: Claim) -> Figure:
        """Draw a claim's effect under every reading, with the choices marked beneath.

        Parameters
        ----------
        claim : Claim
            What to compare.

        Returns
        -------
        matplotlib.figure.Figure
            It follows `rcParams`.
        """
        return self._draw(self.effects(claim))

    def explore(self, claim: Claim, name: str | None = None) -> None:
        """Show the figure under a menu for each choice, which picks a reading.

        Parameters
        ----------
        claim : Claim
            What to compare.
        name : str, optional
            Under which a run of the notebooks keeps the figure.
        """
        effects = self.effects(claim)
        if effects.empty:
            say(f"These data can't test the claim “{claim.words}”, so it has no readings.")
            return
        figure = self._draw(effects)

        def highlight(place: int) -> None:
            for axes in figure.axes:
                axes.axvspan(place - 0.5, place + 0.5, color=ORANGE, alpha=0.25, lw=0)

        pixels = staged(figure, highlight)

        def draw(**choices: Any) -> Frame:
            picked = rows(effects, **choices)
            if picked.empty:
                return Frame(pixels(OFF_THE_AXES), "This combination was not run.")
            line = picked.iloc[0]
            ours = number(line["effect"], line["unit"], line["low"], line["high"])
            paper = number(line["printed"], line["unit"]) or "no number"
            verdict = line["verdict"].capitalize()
            words = f"This reading gives {ours}, and the paper {paper}. Does the claim hold? {verdict}."
            return Frame(pixels(picked.index[0]), words)

        menus = {
            choice: Control(choice, self._options(choice), start, menu=True)
            for choice, start in self.main.items()
        }
        Explorer(draw, ALT, **menus).show(self.interactive, name)

    def _options(self, choice: str) -> list[Any]:
        return self.table[choice].unique().tolist()

    @styled
    def _draw(self, effects: pd.DataFrame) -> Figure:
        options = [(choice, option) for choice in self.main for option in self._options(choice)]
        heights = [EFFECT_INCHES, ROW_INCHES * len(options)]
        figure = new_figure(effects["data"][0], (10, min(sum(heights) + 0.5, SLIDE_INCHES)))
        top, bottom = figure.subplots(2, sharex=True, height_ratios=heights)
        _draw_effects(top, effects, rows(effects, **self.main))
        for place, (choice, option) in enumerate(options):
            taken = rows(effects, **{choice: option}).index
            if list(self.main).index(choice) % 2 == 0:
                bottom.axhspan(place - 0.5, place + 0.5, color="#F0F0F0", lw=0)
            bottom.plot(taken, [place] * len(taken), "s", color=BLACK, ms=7)
        bottom.set_yticks(range(len(options)), [f"{choice}: {option}" for choice, option in options])
        bottom.set(xticks=[], xlim=(-0.5, len(effects) - 0.5), ylim=(len(options) - 0.5, -0.5))
        bottom.tick_params(left=False)
        bottom.spines[:].set_visible(False)
        return figure


def _draw_effects(axes: Axes, effects: pd.DataFrame, main: pd.DataFrame) -> None:
    axes.axhline(0, color=GREY, lw=0.8)
    axes.vlines(effects.index, effects["low"], effects["high"], color=BLUE)
    axes.plot(effects["effect"], "o", color=BLUE, label="with 95% interval")
    axes.plot(main["effect"], "o", color=BLACK, mfc="none", ms=14, mew=1.5, label="our reading")
    if not np.isnan(effects["printed"][0]):
        axes.axhline(effects["printed"][0], color=VERMILION, ls="--", label="the paper")
    axes.set(ylabel=effects["unit"][0], title=effects["claim"][0])
    axes.legend(loc="center right", bbox_to_anchor=(-0.09, 0.5), handlelength=1.4)
