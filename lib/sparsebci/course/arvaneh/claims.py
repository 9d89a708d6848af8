"""What Arvaneh, Guan, Ang and Quek claim, and what we ask besides."""

from __future__ import annotations

import pandas as pd

from ...evaluation.folds import rows
from ...evaluation.selectors import MONTAGES
from ...evaluation.verdicts import FEW_ELECTRODES, LITTLE_LOSS, Claim
from ...plots.curves import FEW
from ..findings import Lines, papers, versus
from ..people import IIA
from ..printed import printed_rows
from ..study import Results

RIVALS = {
    "fisher": "Fisher's criterion",
    "mutual_info": "mutual information",
    "svm": "SVM elimination",
    "csp": "CSP's largest weights",
    "rcsp": "RCSP",
}
ON_POWER = ("fisher", "mutual_info")  # they rank absolute power, where SCSP gets normalised covariances
# Any other data are held against Table III, whose effects are the smaller ones.
PRINTED = {
    "iia": printed_rows("arvaneh_table3").assign(cap=22),
    "iva": printed_rows("arvaneh_table4").assign(cap=118),
}
CRITERIA = ["scsp1", "scsp2"]
PRINTED_LEAD = 10.0  # of both criteria over C3, Cz and C4, in the abstract
_TABLE_III = PRINTED["iia"]
_EACH = {key.upper(): {"first": key} for key in CRITERIA}

MAIN = ("table", "few", "svm")
CLAIMS = [
    Claim(
        "SCSP beats C3, Cz and C4",
        "scsp",
        "c3_cz_c4",
        printed=PRINTED_LEAD,
        key="three",
        controls=["random", "held_to_three"],
        beside=_EACH,
    ),
    Claim(
        "Table III: on the paper's own people, SCSP beats C3, Cz and C4",
        "scsp",
        "c3_cz_c4",
        printed=float(_TABLE_III[CRITERIA].mean(axis=None) - _TABLE_III["c3_cz_c4"].mean()),
        only_on=IIA,
        key="table",
        controls=["random_iia", "held_to_three_iia"],
        beside=_EACH
        | {"first day to second only": {"first": "scsp_forwards", "second": "c3_cz_c4_forwards"}},
    ),
    Claim("SCSP1 beats all channels", "scsp1", "all", key="all", controls=["random"]),
    Claim(
        "SCSP2 keeps few electrodes and loses little",
        "scsp2",
        "all",
        above=LITTLE_LOSS,
        share=FEW_ELECTRODES,
        key="few",
        controls=["random"],
    ),
    Claim(f"Up to {FEW} electrodes, ℓ₁/ℓ₂ beats ℓ₁", "arvaneh", "arvaneh_l1", paper="Fig. 1"),
    *(
        Claim(
            f"Up to {FEW} electrodes, SCSP beats {name}",
            "arvaneh",
            key,
            paper="Figs. 5, 6",
            key=key,
            controls=[f"{key}_relative"] if key in ON_POWER else ["few_random"],
        )
        for key, name in RIVALS.items()
    ),
    Claim(
        "SCSP1 weights the motor strip more than CSP does",
        "scsp1",
        "all",
        measure="on_strip",
        paper="Figs. 3, 4",
        only_on=[*IIA, "iva"],  # PhysioNet's cue draws weights to the back of the head
    ),
    Claim(
        "Does SCSP beat as many random electrodes?",
        "scsp",
        "scsp_random",
        control=True,
        key="random",
        beside={key.upper(): {"first": key, "second": f"{key}_random"} for key in CRITERIA},
    ),
    Claim(
        "Held to three electrodes, does it beat C3, Cz and C4?",
        "three",
        "c3_cz_c4",
        control=True,
        key="held_to_three",
    ),
    Claim(
        f"Up to {FEW} electrodes, does it beat random ones?",
        "arvaneh",
        "random",
        control=True,
        key="few_random",
    ),
    # Added after the run: on the pooled controls, Table III would have taken credit that is PhysioNet's.
    Claim(
        "On IIa alone, does it beat as many random electrodes (asked after seeing results)?",
        "scsp",
        "scsp_random",
        control=True,
        only_on=IIA,
        key="random_iia",
    ),
    Claim(
        "On IIa alone and held to three, does it beat C3, Cz and C4 (asked after seeing results)?",
        "three",
        "c3_cz_c4",
        control=True,
        only_on=IIA,
        key="held_to_three_iia",
    ),
    *(
        Claim(
            f"Does it beat {RIVALS[key]} on the same normalised input?",
            "arvaneh",
            f"{key}_relative",
            control=True,
            key=f"{key}_relative",
        )
        for key in ON_POWER
    ),
]


def evidence(results: Results) -> pd.DataFrame:
    """The two criteria, tested both ways if they were; and each selector at every count up to `FEW`."""
    criteria, selectors = results("criteria"), results("selectors")
    both = criteria.assign(method=criteria["method"].str.removesuffix("_both"))
    both = both.drop_duplicates(["source", "subject", "method"], keep="last")
    selectors = selectors[~selectors["method"].isin(["all", *MONTAGES]) & (selectors["n_channels"] <= FEW)]
    parts = {
        "scsp": rows(both, method=CRITERIA),
        "scsp_random": rows(both, method=[f"{key}_random" for key in CRITERIA]),
        "scsp_forwards": rows(criteria, method=CRITERIA),
        "c3_cz_c4_forwards": rows(criteria, method="c3_cz_c4"),
        "three": rows(selectors, method="arvaneh", n_channels=3),
    }
    named = [part.assign(method=name) for name, part in parts.items()]
    return pd.concat([both, selectors, *named])


def summary(lines: Lines) -> tuple[str, str]:
    """Does the result appear, and is it the method's doing?"""
    table = lines["table"]
    return (
        f"On the paper's own people, the selection {versus(table, 'C3, Cz and C4')} {papers(table)}; "
        f"over all {lines['svm'].people} people it {versus(lines['svm'], 'selection by an SVM')}.",
        f"On the paper's people it {versus(lines['random_iia'], 'as many random electrodes')}; over all, it "
        f"{versus(lines['random'], 'them')}.",
    )
