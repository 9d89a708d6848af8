"""What Spüler claims, and what we ask besides.

His claims are judged as he does it: in accuracy, by the unpaired rank-sum test. With one target in six, a
constant answer scores 83%, so it is AUC that must show that a classifier works at all.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ...evaluation.folds import gain
from ...evaluation.statistics import MIN_SUBJECTS, Estimate
from ...evaluation.verdicts import Claim
from ..findings import Lines, papers, versus
from ..printed import printed_rows, printed_table
from ..study import Results

JUST_OFF_ZERO = 1e-9  # equal accuracies can end the interval at a 0 that the test rejects
PRINTED = {"private": printed_rows("spueler_table1")}
PRINTED_MEANS = printed_table("spueler_table1").iloc[-1]


def rank_sum_gain(first: pd.DataFrame, second: pd.DataFrame, measure: str) -> Estimate:
    """The difference of two means, with the shifts that the paper's unpaired rank-sum test does not reject.

    The interval holds 0 if that test, in its normal approximation, gives p > 0.05.
    """
    ours, theirs = first[measure].to_numpy(), second[measure].to_numpy()
    difference = float(ours.mean() - theirs.mean())
    if len(ours) < MIN_SUBJECTS:
        return Estimate(difference, np.nan, np.nan)
    pairs = np.sort(np.subtract.outer(ours, theirs), axis=None)
    spread = np.sqrt(len(pairs) * (len(ours) + len(theirs) + 1) / 12)  # of the number of positive pairs
    outside = int(len(pairs) / 2 - 0.5 - stats.norm.ppf(0.975) * spread)
    low, high = float(pairs[outside]), float(pairs[-1 - outside])
    if stats.mannwhitneyu(ours, theirs, method="asymptotic").pvalue < 0.05:
        low, high = low or JUST_OFF_ZERO, high or -JUST_OFF_ZERO
    return Estimate(difference, low, high)


def _papers(words: str, first: str, second: str, **options: Any) -> Claim:
    beside: dict[str, Any] = {
        "paired, person by person": {"estimate": gain},
        "in AUC, paired": {"estimate": gain, "measure": "auc"},
    }
    printed = float(PRINTED_MEANS[first] - PRINTED_MEANS[second])
    return Claim(
        words,
        first,
        second,
        printed=printed,
        estimate=rank_sum_gain,
        beside=beside,
        above_chance_in="auc",
        key=f"{first}-{second}",
        **options,
    )


def _ours(words: str, first: str, second: str, key: str) -> Claim:
    beside = {"in AUC": {"measure": "auc"}}
    return Claim(words, first, second, control=True, beside=beside, above_chance_in="auc", key=key)


MAIN = ("cca-none", "ridge-none", "ridge-cca")
CLAIMS = [
    _papers("CCA beats no filter", "cca", "none", controls=["cca_lda", "whitening"]),
    _papers("Ridge beats no filter", "ridge", "none", controls=["ridge_lda"]),
    _papers("Linear SVR beats no filter", "linear_svr", "none", controls=["svr_lda"]),
    _papers("Ridge is not significantly worse than CCA", "ridge", "cca", merely_level=True),
    _papers("Linear SVR is not significantly worse than CCA", "linear_svr", "cca", merely_level=True),
    _papers("CCA beats the RBF SVR (ours is approximate)", "cca", "rbf_svr"),
    _ours("With shrinkage LDA for the SVM, does CCA still beat no filter?", "cca_lda", "none_lda", "cca_lda"),
    _ours(
        "With shrinkage LDA for the SVM, does ridge still beat no filter?",
        "ridge_lda",
        "none_lda",
        "ridge_lda",
    ),
    _ours("Does CCA beat whitening, which sees no labels?", "cca", "whitening", "whitening"),
    _ours("Does linear SVR beat shrinkage LDA with no filter?", "linear_svr", "none_lda", "svr_lda"),
]


def evidence(results: Results) -> pd.DataFrame:
    """Table 1 holds all that the claims compare."""
    return results("scores")


def summary(lines: Lines) -> tuple[str, str]:
    """Does the result appear, and is it the method's doing?"""
    ridge = lines["ridge-none"]
    return (
        f"The regression filter {versus(ridge, 'no filter')} {papers(ridge)}, and "
        f"{versus(lines['ridge-cca'], 'CCA')}, where the paper finds no significant gap.",
        f"With a better classifier, shrinkage LDA, it {versus(lines['ridge_lda'], 'no filter')}.",
    )
