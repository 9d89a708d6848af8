"""Verdicts as sentences. Every figure in them, and every direction, comes from the table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..evaluation.verdicts import CANT_TELL
from ..plots.display import as_html, publish
from ..plots.verdicts import as_note, at_most, our_figure, papers_figure, verdict_text

Lines = Mapping[str, Any]  # rows of `Study.verdicts`, by their claims' keys


def versus(line: Any, rival: str) -> str:
    """How a claim's first side fares, as in "beats `rival` by 2.0 points"."""
    if line.low > 0:
        return f"beats {rival} by {line.effect:.1f} points"
    if line.high < 0:
        return f"trails {rival} by {-line.effect:.1f} points"
    if pd.notna(line.at_most):
        return f"has no lead worth having over {rival} ({at_most(line)})"
    return f"can't be told from {rival}"


def change(line: Any) -> str:
    """A difference that was claimed to be small, as in "loses 1.0 points"."""
    if line.effect < 0:
        return f"loses {-line.effect:.1f} points"
    return f"gives up nothing ({line.effect:+.1f} points)"


def papers(line: Any) -> str:
    """The size of the paper's effect, in brackets."""
    return (
        f"(the paper: {line.printed:.1f})" if line.printed > 0 else f"(the paper loses {-line.printed:.1f})"
    )


def show_findings(verdicts: pd.DataFrame, keys: Sequence[str]) -> None:
    """Show the claims with these `keys`, each with the controls that say whether it is the method's doing."""
    lines = {line.key: line for line in verdicts.itertuples()}
    found = [(line.claim, _sentences(line, lines)) for line in map(lines.__getitem__, keys)]
    caption = f"{verdicts['source'].iloc[0]}. Brackets are 95% intervals over people."
    items = [as_html(claim, "b") + "".join(map(as_html, sentences)) for claim, sentences in found]
    page = f"<ul>{''.join(f'<li>{item}</li>' for item in items)}</ul>{as_html(caption)}"
    text = "\n\n".join([*("\n".join([claim, *sentences]) for claim, sentences in found), caption])
    publish({"text/html": page, "text/plain": text}, as_note(verdicts))


def _sentences(line: Any, lines: Lines) -> list[str]:
    if line.asked_by == "us":
        return [_answer(line)]
    theirs = "" if pd.isna(line.printed) else f"; the paper, {papers_figure(line)}"
    appears = f"{_capital(verdict_text(line))}. We find {our_figure(line, ' points')}{theirs}."
    if not isinstance(line.control, str):
        return [appears]
    controls = [f"{lines[key].claim} {_answer(lines[key])}" for key in line.controls if key in lines]
    doing = {CANT_TELL: "We can't tell whether that is", "yes": "That is", "no": "That is not"}[line.control]
    return [appears, " ".join([f"{doing} the method's doing.", *controls])]


def _answer(line: Any) -> str:
    return f"{_capital(verdict_text(line))} ({our_figure(line)})."


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
