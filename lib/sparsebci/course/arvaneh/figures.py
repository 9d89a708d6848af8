"""The figures of Arvaneh's notebook."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...evaluation.folds import rows
from ...evaluation.statistics import accuracy_interval
from ...io.channels import on_motor_strip
from ...methods.selection import apply_criterion
from ...plots.curves import selectors_by_source
from ...plots.differences import by_source, data_names
from ...plots.display import titled
from ...plots.filters import Map, scalp_maps
from ...plots.style import BLACK, BLUE, COLOURS, GREY, mark_chance, new_figure, styled
from .claims import RIVALS
from .protocol import COLUMNS
from .tables import printed_for

# The people of the paper's own figures.
IN_FIG_2 = ("A01", "A09", "aa", "aw")
IN_FIGS_3_AND_4 = ("A04", "A06", "A08", "aw", "ay")
MOST_ROWS = 5
MARKS = {"scsp1": ("SCSP1", "^", BLACK), "scsp2": ("SCSP2", "o", BLUE)}


def _people(results: pd.DataFrame, wanted: Sequence[str], most: int) -> list[tuple[str, str, pd.DataFrame]]:
    """Source, name and rows of those `wanted`, or of a source's first person if it has none of them."""
    people = []
    for source, group in by_source(results):
        names = [name for name in wanted if name in set(group["subject"])] or group["subject"].unique()[:1]
        people += [(source, name, rows(group, subject=name)) for name in names]
    return people[:most]


def _title(source: str, subject: str) -> str:
    run, colon, _ = source.partition(":")
    return f"{subject} ({run.lower()})" if colon else subject


@styled
def choice_of_r(results: pd.DataFrame, source: str | None = None) -> Figure:
    """Fig. 2, from `two_criteria`: training accuracy above electrode count, a column for each person."""
    people = _people(results, IN_FIG_2, most=4)
    figure = new_figure(source or data_names(results), (11, 5.6))
    grid = figure.subplots(2, len(people), sharex=True, squeeze=False, height_ratios=[3, 2])
    for (top, bottom), (label, subject, own) in zip(grid.T, people, strict=True):
        _draw_choice(top, bottom, own.set_index("method"))
        top.set_title(_title(label, subject))
    grid[0, 0].set_ylabel("accuracy within\nthe training set (%)")
    grid[1, 0].set_ylabel("electrodes kept")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    alt = "Training accuracy and electrode count against r, with both choices."
    return titled(figure, alt, "arvaneh_fig2_choice_of_r")


def _draw_choice(top: Axes, bottom: Axes, methods: pd.DataFrame) -> None:
    sets = pd.DataFrame(methods.loc["scsp1", "candidates"], columns=["count", "accuracy", "r"])
    path = sets[sets["r"] > 0].groupby("r").last()  # an r's own set follows those cut from it
    top.plot(path["accuracy"], color=COLOURS["arvaneh"], label="kept electrodes")
    bottom.plot(path["count"], color=COLOURS["arvaneh"])
    everything = sets["accuracy"].iloc[-1]
    top.axhline(everything, color=COLOURS["all"], ls="--", lw=1.2, label="all channels")
    for criterion, (label, marker, colour) in zip(["best", "fewest"], MARKS.values(), strict=True):
        chosen = sets.iloc[
            apply_criterion(criterion, sets["count"].tolist(), sets["accuracy"].tolist(), everything)
        ]
        look: dict[str, Any] = {
            "marker": marker,
            "color": colour,
            "ms": 10,
            "mfc": "none",
            "mew": 2,
            "ls": "",
        }
        r = max(chosen["r"], path.index.min())  # a log axis has no 0
        top.plot(r, chosen["accuracy"], label=label, **look)
        bottom.plot(r, chosen["count"], **look)
    mark_chance(top, methods["chance"].iloc[0])
    top.set(ylim=(min(40, sets["accuracy"].min() - 3), 103))
    bottom.set(xlabel="r", xscale="log", ylim=(0, None))
    bottom.set_xticks([0.001, 0.01, 0.1, 1], ["0.001", "0.01", "0.1", "1"])


