"""What Shin and colleagues claim, and what we ask besides.

The slides conclude that SRC beats LDA, and that is held against their whole tables. That the lead grows with
the training set is said of subject D alone, so it is no claim.
"""

from __future__ import annotations

import pandas as pd

from ...evaluation.verdicts import Claim
from ..findings import Lines, papers, versus
from ..printed import printed_table
from ..study import Results
from .protocol import LEAVE_ONE_OUT

_PAPER = printed_table("shin_accuracy")
_LEADS = _PAPER["src"] - _PAPER["lda"]
SIZES_BESIDE = ("40", "59", "80")

MAIN = ("table", "all_but_one", "shrinkage")
CLAIMS = [
    Claim(
        "SRC beats LDA, over all training sizes",
        "src",
        "lda",
        printed=float(_LEADS.mean()),
        key="table",
        controls=["shrinkage"],
        beside={
            f"with {size} training trials": {"first": f"src_{size}", "second": f"lda_{size}"}
            for size in SIZES_BESIDE
        },
    ),
    Claim(
        "SRC beats LDA in leave-one-out",
        f"src_{LEAVE_ONE_OUT}",
        f"lda_{LEAVE_ONE_OUT}",
        printed=float(_LEADS[_PAPER["n_test"] == 1].mean()),
        key="all_but_one",
        controls=["shrinkage"],
    ),
    Claim(
        "Does SRC beat LDA with shrinkage, on the same features?",
        "src",
        "shrinkage_lda",
        control=True,
        key="shrinkage",
    ),
    Claim(
        "Does scaling the features to length 1, as SRC does, help LDA?", "lda", "unscaled_lda", control=True
    ),
]


def main_band(scores: pd.DataFrame) -> pd.DataFrame:
    """The rows of the band that got every training size: each source's first."""
    return scores[scores["features"] == scores.groupby("source")["features"].transform("first")]


def evidence(results: Results) -> pd.DataFrame:
    """Each classifier at every training size; and again with the size added to its name."""
    scores = main_band(results("scores"))
    return pd.concat([scores, scores.assign(method=scores["method"] + "_" + scores["training"])])


def summary(lines: Lines) -> tuple[str, str]:
    """Does the result appear, and is it the method's doing?"""
    table, left_out = lines["table"], lines["all_but_one"]
    return (
        f"Sparse coding {versus(table, 'the textbook classifier, LDA,')} {papers(table)}, and in "
        f"leave-one-out {versus(left_out, 'it')}.",
        f"It {versus(lines['shrinkage'], 'a steadier LDA, with shrinkage,')}.",
    )
