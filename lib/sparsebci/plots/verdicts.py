"""Verdicts for reading: a line a claim, as text and as a figure."""

from __future__ import annotations

import json
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import blended_transform_factory

from ..evaluation.verdicts import CANT_TELL, NO, NO_LEAD, NOT_REPRODUCED, REPRODUCED, SMALLER, YES
from .display import as_html, publish, table_html, titled
from .style import BLACK, BLUE, GREEN, GREY, VERMILION, new_figure, styled

VERDICT_COLOURS = {REPRODUCED: GREEN, YES: GREEN, SMALLER: BLUE, CANT_TELL: "#666666"}
VERDICT_COLOURS |= dict.fromkeys([NOT_REPRODUCED, NO_LEAD, NO], VERMILION)
WIDEST_EFFECT = 25  # points; a longer axis would crush the differences in accuracy


def in_words(verdicts: pd.DataFrame) -> pd.DataFrame:
    """Rows from `assess_all` as text. Under each come the estimates that stand beside it."""
    lines = []
    for row in verdicts.itertuples():
        doing = row.control if isinstance(row.control, str) else ""
        lines.append((row.claim, papers_figure(row), our_figure(row), verdict_text(row), doing))
        lines += [(f"↳ {label}", "", _estimate(*values), "", "") for label, *values in row.beside]
    columns = ["claim", "paper", "ours [95% interval]", "verdict", "the method's doing?"]
    table = pd.DataFrame(lines, columns=columns)
    if (verdicts["asked_by"] == "us").all():
        return table.iloc[:, [0, 2, 3]].rename(columns={"claim": "our question", "verdict": "answer"})
    return table


def by_asker(verdicts: pd.DataFrame) -> list[pd.DataFrame]:
    """`in_words` for the paper's claims, and apart from them for our questions."""
    return [in_words(group) for _, group in verdicts.groupby("asked_by")]


def verdict_text(row: Any) -> str:
    """A row's verdict, with the largest lead that its interval allows if that is not worth having."""
    if pd.isna(row.at_most):
        return row.verdict
    limit = f"{NO_LEAD}: {at_most(row)}"
    return limit if row.verdict in (NO_LEAD, NO) else f"{row.verdict}; {limit}"


def at_most(row: Any) -> str:
    """Rounded up, so that it stays true."""
    return f"at most {np.ceil(10 * row.at_most - 1e-6) / 10:z.1f} points"


def papers_figure(row: Any) -> str:
    """The paper's effect, or what it offers in its place."""
    return row.paper if pd.isna(row.printed) else f"{row.printed:+z.1f}{_kept(row.printed_kept)}"


def our_figure(row: Any, unit: str = "") -> str:
    """Our effect with its interval."""
    return _estimate(row.effect, row.low, row.high, row.bound, unit) + _kept(
        row.kept, row.kept_low, row.kept_high
    )


def _estimate(effect: float, low: float, high: float, bound: float = 0, unit: str = "") -> str:
    if pd.isna(low):
        return f"{effect:+z.1f}{unit}"
    # A second decimal where one would hide on which side of the bound the interval ends.
    form = "+.2f" if any(1e-6 < abs(end - bound) < 0.05 for end in (low, high)) else "+z.1f"
    return f"{effect:{form}}{unit} [{low:{form}}, {high:{form}}]"


def _kept(share: float, low: float = np.nan, high: float = np.nan) -> str:
    interval = "" if pd.isna(low) else f" [{max(low, 0):.0f}, {high:.0f}]"
    return "" if pd.isna(share) else f", on {share:.0f}%{interval} of the cap"


def as_note(verdicts: pd.DataFrame) -> dict[str, Any]:
    """The rows as an output's metadata, from which the page of verdicts is made."""
    return {"sparsebci": {"verdicts": json.loads(verdicts.to_json(orient="records"))}}


def show_verdicts(verdicts: pd.DataFrame) -> None:
    """The tables of each source. Those of few or simulated people are folded, unless there is no other."""
    judged = verdicts.groupby("source")["judged"].any()
    page, text = "", ""
    for source, group in verdicts.groupby("source", sort=False):
        tables, caption = by_asker(group), f"{source}. Differences are in percentage points."
        if judged[source] or not judged.any():
            page += as_html(caption) + "".join(map(table_html, tables))
        else:
            summary = as_html(f"{source}: its own figures, which give no verdict", tag="summary")
            page += f"<details>{summary}{''.join(map(table_html, tables))}</details>"
        text += "\n".join([caption, *(table.to_string(index=False) for table in tables), ""])
    publish({"text/html": page, "text/plain": text}, as_note(verdicts))


