"""The figures of the notebook on choosing electrodes."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

import mne
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...evaluation.folds import gain, rows
from ...methods._core.covariances import restrict
from ...methods._core.riemann import distance
from ...plots.curves import count_axis
from ...plots.differences import by_source, data_names
from ...plots.display import titled
from ...plots.scalp import draw_montage
from ...plots.style import COLOURS, GREY, LABELS, mark_chance, new_figure, styled
from .protocol import AT_EVERY_COUNT

WAYS = {"same_day": "its own day", "as_is": "the other day", "adapted": "the other day,\nadapted"}
N_LOTS = 20


@styled
def elimination(means: np.ndarray, ranking: np.ndarray, budget: int, info: mne.Info) -> Figure:
    """The distance between two class `means` as the last of `ranking` go, and the cap at the `budget`."""
    figure = new_figure(info["description"], (10, 4.2))
    axes, cap = figure.subplots(1, 2, width_ratios=[1.25, 1])
    counts = np.arange(1, len(ranking) + 1)

    def distances(order: np.ndarray) -> list[float]:
        return [distance(*restrict(means, order[:count])) for count in counts]

    rng = np.random.default_rng(0)
    by_lot = np.mean([distances(rng.permutation(ranking)) for _ in range(N_LOTS)], axis=0)
    axes.plot(
        counts, distances(ranking), "o-", ms=4, color=COLOURS["auto"], label="the least missed goes first"
    )
    axes.plot(counts, by_lot, ":", color=COLOURS["random"], label=f"by lot (mean of {N_LOTS})")
    axes.axvline(budget, color=GREY, lw=1)
    count_axis(axes, counts.tolist())
    axes.set(ylabel="distance between the classes", ylim=(0, None), title="On the training trials")
    axes.legend(loc="lower right")
    draw_montage(
        cap, np.isin(np.arange(len(info["ch_names"])), ranking[:budget]), info, "Left at the grey line"
    )
    alt = "The distance between the classes against the electrodes left, and the cap with the last few."
    return titled(figure, alt, "electrodes_fig1_elimination")


@styled
def accuracy_by_count(budgets: pd.DataFrame, methods: Sequence[str] = tuple(AT_EVERY_COUNT)) -> Figure:
    """Each method's mean accuracy against the electrodes kept; a panel for each source."""
    groups = by_source(budgets)
    figure = new_figure(data_names(budgets), (11, 4.8))
    grid = figure.subplots(1, len(groups), squeeze=False)[0]
    for axes, (source, group) in zip(grid, groups, strict=True):
        means = group.pivot_table("accuracy", "n_channels", "method")
        for method in methods:
            width, style = 3 if method == methods[0] else 1.4, ":" if method == "random" else "-"
            axes.plot(means[method].dropna(), style, color=COLOURS[method], lw=width, label=LABELS[method])
        if "motor" in means:
            axes.plot(
                means["motor"].dropna(), "s", color=COLOURS["motor"], mec="black", label=LABELS["motor"]
            )
        axes.axhline(group["baseline"].mean(), color=COLOURS["all"], ls="--", lw=1, label=LABELS["all"])
        mark_chance(axes, group["chance"].mean())
        count_axis(axes, means.index.tolist())
        ticks = 2 ** np.arange(int(np.log2(means.index.max())) + 1)  # the panels are narrow
        axes.set_xticks(ticks, map(str, ticks))
        axes.set_title(_in_lines(source), size=10.5)
    grid[0].set_ylabel("mean held-out accuracy (%)")
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return titled(
        figure, "Accuracy against the number of electrodes, for each selector.", "electrodes_fig2_accuracy"
    )


@styled
def second_day(days: pd.DataFrame, method: str = "auto") -> Figure:
    """Each person on the training day, on the other day, and after adapting.

    Sources with only one sitting are drawn if no other has two days.
    """
    days = rows(days, method=method)
    days = rows(days, has_days=True) if days["has_days"].any() else days
    groups = by_source(days)
    figure = new_figure(data_names(days), (min(11, 2 + 5.5 * len(groups)), 5))
    grid = figure.subplots(1, len(groups), squeeze=False, sharey=True)[0]
    for axes, (source, group) in zip(grid, groups, strict=True):
        _draw_days(axes, group, COLOURS[method])
        axes.set_title(_in_lines(source), size=10.5)
    grid[0].set_ylabel("held-out accuracy (%)\n(thin: each person)")
    alt = "Each person's accuracy on the day of training, on the other day, and there after adapting."
    return titled(figure, alt, "electrodes_fig5_second_day")


def _draw_days(axes: Axes, group: pd.DataFrame, colour: str) -> None:
    ways = [way for way in WAYS if way in set(group["way"])]
    people = group.pivot_table("accuracy", "way", "subject").loc[ways].to_numpy()
    axes.plot(people, "o-", color=colour, lw=0.8, ms=3, alpha=0.35)
    axes.plot(people.mean(axis=1), "o-", color=colour, lw=3, ms=8)
    mark_chance(axes, group["chance"].mean())
    for place, (before, after) in enumerate(zip(ways, ways[1:], strict=False)):
        change = gain(rows(group, way=after), rows(group, way=before))
        axes.text(place + 0.5, 106, f"{change:+z.1f}", ha="center", va="top", size=10.5)
    names = [WAYS[way] if group["has_days"].all() else WAYS[way].replace("day", "half") for way in ways]
    axes.set_xticks(range(len(ways)), names)
    axes.set(xlim=(-0.25, len(ways) - 0.7), ylim=(min(people.min(), group["chance"].mean()) - 5, 107))
    axes.set_xlabel("at the top: paired change, with its 95% interval")


def _in_lines(source: str) -> str:
    return textwrap.fill(source, 36)
