"""The figures of Yong's notebook."""

from __future__ import annotations

import pandas as pd
from matplotlib.figure import Figure

from ..evaluation.folds import summarise
from .style import CLASS_COLOURS, COLOURS, GREY, mark_chance, new_figure, styled


@styled
def erd_time_course(curves: pd.DataFrame, source: str) -> Figure:
    """Fig. 2, from `evaluation.yong.erd_time_course`."""
    figure = new_figure(source, (9, 4))
    axes = figure.subplots()
    for index, (label, rows) in enumerate(curves.groupby("label", sort=False)):
        colour = CLASS_COLOURS[index % len(CLASS_COLOURS)]
        axes.plot(rows["time"], rows["change"], color=colour, label=f"class {index + 1}: {label}")
        low, high = rows["change"] - rows["error"], rows["change"] + rows["error"]
        axes.fill_between(rows["time"], low, high, color=colour, alpha=0.18, lw=0)
    axes.axhline(0, color=GREY, lw=0.8)
    axes.axvline(0, color=GREY, lw=0.8)
    axes.set(xlabel="time from the cue (s)", ylabel="change in power (%)")
    axes.set_title("The sparse filter's output on held-out trials (bands: 95% interval)")
    axes.legend()
    return figure


@styled
def rho_trade_off(sweep: pd.DataFrame, source: str) -> Figure:
    """Accuracy and electrode count against rho, with the control and the second filter."""
    figure = new_figure(source, (10, 4.6))
    accuracy, count = figure.subplots(1, 2)
    summary = summarise(sweep.dropna(subset="value"), "method", "value")
    lines = {
        "yong": ("sparse filter (band: 95%)", COLOURS["yong"], "-"),
        "second": ("second filter", COLOURS["yong"], ":"),
        "csp_weights": ("as many largest CSP weights", COLOURS["csp_weights"], "-"),
    }
    for method, (label, colour, dashes) in lines.items():
        rows = summary[summary["method"] == method]
        accuracy.plot(rows["value"], rows["accuracy"], dashes, color=colour, label=label)
        if method == "yong":
            accuracy.fill_between(rows["value"], rows["low"], rows["high"], color=colour, alpha=0.15, lw=0)
    mark_chance(accuracy, summary["chance"].mean())
    accuracy.set(xlabel="ρ (0 is CSP)", ylabel="cross-validated accuracy (%)", title="What sparsity costs")
    accuracy.set_ylim(min(42, summary["accuracy"].min() - 5), 100)
    counts = sweep[sweep["method"] == "yong"].pivot_table("n_channels", "value", "subject")
    count.plot(counts, color=COLOURS["yong"], lw=0.8, alpha=0.4)
    count.plot(counts.mean(axis=1), color=COLOURS["yong"], lw=3)
    count.set(
        xlabel="ρ (0 is CSP)",
        ylabel="electrodes kept",
        ylim=(0, None),
        title="What it saves (thin: each subject)",
    )
    figure.legend(loc="outside upper center", ncols=3)
    return figure
