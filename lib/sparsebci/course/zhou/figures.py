"""The figures of Zhou's notebook."""

from __future__ import annotations

import mne
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...methods.zhou import SDPCSP
from ...plots.curves import selectors_by_source, trade_off
from ...plots.differences import by_source
from ...plots.display import titled
from ...plots.scalp import draw_montage, draw_stems
from ...plots.style import COLOURS, GREY, MAP_COLOURS, VERMILION, new_figure, styled
from .claims import RIVALS


def _draw_montages(grid: np.ndarray, filters: np.ndarray, info: mne.Info) -> None:
    masks = {
        "Filter 1 uses": filters[0] != 0,
        "Filter 2 uses": filters[1] != 0,
        "The montage keeps": filters.any(axis=0),
    }
    for axes, (title, mask) in zip(grid, masks.items(), strict=True):
        draw_montage(axes, mask, info, f"{title} {mask.sum()}")


@styled
def selection_process(filters: np.ndarray, info: mne.Info) -> Figure:
    """Each filter's electrodes, and their union: the montage."""
    figure = new_figure(info["description"], (10, 4.2))
    _draw_montages(figure.subplots(1, 3), filters, info)
    return figure


@styled
def filters_and_montage(dense: SDPCSP, sparse: SDPCSP, info: mne.Info) -> Figure:
    """Figs. 1 to 3: two fits' filters as stems, above the electrodes that the second leaves."""
    figure = new_figure(info["description"], (10, 8))
    grid = figure.add_gridspec(2, 1, height_ratios=[4, 3])
    stems = grid[0].subgridspec(2, 2).subplots(sharex=True, sharey=True, squeeze=False)
    for panels, fit, key in zip(stems, (dense, sparse), ("csp", "sdp"), strict=True):
        for side, (axes, weights) in enumerate(zip(panels, fit.filters_, strict=True), 1):
            draw_stems(axes, weights / np.abs(weights).max(), info["ch_names"], COLOURS[key])
            axes.set_title(
                f"ρ = {fit.rho:g}, filter {side}: {np.count_nonzero(weights)} of {len(weights)} weights"
            )
            axes.set(ylabel="weight / largest", ylim=(-1.35, 1.35))
            axes.label_outer()
    _draw_montages(grid[1].subgridspec(1, 3).subplots(squeeze=False)[0], sparse.filters_, info)
    alt = "Stems of CSP's two filters and of the two sparse ones, and the electrodes that these use."
    return titled(figure, alt, "zhou_fig1_fig2_fig3_montage")


@styled
def lifted_matrix(matrix: np.ndarray, info: mne.Info, rho: float) -> Figure:
    """W among its heaviest channels, and its eigenvalues."""
    figure = new_figure(info["description"], (10, 4.6))
    picture, spectrum = figure.subplots(1, 2, width_ratios=[3, 2])
    shown = np.argsort(-np.diag(matrix), kind="stable")[:12]
    names, limit = [info["ch_names"][index] for index in shown], np.abs(matrix).max()
    image = picture.imshow(matrix[np.ix_(shown, shown)], cmap=MAP_COLOURS, vmin=-limit, vmax=limit)
    picture.set_xticks(range(len(names)), names, rotation=90)
    picture.set_yticks(range(len(names)), names)
    picture.set_title(f"W at ρ = {rho:g}: its {len(names)} heaviest channels")
    figure.colorbar(image, label="entry of W")
    values = np.linalg.eigvalsh(matrix)[::-1][:5]
    spectrum.bar_label(
        spectrum.bar(range(1, len(values) + 1), values, color=COLOURS["sdp"]),
        fmt=lambda value: f"{abs(value):.2f}",
    )
    spectrum.set(
        xlabel="eigenvalue, largest first", ylabel="share of the trace", ylim=(0, 1.08), title="Rank one?"
    )
    return titled(figure, "The matrix W as a heat map, and its eigenvalues as bars.", "zhou_lifted_matrix")


@styled
def relaxation_quality(table: pd.DataFrame, source: str | None = None) -> Figure:
    """From `tightness`: who meets the bound, and how far our filter is from the certified limit."""
    if source is None:  # the largest group, as pooling would mix simulated and real people
        source, table = max(by_source(table), key=lambda each: len(each[1]))
    figure = new_figure(source, (10, 4.4))
    bound, gap = figure.subplots(1, 2)
    span = [table["rho"].min(), 1]
    bound.plot(span, span, color=GREY, lw=1, label="the bound")
    bound.scatter(
        table["rho"], table["textbook_share"], marker="x", color=VERMILION, label="W's leading eigenvector"
    )
    bound.scatter(table["rho"], table["share"], s=18, color=COLOURS["sdp"], label="our filter", zorder=3)
    bound.set(xlabel="ρ", ylabel="share of CSP's variance ratio", title="Below the line breaks the bound")
    excess = 100 * (table["reached"] / table["lower_bound"] - 1)
    for label, rows, face in [
        ("W of rank one", table["rank"] == 1, COLOURS["sdp"]),
        ("higher rank", table["rank"] > 1, "none"),
    ]:
        gap.scatter(
            table.loc[rows, "rho"], excess[rows], facecolors=face, edgecolors=COLOURS["sdp"], label=label
        )
    gap.set(xlabel="ρ", ylabel="‖w‖₁² above the lower bound (%)", title="At 0 the filter is provably optimal")
    figure.legend(loc="outside upper center", ncols=5, columnspacing=1, handletextpad=0.3)
    alt = "The share of the ratio kept by each way back to a filter, and our filter's gap."
    return titled(figure, alt, "zhou_tightness")


def effect_of_rho(path: pd.DataFrame, source: str | None = None) -> Figure:
    """Fig. 4, from `along_rho` or `sparsity_path`."""
    figure = trade_off(path if "method" in path else path.assign(method="sdp"), ["sdp"], 1, source)
    alt = "Mean accuracy, its paired difference from CSP, and the electrode count, against rho."
    return titled(figure, alt, "zhou_fig4_effect_of_rho")


def selectors(table: pd.DataFrame) -> Figure:
    """Fig. 5, from `compare_selectors`."""
    alt = "Accuracy against electrode count for five selectors, and Zhou's lead over each rival."
    return titled(selectors_by_source(table, ["sdp", *RIVALS, "random"]), alt, "zhou_fig5_accuracy")