@styled
def plot_verdicts(verdicts: pd.DataFrame, name: str | None = None) -> Figure:
    """Draw each effect beside the paper's.

    Parameters
    ----------
    verdicts : DataFrame
        From `Study.verdicts`. Few or simulated people are drawn only if there are no others.
    name : str, optional
        Under which a run keeps the figure.

    Returns
    -------
    matplotlib.figure.Figure
        A line for each claim, under its `source`.
    """
    shown = verdicts[verdicts["judged"]] if verdicts["judged"].any() else verdicts
    groups = list(shown.groupby("source", sort=False))
    n_lines = len(shown) + len(groups)
    figure = new_figure(_data_names(shown), (13, 1.5 + 0.29 * n_lines))
    axes, place = figure.subplots(), 0
    for source, group in groups:
        axes.axhline(place - 0.5, color="#DDDDDD", lw=0.8)
        start = blended_transform_factory(figure.transFigure, axes.transData)  # it may span the figure
        look: dict[str, Any] = {
            "weight": "bold",
            "size": 10.5,
            "backgroundcolor": "white",
            "in_layout": False,
        }
        axes.text(0.01, place, str(source), transform=start, va="center", **look)
        for row in group.itertuples():
            place += 1
            _draw_line(axes, place, row)
        place += 1
    axes.axvline(0, color=GREY, lw=0.8)
    if shown["printed"].notna().any():
        axes.plot([], "D", color=BLACK, mfc="none", mew=1.5, label="the paper's figure")
    axes.plot([], "o-", color=GREY, label="ours, with its 95% interval")
    axes.plot([], "|", color=BLACK, ms=12, mew=1.5, label="what the claim must clear")
    axes.set(ylim=(n_lines - 0.4, -0.6), yticks=[], xlabel="paired difference (points)")
    axes.set_xlim(*np.clip(axes.get_xlim(), -WIDEST_EFFECT, WIDEST_EFFECT))
    axes.spines["left"].set_visible(False)
    figure.legend(loc="outside upper center", ncols=3)
    return titled(figure, "Each claim's effect with its interval, the paper's figure and the verdict.", name)


def _data_names(verdicts: pd.DataFrame) -> str:
    return "; ".join(dict.fromkeys(name for data in verdicts["data"] for name in data.split(" and ")))


def _label(axes: Axes, place: int, text: str, **look: Any) -> None:
    axes.text(
        -0.01, place, text, transform=axes.get_yaxis_transform(), ha="right", va="center", size=10.5, **look
    )


def _draw_line(axes: Axes, place: int, row: Any) -> None:
    colour, edge = VERDICT_COLOURS[row.verdict], axes.get_yaxis_transform()
    _label(axes, place, row.claim + ("" if pd.isna(row.kept) else f" (keeps {row.kept:.0f}%)"))
    verdict = row.verdict + (f" (its doing: {row.control})" if isinstance(row.control, str) else "")
    axes.text(
        1.01, place, verdict.replace("these data ", ""), transform=edge, va="center", size=10, color=colour
    )
    if abs(row.effect) > WIDEST_EFFECT:
        look: dict[str, Any] = {"ha": "center", "va": "center", "size": 10, "backgroundcolor": "white"}
        axes.text(0.5, place, f"off the scale: {our_figure(row)}", transform=edge, color=colour, **look)
        return
    axes.plot([row.low, row.high], [place, place], color=colour)
    for end, arrow in [(row.low, "<"), (row.high, ">")]:
        if abs(end) > WIDEST_EFFECT:
            axes.plot(np.sign(end) * WIDEST_EFFECT, place, arrow, color=colour, clip_on=False)
    axes.plot(row.effect, place, "o", color=colour)
    axes.plot(row.bound, place, "|", color=BLACK, ms=12, mew=1.5)
    axes.plot(row.printed, place, "D", color=BLACK, mfc="none", ms=7, mew=1.5)
