"""The figures of Yong's notebook."""

from __future__ import annotations

import mne
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...methods.yong import YongSCSP
from ...plots.curves import trade_off
from ...plots.display import titled
from ...plots.scalp import add_colour_bar, draw_map, draw_stems
from ...plots.style import CLASS_COLOURS, COLOURS, GREY, new_figure, styled


@styled
def erd_time_course(curves: pd.DataFrame, source: str) -> Figure:
    """Fig. 2, from `protocol.erd_time_course`."""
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
    return titled(figure, "The filtered power of each class over time.", "yong_fig2_erd")


def rho_trade_off(sweep: pd.DataFrame, source: str | None = None) -> Figure:
    """`trade_off` from `rho_sweep`, with the control and the second filter."""
    figure = trade_off(sweep, ["yong", "second", "csp_weights"], 0, source)
    alt = "Mean accuracy, its paired difference from CSP, and the electrode count, against rho."
    return titled(figure, alt, "yong_rho_trade_off")


@styled
def weights(dense: YongSCSP, sparse: YongSCSP, info: mne.Info) -> Figure:
    """Fig. 1: each of two fitted filters as stems and on the scalp, with its pattern."""
    figure = new_figure(info["description"], (11, 6))
    grid = figure.subplots(2, 3, width_ratios=[2, 1, 1])
    for (stems, *maps), fit, colour in zip(grid, (dense, sparse), ("csp", "yong"), strict=True):
        sign = np.copysign(1, fit.patterns_[0] @ sparse.patterns_[0])  # it means nothing, so let them agree
        filter_, pattern = (sign * row / np.abs(row).max() for row in (fit.filters_[0], fit.patterns_[0]))
        draw_stems(stems, filter_, info["ch_names"], COLOURS[colour])
        name = f"Sparse CSP, ρ = {fit.rho_:g}" if fit.rho_ else "CSP"
        stems.set(title=f"{name}: {fit.support_.sum()} of {len(filter_)} weights", ylabel="weight / largest")
        draw_map(maps[0], filter_, info, "filter", kept=fit.support_ if fit.rho_ else None)
        image = draw_map(maps[1], pattern, info, "pattern")
    add_colour_bar(image, grid[:, 1:], "value / largest")
    return titled(
        figure, "CSP's weights above sparse CSP's few, as stems and scalp maps.", "yong_fig1_weights"
    )
