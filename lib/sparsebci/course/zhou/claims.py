"""What Zhou, Jiang and Liu claim, and what we ask besides."""

from __future__ import annotations

import pandas as pd

from ...evaluation.folds import rows
from ...evaluation.verdicts import LITTLE_LOSS, Claim
from ...plots.curves import FEW
from ..findings import Lines, change, papers, versus
from ..study import Results

PRINTED_LOSS = -1.0  # points, with about half of the channels gone: from the paper's abstract
RIVALS = {"yong": "Yong's selector", "arvaneh": "Arvaneh's selector", "csp": "CSP's largest weights"}
MAIN = ("half", "few_random", "half_range")
CLAIMS = [
    Claim(
        "Half the cap can go with little loss",
        "half",
        "all",
        above=LITTLE_LOSS,
        printed=PRINTED_LOSS,
        key="half",
        controls=["random"],
        beside={"for a random half": {"first": "half_random"}},
    ),
    Claim("Does its half beat a random half?", "half", "half_random", control=True, key="random"),
    Claim(
        f"Up to {FEW} electrodes, does it beat random ones?", "sdp", "random", control=True, key="few_random"
    ),
    Claim(
        "Can half go without our descent too?",
        "half_range",
        "all",
        above=LITTLE_LOSS,
        control=True,
        key="half_range",
    ),
]


def evidence(results: Results) -> pd.DataFrame:
    """The point on the path at which the cap has shrunk to a half, and the selectors at each small count."""
    path, selectors = results("path"), rows(results("selectors"), method=["sdp", "random", *RIVALS])
    return pd.concat([path[path["method"] != "sdp"], selectors[selectors["n_channels"] <= FEW]])


def summary(lines: Lines) -> tuple[str, str]:
    """Does the result appear, and is it the method's doing?"""
    return (
        f"With half of the electrodes gone, CSP {change(lines['half'])} {papers(lines['half'])}.",
        f"Zhou's half {versus(lines['random'], 'a random half')}; when few are kept, the choice "
        f"{versus(lines['few_random'], 'random electrodes')}.",
    )
