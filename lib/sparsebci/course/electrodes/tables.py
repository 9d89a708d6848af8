"""The tables of the notebook on choosing electrodes."""

from __future__ import annotations

import pandas as pd

from ...evaluation.folds import accuracy_of, gain, rows
from ...plots.differences import by_source
from ...plots.display import presented, show_table
from ...plots.style import LABELS
from .protocol import BUDGET


def selectors(scores: pd.DataFrame) -> pd.DataFrame:
    """Accuracy, stability and time of each method in `at_the_budget`."""
    lines = [
        {
            "source": source,
            "chance": group["chance"].mean(),
            "electrodes from": LABELS[method],
            "accuracy": f"{accuracy_of(own)}",
            "auto leads by": "" if method == "auto" else f"{gain(rows(group, method='auto'), own):+z.1f}",
            "stability": own["stability"].mean(),
            "seconds": own["seconds"].median(),
        }
        for source, group in by_source(scores)
        for method, own in group.groupby("method", sort=False)
    ]
    return _by_source(pd.DataFrame(lines), f"Selectors keep {BUDGET} electrodes at most.")


def second_day(days: pd.DataFrame) -> pd.DataFrame:
    """Each method on the other day, as it comes and adapted."""
    lines = []
    for source, group in by_source(days):
        for method, own in group.groupby("method", sort=False):
            as_is, adapted = rows(own, way="as_is"), rows(own, way="adapted")
            lines.append(
                {
                    "source": source + ("" if group["has_days"].all() else ", two halves of one sitting"),
                    "chance": as_is["chance"].mean(),
                    "electrodes from": LABELS[method],
                    "as it comes": f"{accuracy_of(as_is)}",
                    "adapted": f"{accuracy_of(adapted)}",
                    "won by adapting": f"{gain(adapted, as_is):+z.1f}",
                }
            )
    return _by_source(pd.DataFrame(lines), "Chosen and trained on one, tested on the other.")


def _by_source(table: pd.DataFrame, caption: str) -> pd.DataFrame:
    def present(table: pd.DataFrame) -> None:
        for source, group in table.groupby("source", sort=False):
            text = f"{source}. {caption} Percent [95% interval]; chance is {group['chance'].mean():.0f}."
            show_table(group.drop(columns=["source", "chance"]), text, digits=2)

    return presented(table, present)
