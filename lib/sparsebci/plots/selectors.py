"""Selectors side by side, for an electrode budget."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import mne
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..evaluation.folds import summarise
from ..evaluation.statistics import Estimate
from .explorer import Control, Explorer, Frame
from .scalp import HALO, cap_layout, draw_montage
from .style import COLOURS, GREY, LABELS, new_figure, styled


@styled
def montages(masks: Mapping[str, np.ndarray], info: mne.Info) -> Figure:
    """A cap for each title and mask of kept electrodes."""
    figure = new_figure(info["description"], (10, 4.2))
    for axes, (title, mask) in zip(
        figure.subplots(1, len(masks), squeeze=False)[0], masks.items(), strict=True
    ):
        draw_montage(axes, mask, info, title)
    return figure


def budget_explorer(
    table: pd.DataFrame, infos: Mapping[str, mne.Info], methods: Sequence[str], source: str
) -> Explorer:
    """A slider over the counts of a `compare_selectors` table, with menus for the map."""
    summary = summarise(table, "method", "n_channels")
    everything = summary.loc[summary["method"] == "all", "accuracy"].mean()
    chance = summary["chance"].mean()

    def draw(count: int, method: str, subject: str) -> Frame:
        key = next(key for key in methods if LABELS[key] == method)
        rows = summary[summary["n_channels"] == count].set_index("method").loc[list(methods)]
        figure = new_figure(source, (10, 4.6), fixed=True)
        bars, cap = figure.add_axes((0.19, 0.17, 0.36, 0.74)), figure.add_axes((0.58, 0.08, 0.41, 0.83))
        places, colours = np.arange(len(methods)), [COLOURS[each] for each in methods]
        bars.hlines(places, rows["low"], rows["high"], colors=colours)
        bars.scatter(rows["accuracy"], places, c=colours, s=60, zorder=3)
        bars.axvline(everything, color=COLOURS["all"], ls="--", lw=1.2)
        bars.axvline(chance, color=GREY, ls=":", lw=1.5)
        bars.set_yticks(places, [LABELS[each] for each in methods])
        bars.set(
            xlim=(max(0, chance - 20), 100),
            ylim=(len(methods) - 0.5, -0.5),
            xlabel="accuracy (%), 95% interval",
        )
        bars.set_title("Dotted: chance. Dashed: all channels", y=1)

        own = table[(table["subject"] == subject) & (table["method"] == key)]
        frequency = np.array(own.loc[(own["n_channels"] - count).abs().idxmin(), "frequency"])
        names, layout = infos[subject]["ch_names"], cap_layout(infos[subject])
        cap.set_title(f"{subject}: how often chosen (area)", y=1)
        if layout is None:
            cap.bar(range(len(names)), frequency, color=COLOURS[key])
        else:
            turn = np.linspace(0, 2 * np.pi, 90)
            cap.plot(np.cos(turn), np.sin(turn), "k", [-0.12, 0, 0.12], [1, 1.12, 1], "k", lw=1)
            cap.scatter(layout[:, 0], layout[:, 1], s=4, color=GREY)
            cap.scatter(layout[:, 0], layout[:, 1], s=300 * frequency, color=COLOURS[key], alpha=0.6, lw=0)
            for index in np.flatnonzero((frequency > 0.5) & ~np.isnan(layout[:, 0])):
                cap.text(
                    layout[index, 0],
                    layout[index, 1],
                    names[index],
                    size=9,
                    ha="center",
                    va="center",
                    path_effects=HALO,
                )
            cap.set(aspect=1, xlim=(-1.15, 1.15), ylim=(-1.1, 1.2))
            cap.axis("off")
        score = Estimate(*rows.loc[key, ["accuracy", "low", "high"]])
        usual = ", ".join(names[index] for index in np.flatnonzero(frequency > 0.5)) or "no electrode"
        return Frame(
            figure,
            f"With {count} electrodes, {method} scores {score}%. For {subject}, most folds chose {usual}.",
        )

    return Explorer(
        draw,
        "Each selector's accuracy at one budget, beside a cap with the electrodes that one of them chose.",
        count=Control(
            "electrodes", sorted(set(summary.loc[summary["method"] == methods[0], "n_channels"])), 8
        ),
        method=Control("map of", [LABELS[key] for key in methods], menu=True),
        subject=Control("subject", list(dict.fromkeys(table["subject"])), menu=True),
    )
