"""Comparisons of methods: mean accuracies, and paired differences with their intervals.

People differ far more than methods do, so only the differences get bands.
"""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ..evaluation.folds import gain, gains, rows, summarise
from .differences import by_source, data_names, draw_differences
from .display import titled
from .style import BLACK, COLOURS, LABELS, mark_chance, new_figure, styled

FEW = 8  # electrodes: up to here, selectors differ most
BASELINE_MARKERS = {"c3_cz_c4": "^", "motor": "s"}


def count_axis(axes: Axes, counts: Sequence[float]) -> None:
    """A logarithmic axis of channel counts, which gives the small ones room."""
    low, high = min(counts), max(counts)
    ticks = [tick for tick in (1, 2, 3, 4, 6, 8, 12, 16, 22, 32, 64, 118, 256, 512) if low <= tick <= high]
    axes.set(xscale="log", xlim=(low / 1.15, high * 1.15), xlabel="electrodes kept")
    axes.set_xticks(ticks, [str(tick) for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())


def draw_leads(axes: Axes, leads: pd.Series, colour: str) -> None:
    """`Estimate`s of a paired difference, as a curve over their index with a band."""
    leads = leads.sort_index()
    value, low, high = np.array(leads.tolist()).T
    axes.axhline(0, color=BLACK, lw=1)
    axes.plot(leads.index, value, marker="o" if len(leads) < 15 else None, ms=3, color=colour)
    axes.fill_between(leads.index, low, high, color=colour, alpha=0.2, lw=0)


def draw_estimates(axes: Axes, estimates: pd.DataFrame, linestyle: str = "none", prefix: str = "") -> None:
    """`Estimate`s as dots with bars: a place for each row, and a colour for each method in the columns."""
    shifts = 0.15 * (np.arange(estimates.shape[1]) - (estimates.shape[1] - 1) / 2)
    for shift, method in zip(shifts, estimates, strict=True):
        value, low, high = np.array(estimates[method].tolist()).T
        look: dict[str, Any] = {
            "color": COLOURS[method],
            "label": prefix + LABELS[method],
            "linestyle": linestyle,
        }
        axes.errorbar(
            np.arange(len(value)) + shift,
            value,
            [value - low, high - value],
            marker="o",
            elinewidth=1.2,
            **look,
        )
    axes.set_xticks(range(len(estimates)), estimates.index)
    axes.set_xlim(-0.5, len(estimates) - 0.3)


def _draw_means(axes: Axes, table: pd.DataFrame, methods: Sequence[str], main: str) -> None:
    summary = summarise(table, "method", "n_channels").sort_values("n_channels")
    for method in methods:
        own = rows(summary, method=method)
        look: dict[str, Any] = {
            "color": COLOURS[method],
            "lw": 3 if method == main else 1.4,
            "zorder": 3 + (method == main),
            "ls": "-." if method == "random" else "-",
        }
        axes.plot(own["n_channels"], own["accuracy"], marker="o", ms=4, label=LABELS[method], **look)
    for method, marker in BASELINE_MARKERS.items():
        if len(own := rows(summary, method=method)):
            look = {"color": COLOURS[method], "s": 90, "edgecolors": "black", "zorder": 5}
            axes.scatter(own["n_channels"], own["accuracy"], marker=marker, label=LABELS[method], **look)
    everything = rows(summary, method="all")["accuracy"].mean()
    axes.axhline(everything, color=COLOURS["all"], ls="--", lw=1.5, label=LABELS["all"])
    chance = summary["chance"].mean()
    mark_chance(axes, chance)
    count_axis(axes, summary.loc[summary["method"] != "all", "n_channels"].tolist())
    axes.set(ylabel="mean held-out accuracy (%)")
    axes.set_ylim(min(chance, summary["accuracy"].min()) - 4, summary["accuracy"].max() + 3)


@styled
def accuracy_against_count(
    panels: dict[str, pd.DataFrame], methods: Sequence[str], source: str, bands: Sequence[str]
) -> Figure:
    """For each titled `compare_selectors` table: means, and the lead of ``bands[0]`` with few electrodes."""
    main = bands[0]
    figure = new_figure(source, (11, 1.2 + 3.4 * len(panels)))
    grid = figure.subplots(len(panels), 2, squeeze=False, width_ratios=[3, 2])
    for (means, leads), (title, table) in zip(grid, panels.items(), strict=True):
        _draw_means(means, table, methods, main)
        means.set_title(title, size=12, weight="bold", loc="left")
        chosen = rows(table, method=list(methods))
        few = chosen[chosen["n_channels"] <= max(FEW, chosen["n_channels"].min())]
        draw_differences(leads, few, main, as_its_lead=True)
        leads.set_xlabel(
            f"lead of {LABELS[main]} up to {FEW} electrodes\n(points; dots: people; bar: 95% interval)"
        )
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure


def selectors_by_source(table: pd.DataFrame, methods: Sequence[str]) -> Figure:
    """`accuracy_against_count` with a row for each `source`, and the lead of the first method."""
    return accuracy_against_count(dict(by_source(table)), methods, data_names(table), methods[:1])


@styled
def lead_over_random(table: pd.DataFrame, method: str, name: str) -> Figure:
    """A method's paired lead over ``"random"`` against `n_channels`, a panel for each `source`."""
    groups = by_source(rows(table, method=[method, "random"]))
    figure = new_figure(data_names(pd.concat(dict(groups))), (min(11, 2 + 5 * len(groups)), 4.2))
    grid = figure.subplots(1, len(groups), sharey=True, squeeze=False)[0]
    for axes, (source, group) in zip(grid, groups, strict=True):
        leads = gains(group, "n_channels", method, ["random"])["random"]
        draw_leads(axes, leads, COLOURS[method])
        count_axis(axes, leads.index.tolist())
        axes.set_title(textwrap.fill(source, 112 // len(groups) - 4), size=11)
    grid[0].set_ylabel("lead over as many random electrodes\n(points; band: 95% interval)")
    return titled(figure, "The lead over as many random electrodes, against their number.", name)


@styled
def trade_off(path: pd.DataFrame, methods: Sequence[str], dense: float, source: str | None = None) -> Figure:
    """Against rho: each method's mean accuracy, the first's difference from CSP, and its electrodes.

    `dense` is the rho at which the first method is CSP. Each `source` in the table gets a row.
    """
    groups = [("", path)] if source else by_source(path)
    figure = new_figure(source or data_names(path), (11, 0.9 + 3.1 * len(groups)))
    grid = figure.subplots(len(groups), 3, squeeze=False)
    for panels, (title, group) in zip(grid, groups, strict=True):
        # The values crowd where the filter changes, so the axis spaces them evenly.
        values = sorted(set(rows(group, method=methods[0])["value"]))
        placed = rows(group, method=list(methods))
        placed = placed.assign(value=placed["value"].map(values.index))
        _draw_trade_off(panels, placed, methods, values.index(dense))
        ticks = _round_stops(values)
        for axes in panels:
            axes.set_xticks(ticks, [f"{values[tick]:g}" for tick in ticks])
            axes.set_xlabel(f"ρ ({dense:g} is CSP)")
        panels[1].set_title(title, size=12, weight="bold")
    if len(methods) > 1:
        figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def _round_stops(values: Sequence[float]) -> list[int]:
    """Indices of both ends, and near each third of the way of the value with the fewest digits."""
    last, reach = len(values) - 1, len(values) // 10
    thirds = [range(max(0, at - reach), at + reach + 1) for at in (last // 3, 2 * last // 3)]
    return sorted({0, last, *(min(near, key=lambda at: len(f"{values[at]:g}")) for near in thirds)})


def _draw_trade_off(panels: Sequence[Axes], path: pd.DataFrame, methods: Sequence[str], dense: int) -> None:
    accuracy, change, count = panels
    means, chance = path.pivot_table("accuracy", "value", "method"), path["chance"].mean()
    for method in methods:
        accuracy.plot(means[method].dropna(), color=COLOURS[method], label=LABELS[method])
    mark_chance(accuracy, chance)
    accuracy.set(ylabel="held-out accuracy (%)", ylim=(min(means.min(axis=None), chance) - 4, None))
    own, colour = rows(path, method=methods[0]), COLOURS[methods[0]]
    leads = {value: gain(each, rows(own, value=dense)) for value, each in own.groupby("value")}
    draw_leads(change, pd.Series(leads), colour)
    change.set(ylabel="points against CSP\n(band: 95% interval)")
    counts = own.pivot_table("n_channels", "value", "subject")
    count.plot(counts, color=colour, lw=0.8, alpha=0.3)
    count.plot(counts.mean(axis=1), color=colour, lw=3)
    count.set(ylabel="electrodes kept\n(thin: each person)", ylim=(0, None))
