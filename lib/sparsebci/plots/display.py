"""Put figures, tables and computed prose in a notebook, in forms that also read without a kernel."""

from __future__ import annotations

import base64
import html
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from .._files import write_atomically
from .style import to_png

# Both classes tell MathJax to leave dollar signs in users' names alone.
_PLAIN = 'class="tex2jax_ignore mathjax_ignore"'
_INSIDE_INTERVAL = re.compile(r"(?<=\d), (?=[-+]?[\d.]+\])")  # a line must not break there
SLIDE_DPI = 160
LONGEST_OPEN_TABLE = 22


def publish(data: dict[str, Any], metadata: dict[str, Any] | None = None) -> None:
    """Send one output, given as a MIME bundle, to the notebook."""
    from IPython.display import display

    display(data, metadata=metadata or {}, raw=True)


def as_html(text: str, tag: str = "p") -> str:
    """A paragraph, or another element, in which `text` is only ever text."""
    return f"<{tag} {_PLAIN}>{html.escape(text)}</{tag}>"


def _table_options(digits: int) -> dict[str, Any]:
    return {"index": False, "na_rep": "–", "float_format": f"{{:.{digits}f}}".format}


def table_html(table: pd.DataFrame, digits: int = 1) -> str:
    """A table without its index, in which every cell is only ever text."""
    with pd.option_context("display.max_colwidth", None):
        page = table.to_html(border=0, **_table_options(digits))
    return f"<div {_PLAIN}>{_INSIDE_INTERVAL.sub(',&nbsp;', page)}</div>"


def picture_bundle(png: bytes, alt: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """Data and metadata of an image output with alternative text."""
    return {"image/png": base64.b64encode(png).decode(), "text/plain": alt}, {"image/png": {"alt": alt}}


def keep_figure(picture: Any, name: str, shown: bytes | None = None) -> None:
    """Save a copy if `SPARSEBCI_FIGURES` names a folder.

    It is drawn again at slide size if `SPARSEBCI_SLIDES` is set. Otherwise the PNG that was `shown` will do.
    """
    if folder := os.environ.get("SPARSEBCI_FIGURES"):
        if shown is None or os.environ.get("SPARSEBCI_SLIDES"):
            shown = to_png(picture, dpi=SLIDE_DPI, small=True)
        write_atomically(Path(folder) / f"{name}.png", shown)


def show(figure: Figure, alt: str, name: str | None = None) -> None:
    """Show a figure with its alternative text; one with a `name` also goes to the figures folder."""
    png = to_png(figure, small=True)
    publish(*picture_bundle(png, alt))
    if name:
        keep_figure(figure, name, png)


def titled(figure: Figure, alt: str, name: str | None = None) -> Figure:
    """`figure`, which Jupyter will `show` with its alternative text when a cell ends with it."""
    figure.__class__ = _LessonFigure
    vars(figure).update(alt=alt, file_name=name)
    return figure


class _LessonFigure(Figure):
    alt: str
    file_name: str | None

    def _ipython_display_(self) -> None:
        show(self, self.alt, self.file_name)


def presented(table: pd.DataFrame, present: Callable[[pd.DataFrame], None]) -> pd.DataFrame:
    """`table`, which Jupyter will show by `present`. Whatever is computed from it is a plain DataFrame."""
    table = _LessonTable(table)
    vars(table)["_present"] = present
    return table


def captioned(table: pd.DataFrame, caption: str, digits: int = 1) -> pd.DataFrame:
    """`table`, which Jupyter will show under a caption when a cell ends with it."""

    def present(table: pd.DataFrame) -> None:
        show_table(table.reset_index(drop=table.index.name is None), caption, digits=digits)

    return presented(table, present)


def by_person(table: pd.DataFrame, caption: str) -> pd.DataFrame:
    """A table by `source` and `subject`, shown a source at a time. Of a long one, the people are folded."""

    def present(table: pd.DataFrame) -> None:
        for source, group in table.groupby("source", sort=False):
            own = group.drop(columns="source").dropna(axis="columns", how="all")
            title, summary = f"{source}. {caption}", own[(own["subject"] == "mean").cummax()]
            if len(own) <= LONGEST_OPEN_TABLE:
                show_table(own, title)
            else:
                fold = f"<details><summary>Person by person</summary>{table_html(own)}</details>"
                page = as_html(title) + table_html(summary) + fold
                publish({"text/html": page, "text/plain": f"{title}\n{summary.to_string(index=False)}"})

    return presented(table, present)


class _LessonTable(pd.DataFrame):
    def _ipython_display_(self) -> None:
        vars(self)["_present"](pd.DataFrame(self))

    def __reduce__(self) -> Any:
        return pd.DataFrame, (pd.DataFrame(self),)


def say(text: str, metadata: dict[str, Any] | None = None) -> None:
    """Show a sentence whose numbers were computed.

    Parameters
    ----------
    text : str
        Shown as plain text.
    metadata : dict, optional
        Stored with the output.
    """
    publish({"text/html": as_html(text), "text/plain": text}, metadata)


def show_table(
    table: pd.DataFrame, caption: str, *, digits: int = 1, metadata: dict[str, Any] | None = None
) -> None:
    """Show a table, without its index, under a caption that names its data."""
    with pd.option_context("display.max_colwidth", None):
        text = f"{caption}\n{table.to_string(**_table_options(digits))}"
    publish({"text/html": as_html(caption) + table_html(table, digits), "text/plain": text}, metadata)


def show_claims(claims: Sequence[dict[str, str]]) -> None:
    """Show rows made by `judge`."""
    caption = (
        "A claim holds if our whole 95% interval meets its condition, and does not hold if none of it does."
    )
    show_table(pd.DataFrame(claims), caption)
