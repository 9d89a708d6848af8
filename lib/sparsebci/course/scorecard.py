"""A paper's claims against one run: the paper's number, ours and the verdict, for each data set apart."""

from __future__ import annotations

import json
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..evaluation.statistics import MIN_SUBJECTS
from ..evaluation.verdicts import Claim, assess_groups
from ..plots.display import as_html, folded, presented, publish, table_html, table_text
from ..plots.verdicts import in_words
from .readings import Readings


def scorecard(
    claims: Sequence[Claim], results: pd.DataFrame, readings: Readings | None, own_data: Sequence[str]
) -> pd.DataFrame:
    """A `headline` row for each claim that `results` can test, and a row for each other group of people."""
    lines = []
    for claim in claims:
        for place, (datasets, line) in enumerate(assess_groups(claim, results, own_data).items()):
            effects = _over_readings(claim, readings, datasets)
            lines.append(
                line | {"readings_low": effects.min(), "readings_high": effects.max(), "headline": place == 0}
            )
    if not lines:
        raise ValueError("No claim could be judged: the results hold none of the methods that they name.")
    is_simulated = results["dataset"].str.startswith("simulated").any()
    return presented(pd.DataFrame(lines), lambda table: _show(table, is_simulated))


def _over_readings(claim: Claim, readings: Readings | None, datasets: Sequence[str]) -> pd.Series:
    """A claim's effect under each reading; NaN if it has none."""
    effects = readings.effects(claim, datasets) if readings else pd.DataFrame()
    return effects.get("effect", pd.Series([np.nan]))


def _show(table: pd.DataFrame, is_simulated: bool) -> None:
    headlines = table[table["headline"]]
    whose = headlines.loc[headlines["people"].idxmax()]
    caption = f"{whose['data']}. Differences are in percentage points."
    if is_simulated:
        caption += " Simulated people give no verdict."
    elif whose["people"] < MIN_SUBJECTS:
        caption += f" A verdict needs {MIN_SUBJECTS} people, and this run has {whose['people']}."
    page, text = as_html(caption) + table_html(in_words(headlines)), table_text(in_words(headlines), caption)
    for source, group in table[~table["headline"]].groupby("data", sort=False):
        page += folded(f"{source} alone", table_html(in_words(group)))
        text += "\n\n" + table_text(in_words(group), f"{source} alone")
    note = json.loads(table.to_json(orient="records"))  # from which the page of verdicts is made
    publish({"text/html": page, "text/plain": text}, {"sparsebci": {"verdicts": note}})
