"""`sparsebci.evaluation.shin` and `sparsebci.plots.shin`."""

from __future__ import annotations

from typing import Any

import mne
import pandas as pd
from matplotlib.figure import Figure

from ..course.shin import protocol
from ..course.shin.figures import clean_and_noisy, coded_trial, dictionary, draw_means, mu_rhythm, toy
from ..course.shin.protocol import BANDS, CLASSIFIERS, LEAVE_ONE_OUT, BandTrials, rhythm
from ..evaluation.folds import accuracies as summarise
from ..evaluation.folds import gain as lead
from ..plots.style import COLOURS, mark_chance, new_figure, styled

__all__ = [
    "BANDS",
    "CLASSIFIERS",
    "LEAVE_ONE_OUT",
    "BandTrials",
    "accuracy_by_band",
    "accuracy_by_size",
    "clean_and_noisy",
    "coded_trial",
    "compare_classifiers",
    "dictionary",
    "lead",
    "mu_rhythm",
    "rhythm",
    "summarise",
    "toy",
]
PERCENTAGES = (50, 75, 80, 90, 95)


def compare_classifiers(epochs: mne.BaseEpochs, *arguments: Any, **settings: Any) -> pd.DataFrame:
    """The protocol, with training sizes that are percentages of the trials."""
    n_trials = len(epochs[: settings.get("max_trials")])
    sizes = {n_trials * percent // 100: f"{percent}%" for percent in PERCENTAGES}
    settings["sizes"] = list(sizes)
    table = protocol.compare_classifiers(epochs, *arguments, **settings)
    return table.replace({"training": {str(size): name for size, name in sizes.items()}})


@styled
def accuracy_by_size(paper: pd.DataFrame, summary: pd.DataFrame, chance: float, source: str) -> Figure:
    """The paper's two tables as curves, beside our accuracies by training size."""
    figure = new_figure(f"left, the paper's tables; right, {source}", (12, 4.6))
    theirs, ours = figure.subplots(1, 2)
    for subject, rows in paper.groupby("subject"):
        for method in ("lda", "src"):
            theirs.plot(rows["n_train"], rows[method], "o-", color=COLOURS[method], markersize=4)
        theirs.text(rows["n_train"].iloc[-1] + 4, rows["src"].iloc[-1], subject, va="center")
    mark_chance(theirs, 50)
    theirs.set(title="The paper's subjects A to D", xlabel="training trials", ylabel="accuracy (%)")
    draw_means(ours, summary, chance, "-")
    ours.set(title="Ours", xlabel="share of the trials in training")
    ours.legend()
    return figure


@styled
def accuracy_by_band(summary: pd.DataFrame, n_features: pd.Series, chance: float, source: str) -> Figure:
    """Leave-one-out accuracy for each kind of features, which index `summary` and `n_features`."""
    figure = new_figure(source, (11, 4.4))
    axes = figure.subplots()
    draw_means(axes, summary.rename(lambda name: f"{name}\n{n_features[name]:.0f} features"), chance, "none")
    axes.legend()
    return figure
