"""`BudgetExplorer`, called with the tables of the first release."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import mne
import pandas as pd

from ..plots.explorers import BudgetExplorer
from ..plots.filters import montages

__all__ = ["budget_explorer", "montages"]


def budget_explorer(
    table: pd.DataFrame, infos: Mapping[str, mne.Info], methods: Sequence[str], source: str
) -> BudgetExplorer:
    """Rows of `compare_selectors` by `subject`. They hold no filters, so the maps show each `frequency`."""
    everything = table[table["method"] == "all"].set_index("subject")["accuracy"]
    table = table.assign(
        source=source,
        baseline=table["subject"].map(everything),
        filters=[[each] for each in table["frequency"]],
    )
    caps = {(source, subject): info for subject, info in infos.items()}
    explorer = BudgetExplorer(table, caps, methods=methods)
    explorer.scene.filter_name = "How often chosen"
    explorer.scene.note = "Held-out accuracy with 95% intervals. The maps show how many folds chose each."
    return explorer