@styled
def beside_the_paper(results: pd.DataFrame) -> Figure | None:
    """Table III or IV as dots, ours over the printed ones; None if nobody is the paper's own."""
    source, group = max(by_source(results), key=lambda each: len(printed_for(each[1])))
    printed = printed_for(group)
    if printed.empty:
        return None
    figure = new_figure(source, (11, 1.8 + 0.36 * len(printed)))
    grid, places = figure.subplots(1, len(COLUMNS), sharex=True, sharey=True), np.arange(len(printed))
    for axes, (method, title) in zip(grid, COLUMNS.items(), strict=True):
        own = rows(group, method=method).set_index("subject").loc[printed.index]
        value, low, high = np.transpose(list(map(accuracy_interval, own["accuracy"], own["n_trials"])))
        axes.axvline(own["chance"].mean(), color=GREY, ls=":", label="chance")
        ours: dict[str, Any] = {
            "fmt": "o",
            "color": COLOURS["arvaneh"],
            "label": "ours, with its 95% interval",
        }
        axes.errorbar(value, places, xerr=[value - low, high - value], **ours)
        axes.plot(printed[method], places, "D", color=BLACK, mfc="none", mew=1.5, label="the paper's")
        axes.set(title=title, xlabel="accuracy (%)")
    grid[0].set_yticks(places, printed.index)
    grid[0].invert_yaxis()
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return titled(figure, "Each person's accuracy, ours beside the paper's.", "arvaneh_table3")


def _maps(title: str, results: pd.DataFrame, info: mne.Info) -> list[Map]:
    weights = results.set_index("method")["filters"]
    return [
        Map(f"{title}\n{name} filter {side + 1}", np.array(weights[method][side]), info, method == "scsp1")
        for method, name in [("all", "CSP"), ("scsp1", "SCSP1")]
        for side in (0, 1)
    ]


def filters(results: pd.DataFrame, caps: Mapping[tuple[str, str], mne.Info]) -> Figure:
    """Figs. 3 and 4, from `two_criteria`: CSP's and SCSP1's filters, a row for each person.

    They are the paper's own people where a source has them. Otherwise the figure says how it chose.
    """
    maps, notes = [], []
    for source, group in by_source(results):
        names = [name for name in IN_FIGS_3_AND_4 if name in set(group["subject"])]
        if not names:
            sparse = rows(group, method="scsp1").sort_values("accuracy", ascending=False, kind="stable")
            like = [
                row.subject
                for row in sparse.itertuples()
                if like_fig_4(row.filters, caps[source, row.subject])
            ]
            names = like[:1] or sparse["subject"].tolist()[:1]
            notes += [_how_chosen(names[0], len(like), len(sparse))] * (len(sparse) > 1)
        maps += [_maps(_title(source, name), rows(group, subject=name), caps[source, name]) for name in names]
    figure = scalp_maps(maps[:MOST_ROWS], data_names(results))
    if notes:
        figure.suptitle("\n".join(notes), size=11)
    return titled(figure, "Scalp maps of CSP's and SCSP1's two filters.", "arvaneh_fig3_fig4_filters")


def like_fig_4(weights: Sequence[Sequence[float]], info: mne.Info) -> bool:
    """Whether both filters have their largest weight on the motor strip."""
    return bool(on_motor_strip(info["ch_names"])[np.abs(weights).argmax(axis=1)].all())


def _how_chosen(name: str, n_like: int, n_people: int) -> str:
    return (
        f"{name} stands in for Fig. 4. Both SCSP1 filters peak on the motor strip in {n_like} of that set's "
        f"{n_people} people,\nand {name} is the most accurate of {'those' if n_like else 'all'}."
    )


def filter_maps(results: pd.DataFrame, infos: Mapping[str, mne.Info], source: str) -> Figure:
    """The same for everyone in `results`."""
    people = results.groupby("subject", sort=False)
    return scalp_maps([_maps(subject, own, infos[subject]) for subject, own in people], source)


def penalties(table: pd.DataFrame) -> Figure:
    """Fig. 1, from `compare_selectors`."""
    alt = "Accuracy against electrode count for both penalties, and their difference."
    return titled(selectors_by_source(table, ["arvaneh", "arvaneh_l1"]), alt, "arvaneh_fig1_penalties")


def selectors(table: pd.DataFrame) -> Figure:
    """Figs. 5 and 6, from `compare_selectors`."""
    alt = "Accuracy against electrode count for seven selectors, and SCSP's lead over each rival."
    figure = selectors_by_source(table, ["arvaneh", *RIVALS, "random"])
    return titled(figure, alt, "arvaneh_fig5_fig6_selectors")
