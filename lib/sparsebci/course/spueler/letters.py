"""What an AUC is worth in a speller: letters right, against rounds of flashes."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from sklearn.metrics import roc_auc_score

from ...evaluation.spelling import letters_right
from ...evaluation.statistics import Estimate, mean_accuracy
from ...plots.display import titled
from ...plots.style import COLOURS, LABELS, mark_chance, new_figure, styled

ROUNDS_SHOWN = (1, 3, 5)  # in a table, beside the last


def of_everyone(flashes: pd.DataFrame) -> pd.DataFrame:
    """`letters_right` and the `auc` for each `subject` and `method` of the speller's published scores."""
    return pd.concat(
        letters_right(row.scores, row.codes, row.is_target, row.letters).assign(
            subject=row.subject, method=row.method, auc=100 * roc_auc_score(row.is_target, row.scores)
        )
        for row in flashes.itertuples()
    )


def of_one_person(
    outputs: Mapping[str, np.ndarray], flashes: pd.DataFrame, is_target: np.ndarray
) -> pd.DataFrame:
    """A row for each named classifier's outputs, for `flashes` with a `code` and a `letter`."""
    lines = {}
    for name, scores in outputs.items():
        table = letters_right(scores, flashes["code"], is_target, flashes["letter"]).set_index("rounds")
        shown = table[table.index.isin([*ROUNDS_SHOWN, len(table)])]
        lines[name] = {
            f"after round {row.Index}": f"{row.n_right} of {row.n_letters}, "
            f"{Estimate(row.accuracy, row.low, row.high):.0f}%"
            for row in shown.itertuples()
        }
    return pd.DataFrame(lines).T.rename_axis("method").reset_index()


@styled
def plot(letters: pd.DataFrame, source: str) -> Figure:
    """The mean of `of_everyone`, with its 95% interval, and each method's mean AUC in the legend."""
    figure = new_figure(source, (9, 4.4))
    axes = figure.subplots()
    for method, own in sorted(letters.groupby("method"), key=lambda each: -each[1]["auc"].mean()):
        by_round = own.groupby("rounds")
        value, low, high = np.transpose(
            [mean_accuracy(at["accuracy"], at["n_letters"]) for _, at in by_round]
        )
        rounds, label = list(by_round.groups), f"{LABELS[method]}: AUC {own['auc'].mean():.1f}%"
        axes.plot(rounds, value, "o-", color=COLOURS[method], label=label, ms=4)
        axes.fill_between(rounds, low, high, color=COLOURS[method], alpha=0.15, lw=0)
    mark_chance(axes, letters["chance"].mean())
    axes.set(
        xlabel="rounds of flashes a letter", ylabel="letters right (%)", ylim=(0, 102), xticks=rounds[::2]
    )
    axes.set_title("The filters feed the paper's SVM, and the LDA has none (bands: 95% interval)")
    axes.legend(loc="center right")
    alt = "The share of letters spelt right rises with the rounds, and sooner for a higher AUC."
    return titled(figure, alt, "spueler_letters")
