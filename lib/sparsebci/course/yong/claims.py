"""What Yong, Ward and Birch claim, and what we ask besides."""

from __future__ import annotations

import pandas as pd

from ...evaluation.folds import rows
from ...evaluation.verdicts import FEW_ELECTRODES, LITTLE_LOSS, Claim
from ...plots.curves import FEW
from ..findings import Lines, change, papers, versus
from ..printed import printed_rows
from ..study import Results
from .protocol import RHO

PRINTED = {"iva": printed_rows("yong_table1").assign(cap=118)}
MAIN = ("few", "two", "as_many")
CLAIMS = [
    Claim(
        "Sparse CSP keeps few electrodes and loses little",
        "scsp",
        "csp",
        above=LITTLE_LOSS,
        share=FEW_ELECTRODES,
        key="few",
        controls=["random"],
    ),
    Claim(
        "Sparse CSP beats CSP's two strongest electrodes",
        "scsp",
        "cspv",
        key="two",
        controls=["random", "held_to_two"],
        beside={f"at a fixed ρ = {RHO}": {"first": "yong"}},
    ),
    # One person's lead is no figure to hold a mean against.
    Claim(
        "Sparse CSP beats as many of CSP's strongest electrodes",
        "scsp",
        "auto_weights",
        paper="one person",
        key="as_many",
        controls=["random"],
    ),
    Claim(
        f"The first filter beats the second (ρ = {RHO})",
        "yong",
        "second",
        beside={"for plain CSP": {"first": "csp", "second": "second_csp"}},
    ),
    Claim(
        "The largest weight lies opposite the imagined hand",
        "scsp",
        measure="opposite_side",
        paper="3 of 5 people",
        beside={"for plain CSP": {"first": "csp"}},
    ),
    Claim("Does it beat as many random electrodes?", "scsp", "auto_random", control=True, key="random"),
    Claim(
        "Held to two electrodes, does it beat the two strongest?",
        "two",
        "cspv",
        control=True,
        key="held_to_two",
    ),
    Claim(f"Up to {FEW} electrodes, does it beat random ones?", "chosen", "random", control=True),
    Claim("Does the motor strip beat the occipital electrodes?", "strip", "occipital", control=True),
]


def evidence(results: Results) -> pd.DataFrame:
    """``"scsp"`` is the nested rho. The rho chosen by eye has seen the test trials, so it is left out."""
    sweep = results("sweep")
    few = rows(sweep, method=["chosen", "random"])
    parts = [
        rows(sweep, method="auto").assign(method="scsp"),
        rows(sweep, method=["csp", "cspv", "auto_weights", "auto_random"]),
        rows(sweep, value=RHO),
        rows(sweep, method="second", value=0).assign(method="second_csp"),
        rows(few, method="chosen", value=2).assign(method="two"),
        few[few["value"] <= FEW],
    ]
    return pd.concat([*parts, results("regions")])


def summary(lines: Lines) -> tuple[str, str]:
    """Does the result appear, and is it the method's doing?"""
    few = lines["few"]
    return (
        f"On {few.kept:.0f}% of the cap, a sparse filter {change(few)} {papers(few)}, and it "
        f"{versus(lines['two'], 'the two strongest electrodes')} {papers(lines['two'])}.",
        f"It {versus(lines['random'], 'as many random electrodes')}, and held to two it "
        f"{versus(lines['held_to_two'], 'the two strongest')}.",
    )
