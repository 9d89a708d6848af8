"""Accuracy against the number of electrodes, with intervals and chance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from ..evaluation.folds import summarise
from .style import COLOURS, LABELS, mark_chance, new_figure, styled

BASELINE_MARKERS = {"c3_cz_c4": "^", "motor": "s"}


def count_axis(axes: Axes, counts: Sequence[float]) -> None:
    """A logarithmic axis of channel counts, which gives the small ones room."""
    low, high = min(counts), max(counts)
    ticks = [tick for tick in (1, 2, 3, 4, 6, 8, 12, 16, 22, 32, 64, 118, 256, 512) if low <= tick <= high]
    axes.set(xscale="log", xlim=(low / 1.15, high * 1.15), xlabel="electrodes kept")
    axes.set_xticks(ticks, [str(tick) for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())


def draw_accuracy_curves(
    axes: Axes, table: pd.DataFrame, methods: Sequence[str], bands: Sequence[str]
) -> None:
    """Draw `compare_selectors` rows; the methods in `bands` get their 95% interval."""
    summary = summarise(table, "method", "n_channels")
    for method in methods:
        rows = summary[summary["method"] == method].sort_values("n_channels")
        look: dict[str, Any] = {
            "color": COLOURS[method],
            "lw": 3 if method in bands else 1.6,
            "zorder": 3 + (method in bands),
        }
        axes.plot(rows["n_channels"], rows["accuracy"], marker="o", ms=4, label=LABELS[method], **look)
        if method in bands:
            axes.fill_between(
                rows["n_channels"], rows["low"], rows["high"], color=COLOURS[method], alpha=0.13, lw=0
            )
    for method, marker in BASELINE_MARKERS.items():
        rows = summary[summary["method"] == method]
        if len(rows):
            look = {"color": COLOURS[method], "marker": marker, "s": 90, "edgecolors": "black", "zorder": 5}
            axes.scatter(rows["n_channels"], rows["accuracy"], label=LABELS[method], **look)
    everything = summary.loc[summary["method"] == "all", "accuracy"].mean()
    axes.axhline(everything, color=COLOURS["all"], ls="--", lw=1.5, label=LABELS["all"])
    chance = summary["chance"].mean()
    mark_chance(axes, chance)
    count_axis(axes, summary.loc[summary["method"] != "all", "n_channels"].tolist())
    axes.set(ylabel="held-out accuracy (%)", ylim=(max(0, min(chance, summary["accuracy"].min()) - 8), 101))


@styled
def accuracy_against_count(
    panels: dict[str, pd.DataFrame], methods: Sequence[str], source: str, bands: Sequence[str]
) -> Figure:
    """One panel for each title and table of `compare_selectors` rows."""
    figure = new_figure(source, (10, 4.8))
    for axes, (title, table) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        draw_accuracy_curves(axes, table, methods, bands)
        axes.set_title(title)
    axes.legend(loc="center left", bbox_to_anchor=(1.01, 0.5), title="band: 95% interval", title_fontsize=10)
    return figure
