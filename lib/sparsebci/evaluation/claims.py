"""Turn a paper's claim and our interval into a verdict."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..data.study import Recording, describe
from .statistics import Estimate

HOLDS = "holds"
FAILS = "does not hold"
UNDECIDED = "can't be judged on this data"


def verdict(estimate: Estimate, above: float = -np.inf, below: float = np.inf) -> str:
    """A claim holds if the whole interval lies between the bounds, and fails if none of it does."""
    if above < estimate.low and estimate.high < below:
        return HOLDS
    if estimate.high < above or estimate.low > below:
        return FAILS
    return UNDECIDED


def judge(
    claim: str,
    paper: str,
    estimate: Estimate,
    recordings: Sequence[Recording],
    *,
    above: float = -np.inf,
    below: float = np.inf,
    unit: str = "points",
    digits: int = 1,
) -> dict[str, str]:
    """One row of a table of claims.

    Parameters
    ----------
    claim, paper : str
        The claim in our words, and the paper's figure for it.
    estimate : Estimate
        The same quantity on `recordings`. Simulated ones never confirm or refute a paper.
    above, below : float
        Where the quantity must lie for the claim to hold.
    """
    bounds = [
        f"{word} {bound:g}" for word, bound in [("above", above), ("below", below)] if np.isfinite(bound)
    ]
    simulated = any(recording.simulated for recording in recordings)
    return {
        "claim": claim,
        "paper": paper,
        "ours [95% interval]": f"{estimate:.{digits}f} {unit}".strip(),
        "holds if": " and ".join(bounds),
        "data": describe(recordings),
        "verdict": UNDECIDED if simulated else verdict(estimate, above, below),
    }
