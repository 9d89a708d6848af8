"""Verdicts for reading: a line a claim, as text and as a figure."""

from __future__ import annotations

import json
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..evaluation.verdicts import CANT_TELL, NOT_REPRODUCED, REPRODUCED, SMALLER
from .display import as_html, publish, table_html, titled
from .style import BLACK, BLUE, GREEN, GREY, VERMILION, new_figure, styled

VERDICT_COLOURS = {REPRODUCED: GREEN, SMALLER: BLUE, NOT_REPRODUCED: VERMILION, CANT_TELL: "#666666"}
OUR_QUESTION = "Our question: "
WIDEST_EFFECT = 25  # points; a longer axis would crush the differences in accuracy


def in_words(verdicts: pd.DataFrame) -> pd.DataFrame:
    """Rows from `assess` as text: the claim, the paper's figure, ours, and the verdict."""
    lines = [(_claim(row), _papers(row), _ours(row), row.verdict) for row in verdicts.itertuples()]
    return pd.DataFrame(lines, columns=["claim", "paper", "ours [95% interval]", "verdict"])


def _claim(row: Any) -> str:
    return (OUR_QUESTION if row.asked_by == "us" else "") + row.claim


def _papers(row: Any) -> str:
    return row.paper if pd.isna(row.printed) else f"{row.printed:+z.1f}{_kept(row.printed_kept)}"


def _ours(row: Any) -> str:
    # A second decimal where one would hide on which side of the bound the interval ends.
    form = "+.2f" if any(0 < abs(end - row.bound) < 0.05 for end in (row.low, row.high)) else "+z.1f"
    interval = "" if pd.isna(row.low) else f" [{row.low:{form}}, {row.high:{form}}]"
    return f"{row.effect:{form}}{interval}{_kept(row.kept, row.kept_low, row.kept_high)}"


def _kept(share: float, low: float = np.nan, high: float = np.nan) -> str:
    interval = "" if pd.isna(low) else f" [{max(low, 0):.0f}, {high:.0f}]"
    return "" if pd.isna(share) else f", on {share:.0f}%{interval} of the cap"


def show_verdicts(verdicts: pd.DataFrame) -> None:
    """A table for each source. One of few or simulated people is folded, unless there is no other."""
    judged = verdicts.groupby("source")["judged"].any()
    page, text = "", ""
    for source, group in verdicts.groupby("source", sort=False):
        lines, caption = in_words(group), f"{source}. Differences are in percentage points."
        if judged[source] or not judged.any():
            page += as_html(caption) + table_html(lines)
        else:
            summary = as_html(f"{source}: its own figures, which give no verdict", tag="summary")
            page += f"<details>{summary}{table_html(lines)}</details>"
        text += f"{caption}\n{lines.to_string(index=False)}\n"
    note = {"verdicts": json.loads(verdicts.to_json(orient="records")), "finding": _tally(verdicts)}
    publish({"text/html": page, "text/plain": text}, {"sparsebci": note})


def _tally(verdicts: pd.DataFrame) -> str:
    """For the front page: how the paper's claims fared, or ours if there is no paper."""
    asked = verdicts[verdicts["asked_by"] == "paper"]
    sentences = []
    shown = asked if len(asked) else verdicts
    shown = shown[shown["judged"]] if shown["judged"].any() else shown
    for source, group in shown.groupby("source", sort=False):
        counts = [f"{verdict} ({count})" for verdict, count in group["verdict"].value_counts().items()]
        sentences.append(f"{source}: {'; '.join(counts)}.")
    return " ".join(sentences)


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
    figure = new_figure("; ".join(shown["data"].unique()), (12, 1.5 + 0.29 * n_lines))
    axes, place = figure.subplots(), 0
    for source, group in groups:
        axes.axhline(place - 0.5, color="#DDDDDD", lw=0.8)
        _label(axes, place, str(source), weight="bold")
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


def _label(axes: Axes, place: int, text: str, **look: Any) -> None:
    axes.text(
        -0.01, place, text, transform=axes.get_yaxis_transform(), ha="right", va="center", size=10.5, **look
    )


def _draw_line(axes: Axes, place: int, row: Any) -> None:
    colour, edge = VERDICT_COLOURS[row.verdict], axes.get_yaxis_transform()
    _label(axes, place, _claim(row) + ("" if pd.isna(row.kept) else f" (keeps {row.kept:.0f}%)"))
    axes.text(1.01, place, row.verdict, transform=edge, va="center", size=10.5, color=colour)
    if abs(row.effect) > WIDEST_EFFECT:
        look: dict[str, Any] = {"ha": "center", "va": "center", "size": 10, "backgroundcolor": "white"}
        axes.text(0.5, place, f"off the scale: {_ours(row)}", transform=edge, color=colour, **look)
        return
    axes.plot([row.low, row.high], [place, place], color=colour)
    for end, arrow in [(row.low, "<"), (row.high, ">")]:
        if abs(end) > WIDEST_EFFECT:
            axes.plot(np.sign(end) * WIDEST_EFFECT, place, arrow, color=colour, clip_on=False)
    axes.plot(row.effect, place, "o", color=colour)
    axes.plot(row.bound, place, "|", color=BLACK, ms=12, mew=1.5)
    axes.plot(row.printed, place, "D", color=BLACK, mfc="none", ms=7, mew=1.5)
