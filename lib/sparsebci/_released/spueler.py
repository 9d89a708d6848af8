"""`sparsebci.evaluation.spueler` and `sparsebci.plots.spueler`."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..course.spueler.figures import (
    evoked_potential,
    filter_settings,
    filters_and_patterns,
    single_trials,
    toy,
)
from ..course.spueler.protocol import (
    FURTHER_FILTERS,
    METRICS,
    PAPER_BAND,
    PAPER_FILTERS,
    Experiment,
    compare_filters,
    make_filter,
    sweep,
)
from ..course.spueler.tables import against_cca
from ..evaluation.folds import accuracy_of, gain, rows
from ..evaluation.statistics import Estimate
from ..methods._core.inputs import check_choice
from ..plots.style import BLACK, COLOURS, LABELS, new_figure, styled

__all__ = [
    "FURTHER_FILTERS",
    "PAPER_BAND",
    "PAPER_FILTERS",
    "Experiment",
    "against_cca",
    "compare_filters",
    "evoked_potential",
    "filter_settings",
    "filters_and_patterns",
    "interval",
    "make_filter",
    "single_trials",
    "summarise",
    "sweep",
    "table1",
    "toy",
]


def interval(table: pd.DataFrame, metric: str, method: str, minus: str | None = None) -> Estimate:
    """A method's score, one of `METRICS`, or its `gain` over the method `minus`."""
    check_choice("metric", metric, METRICS)
    if "subject" in table and table["subject"].nunique() < 2:  # `Experiment.table` names no subject
        table = table.drop(columns="subject")
    own = rows(table, method=method)
    return gain(own, rows(table, method=minus), metric) if minus else accuracy_of(own, metric)


def summarise(table: pd.DataFrame) -> pd.DataFrame:
    """An `Estimate` for each method (rows) and metric (columns)."""
    methods = list(dict.fromkeys(table["method"]))
    return pd.DataFrame(
        {metric: [interval(table, metric, method) for method in methods] for metric in METRICS}, methods
    )


@styled
def table1(paper: pd.DataFrame, ours: pd.Series, source: str) -> Figure:
    """The paper's gains over no filter, a dot a subject, beside each method's AUC as an `Estimate`."""
    figure = new_figure(f"left, the paper's Table 1; right, {source}", (11, 1.8 + 0.36 * len(ours)))
    theirs, axes = figure.subplots(1, 2, sharey=True)
    for place, method in enumerate(ours.index):
        if method in PAPER_FILTERS:
            leads = paper[method] - paper["none"]
            theirs.scatter(leads, np.full(len(leads), place), color="#BBBBBB", s=14)
            theirs.scatter(leads.mean(), place, color=COLOURS[method], s=90)
        axes.hlines(place, *ours[method][1:], color=COLOURS[method])
        axes.scatter(ours[method].value, place, color=COLOURS[method], s=60)
    theirs.set(title=f"The paper's {len(paper)} people", xlabel="accuracy over no filter (points)")
    theirs.set_yticks(range(len(ours)), [LABELS[method] for method in ours.index])
    theirs.invert_yaxis()
    theirs.axvline(0, color=BLACK, lw=1)
    axes.set(title="Ours, with 95% intervals", xlabel="AUC (%)")
    axes.axvline(50, color=BLACK, lw=1)
    return figure
