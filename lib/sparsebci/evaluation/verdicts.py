"""A paper's claims as data, and the one rule that turns results into verdicts.

`docs/verdicts.md` states the rule for readers.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .folds import gain, rows
from .statistics import MIN_SUBJECTS, SETTLED_DIGITS, Estimate, mean_interval

YES, SMALLER, NO, CANT_TELL = "yes", "yes, but smaller", "no", "can't tell"
WORTH_HAVING = 3.0  # points of lead, where a paper prints no number
LEAST_HEADROOM = 2.0  # points above chance: at 0, shuffled labels would pass once in 40 tries
EVEN_ODDS = {"balanced_accuracy": 50.0, "auc": 50.0}  # chance, for scores that ignore the classes' sizes
Methods = str | Sequence[str]


@dataclass(frozen=True)
class Claim:
    """One statement, against one rival.

    Parameters
    ----------
    words : str
        The claim, as a sentence; or our question.
    first, second : str or list of str
        Methods in the table of results; several are averaged. The effect is the first's `measure` less the
        second's, in points. Without a second, it is the first's own, which must be a percentage.
    printed : float or dict, optional
        The paper's effect. A dict gives it by data set, and its first entry serves for any other.
    paper : str
        Where the paper shows it, such as ``"Table 1"``.
    measure : str
        A column of the results.
    above : float
        The effect must lie above this: 0 for a lead, and -5 for "loses little".
    control : bool
        The question is ours, not the paper's.
    about : sequence of Claim
        For a control: the claims of which it asks whether they are the method's doing.
    only_on : sequence of str, optional
        The data sets that can test it; by default all.
    estimate : callable
        Takes the first's rows, the second's and `measure`, and gives the effect with its interval.
    merely_level : bool
        The claim is only that no significant difference shows: the interval need just reach the bound.
    """

    words: str
    first: Methods
    second: Methods | None = None
    printed: float | Mapping[str, float] | None = None
    paper: str = ""
    measure: str = "accuracy"
    above: float = 0.0
    control: bool = False
    about: Sequence[Claim] = ()
    only_on: Sequence[str] | None = None
    estimate: Callable[[pd.DataFrame, pd.DataFrame, str], Estimate] = gain
    merely_level: bool = False


def verdict_of(claim: Claim, effect: Estimate, printed: float, headroom: float) -> str:
    """The rule.

    Parameters
    ----------
    printed : float
        The paper's effect, or NaN.
    headroom : float
        The positive control: by how many points, at the least, the better method stands above chance.
    """
    if not headroom > LEAST_HEADROOM:
        return CANT_TELL
    if claim.merely_level:
        return YES if effect.high >= claim.above else NO
    if headroom <= -claim.above:  # with so little to lose, nothing could lose much
        return CANT_TELL
    if effect.low > claim.above:
        return SMALLER if effect.high < printed else YES
    expected = printed
    if np.isnan(printed):
        expected = WORTH_HAVING if claim.above == 0 and _is_score(claim.measure) else claim.above
    had_room = not _is_score(claim.measure) or headroom > abs(expected)
    return NO if effect.high < max(expected, claim.above) and had_room else CANT_TELL


def assess(claim: Claim, results: pd.DataFrame) -> dict[str, Any] | None:
    """Judge a claim over everyone in `results` who can test it; None if nobody can.

    Parameters
    ----------
    results : DataFrame
        `Tally` rows by `dataset`, `source`, `subject` and `method`.

    Returns
    -------
    dict
        A row of `docs/verdicts.csv`, with NaN for what is unknown. Simulated people, or fewer than
        `MIN_SUBJECTS`, get their numbers and no verdict.
    """
    sides = _sides(claim, results)
    if not sides:
        return None
    datasets, n_people = sides[0]["dataset"].unique().tolist(), sides[0]["subject"].nunique()
    effect, printed = _effect(claim, sides), _printed(claim, datasets)
    is_judged = n_people >= MIN_SUBJECTS and not datasets[0].startswith("simulated")
    headroom = _headroom(sides, claim.measure) if is_judged else np.nan
    return {
        "claim": claim.words,
        "asked_by": "us" if claim.control else "paper",
        "data": " and ".join(sides[0]["source"].unique()),
        "people": n_people,
        "effect": round(effect.value, SETTLED_DIGITS),
        "low": round(effect.low, SETTLED_DIGITS),
        "high": round(effect.high, SETTLED_DIGITS),
        "printed": printed,
        "verdict": verdict_of(claim, effect, printed, headroom),
        "measure": claim.measure,
        "unit": "%" if claim.second is None else "points",
        "paper": claim.paper,
        "bound": claim.above,
        "about": [each.words for each in claim.about],
    }


def assess_groups(
    claim: Claim, results: pd.DataFrame, own_data: Sequence[str]
) -> dict[tuple[str, ...], dict[str, Any]]:
    """`assess` for each data set that can test a claim, by the names of the data sets, the headline first.

    The headline is of the paper's `own_data` if those have enough people, and otherwise of everyone.
    """
    lines: dict[tuple[str, ...], dict[str, Any]] = {}
    for name in results["dataset"].unique():
        line = assess(claim, rows(results, dataset=name))
        if line:
            lines[name,] = line
    for name in own_data:
        if (name,) in lines and lines[name,]["people"] >= MIN_SUBJECTS:
            return {(name,): lines[name,]} | lines
    pooled = assess(claim, results) if len(lines) > 1 else None
    return {tuple(name for (name,) in lines): pooled} | lines if pooled else lines


def _is_score(measure: str) -> bool:
    return measure == "accuracy" or measure in EVEN_ODDS


def _sides(claim: Claim, results: pd.DataFrame) -> list[pd.DataFrame]:
    """The rows of each side of a claim, for the people who have both."""
    if claim.measure not in results:
        return []
    results = results.dropna(subset=claim.measure)
    if claim.only_on is not None:
        results = rows(results, dataset=list(claim.only_on))
    results = results.assign(subject=results["dataset"] + "/" + results["subject"])
    named = [methods for methods in (claim.first, claim.second) if methods is not None]
    sides = [
        rows(results, method=methods if isinstance(methods, str) else list(methods)) for methods in named
    ]
    people = set.intersection(*(set(side["subject"]) for side in sides))
    return [rows(side, subject=list(people)) for side in sides] if people else []


def _effect(claim: Claim, sides: Sequence[pd.DataFrame]) -> Estimate:
    if claim.second is not None:
        return claim.estimate(sides[0], sides[1], claim.measure)
    shares = sides[0].groupby("subject")[claim.measure].mean()
    if len(shares) < MIN_SUBJECTS:
        return Estimate(float(shares.mean()), np.nan, np.nan)
    return Estimate(*np.clip(mean_interval(shares, least_error=1e-9), 0, 100).tolist())


def _printed(claim: Claim, datasets: Sequence[str]) -> float:
    if not isinstance(claim.printed, Mapping):
        return np.nan if claim.printed is None else claim.printed
    first = next(iter(claim.printed.values()))
    return claim.printed.get(datasets[0], first) if len(datasets) == 1 else first


def _headroom(sides: Sequence[pd.DataFrame], measure: str) -> float:
    """Lower end of the 95% interval, over people, of the better side's points above chance.

    Where a class is rare, a constant answer is accurate, so AUC decides if the table has it.
    """
    score = "auc" if "auc" in sides[0] else measure if measure in EVEN_ODDS else "accuracy"
    margins = [
        (side[score] - EVEN_ODDS.get(score, side["chance"])).groupby(side["subject"]).mean() for side in sides
    ]
    return mean_interval(max(margins, key=np.mean), least_error=1e-9).low
