"""Spüler's Table 1 and his tests, from our results."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import stats

from ...evaluation.folds import accuracy_of
from ...evaluation.statistics import MIN_SUBJECTS
from ...plots.differences import MEASURES, by_source
from ...plots.display import captioned, presented, say, show_table
from ...plots.style import LABELS
from .claims import PRINTED, PRINTED_MEANS
from .protocol import PAPER_FILTERS

ONE_ANSWER = 95  # percent of the test trials: beyond it, a classifier has in effect one answer


def table_1(scores: pd.DataFrame) -> pd.DataFrame:
    """Each method's mean scores for each `source`, beside the paper's accuracy.

    `one answer` counts the people for whom the classifier gave nearly all trials to one class.
    """
    lines = []
    for (source, method), own in scores.groupby(["source", "method"], sort=False):
        stuck = (~own["called_rare"].between(100 - ONE_ANSWER, ONE_ANSWER)).sum()
        lines.append(
            {
                "source": source,
                "method": LABELS[str(method)],
                **{MEASURES[key]: f"{accuracy_of(own, key)}" for key in reversed(MEASURES)},
                "paper's accuracy": PRINTED_MEANS.get(method, np.nan),
                "one answer": f"{stuck} of {len(own)}" if stuck else "",
                "chance": own["chance"].mean(),
            }
        )
    return presented(pd.DataFrame(lines), _show_table_1)


def _show_table_1(table: pd.DataFrame) -> None:
    for source, group in by_source(table):
        chance = group["chance"].mean()
        caption = f"{source}. Percent [95% interval]. Chance is {chance:.1f} for accuracy, else 50."
        show_table(group.drop(columns=["source", "chance"]), caption)
        if group["one answer"].any():
            say(
                f"“One answer” counts the people for whom over {ONE_ANSWER}% of trials went to one class. "
                f"Accuracy is then near {chance:.0f} or near {100 - chance:.0f}, however good the filter. "
                "Read the AUC."
            )


def against_cca(accuracies: pd.DataFrame) -> pd.DataFrame:
    """Test CCA against each other filter of the paper, from one row a subject and one column a filter.

    The paper's rank-sum test ignores that both scores come from the same person. The signed-rank test
    does not.
    """
    tests = []
    for method in (name for name in PAPER_FILTERS if name != "cca"):
        first, second = accuracies["cca"], accuracies[method]
        lead = (first - second).round(9)  # so that equal differences tie
        tests.append(
            {
                "method": method,
                "lead": lead.mean(),
                "wins": int((lead > 0).sum()),
                "losses": int((lead < 0).sum()),
                "p_rank_sum": stats.mannwhitneyu(first, second, method="asymptotic").pvalue,
                "p_signed_rank": stats.wilcoxon(lead).pvalue if lead.any() else np.nan,
            }
        )
    return pd.DataFrame(tests)


def both_tests(scores: pd.DataFrame) -> pd.DataFrame:
    """`against_cca` for the paper's table, and in AUC and accuracy for each of our larger groups."""
    tests = [against_cca(PRINTED["private"]).assign(data="The paper's Table 1", measure="accuracy")]
    for source, group in by_source(scores):
        if group["subject"].nunique() >= MIN_SUBJECTS:
            for key in ("auc", "accuracy"):
                people = group.pivot(index="subject", columns="method", values=key)
                tests.append(against_cca(people).assign(data=source, measure=MEASURES[key]))
    found = pd.concat(tests, ignore_index=True)
    table = pd.DataFrame(
        {
            "data": found["data"],
            "measure": found["measure"],
            "CCA against": found["method"].map(LABELS | {"rbf_svr": "RBF SVR"}),
            "its lead": found["lead"],
            "wins": found["wins"],
            "losses": found["losses"],
            "p, unpaired": found["p_rank_sum"].map("{:.2g}".format),
            "p, paired": found["p_signed_rank"].map("{:.2g}".format),
        }
    )
    return captioned(table, "The rank-sum and the signed-rank test. Wins and losses count people.")
