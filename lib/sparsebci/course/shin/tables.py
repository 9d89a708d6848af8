"""Shin's tables, from our results."""

from __future__ import annotations

import pandas as pd

from ...evaluation.folds import accuracy_of, rows
from ...plots.display import by_person
from ...plots.style import LABELS
from .claims import main_band
from .protocol import CLASSIFIERS, COMMON_SIZE, LEAVE_ONE_OUT


def by_subject(scores: pd.DataFrame) -> pd.DataFrame:
    """Each person's and each source's accuracies, with `COMMON_SIZE` training trials and with all but one."""
    shown = rows(main_band(scores), training=[str(COMMON_SIZE), LEAVE_ONE_OUT], method=list(CLASSIFIERS))
    lines = []
    for source, group in shown.groupby("source", sort=False):
        people = list(group.groupby("subject", sort=False))
        for subject, own in people + [("mean", group)] * (len(people) > 1):
            cells = {
                f"{LABELS[str(method)]}, {training}": f"{accuracy_of(each)}"
                for (training, method), each in own.groupby(["training", "method"], sort=False)
            }
            lines.append({"source": source, "subject": subject, **cells, "chance": own["chance"].mean()})
    return by_person(pd.DataFrame(lines), "Accuracy in percent [95% interval], by training trials.")
