"""`sparsebci.evaluation.claims`: `Claim`, and the rows of verdicts that the first notebooks made by hand."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..data.recordings import Recording, describe
from ..evaluation.statistics import Estimate
from ..evaluation.verdicts import Claim

__all__ = ["Claim", "judge"]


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
    """One row for `show_claims`, from an estimate of your own and the range in which it must lie."""
    bounds = [f"{word} {at:g}" for word, at in [("above", above), ("below", below)] if np.isfinite(at)]
    verdict = "can't be judged on this data"
    if not any(recording.simulated for recording in recordings):
        if above < estimate.low and estimate.high < below:
            verdict = "holds"
        elif estimate.high < above or estimate.low > below:
            verdict = "does not hold"
    return {
        "claim": claim,
        "paper": paper,
        "ours [95% interval]": f"{estimate:.{digits}f} {unit}".strip(),
        "holds if": " and ".join(bounds),
        "data": describe(recordings),
        "verdict": verdict,
    }
