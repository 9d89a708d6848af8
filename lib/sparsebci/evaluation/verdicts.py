"""A paper's claims as data, and the one rule that turns results into verdicts.

`docs/verdicts.md` states the rule for readers.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from .folds import gain, rows
from .statistics import MIN_SUBJECTS, Estimate, mean_interval, over_people

REPRODUCED = "reproduced"
SMALLER = "reproduced, but smaller"
NOT_REPRODUCED = "not reproduced"
NO_LEAD = "no lead worth having"
CANT_TELL = "these data can't tell"
YES, NO = "yes", "no"
ANSWERS = {REPRODUCED: YES, SMALLER: YES, NOT_REPRODUCED: NO, NO_LEAD: NO, CANT_TELL: CANT_TELL}  # to us

WORTH_HAVING = 3.0  # points of lead
LITTLE_LOSS = -5.0  # points; a little more than the 3.8 that Yong calls small
FEW_ELECTRODES = 50.0  # percent of the cap
LEAST_HEADROOM = 2.0  # points above chance: at 0, shuffled labels would pass once in 40 tries
EVEN_ODDS = {"balanced_accuracy": 50.0, "auc": 50.0}  # chance, for scores that ignore the classes' sizes
COLUMNS = ["claim", "asked_by", "data", "people", "effect", "low", "high", "printed", "verdict"]
COLUMNS += ["measure", "control"]


@dataclass(frozen=True)
class Claim:
    """One statement, against one rival.

    Parameters
    ----------
    words : str
        The claim, as a sentence; or our question.
    first, second : str
        Methods in the table of results, and columns in the paper's table if it prints them. The effect is the
        first's `measure` less the second's; without a second, the first's own.
    measure : str
        A column of the results.
    above, below : float
        Where the effect must lie. Give `below` with ``above=-inf``.
    share : float, optional
        Makes it a claim of sparsity: the first must also keep under this percentage of the second's channels.
    decodable_only : bool
        Has no effect: every claim is judged on everyone.
    paper : str
        What the paper offers in place of a figure, such as ``"Fig. 5"``.
    control : bool
        The question is ours, not the paper's, and is answered by yes or no.
    printed : float, optional
        The paper's effect, if it is not the difference of two columns of its table.
    only_on : sequence of str, optional
        The data sets that can test it; by default all.
    estimate : callable
        Takes the first's rows, the second's and `measure`, and gives the effect with its interval.
    merely_level : bool
        The claim is only that no significant difference shows: the interval need just reach the bound.
    key : str, optional
        A short name, by which other claims and the findings refer to this one.
    controls : sequence of str
        The keys of our questions that ask whether the result is the method's doing.
    beside : dict, optional
        Other estimates to show, which give no verdict: by label, the parameters in which each differs.
    above_chance_in : str, optional
        The column that must stand above chance, if `measure` can't show that.
    """

    words: str
    first: str
    second: str | None = None
    measure: str = "accuracy"
    above: float = 0.0
    below: float = np.inf
    share: float | None = None
    decodable_only: bool = False
    paper: str = "no figure"
    control: bool = False
    printed: float | None = None
    only_on: Sequence[str] | None = None
    estimate: Callable[[pd.DataFrame, pd.DataFrame, str], Estimate] = gain
    merely_level: bool = False
    key: str | None = None
    controls: Sequence[str] = ()
    beside: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, hash=False)
    above_chance_in: str | None = None

    @property
    def is_lead(self) -> bool:
        """Whether it says that one method scores higher than another."""
        scores = self.measure in ("accuracy", *EVEN_ODDS)
        return scores and self.second is not None and 0 in (self.above, self.below) and not self.merely_level


class Condition(NamedTuple):
    """An interval, the bound that it must clear, and the paper's figure (or NaN). More is better."""

    low: float
    high: float
    bound: float
    printed: float

    def mirrored(self) -> Condition:
        """The same for a quantity of which less is better."""
        return Condition(-self.high, -self.low, -self.bound, -self.printed)

    def widened(self, factor: float) -> Condition:
        """With an interval that is `factor` times as wide."""
        extra = (factor - 1) * (self.high - self.low) / 2
        return self._replace(low=self.low - extra, high=self.high + extra)


def verdict_of(conditions: Sequence[Condition], headroom: float, claim: Claim) -> str:
    """The rule.

    Parameters
    ----------
    conditions : sequence of Condition
        All that the claim asks, its effect first.
    headroom : float
        The positive control: by how many points, at the least, the better method stands above chance.
    """
    effect = conditions[0]
    if not headroom > LEAST_HEADROOM:
        return CANT_TELL
    if claim.merely_level and effect.high >= effect.bound:
        return REPRODUCED
    if headroom <= -effect.bound:  # with so little to lose, nothing could lose much
        return CANT_TELL
    met = [each.low > each.bound for each in conditions]
    short = [each.high < each.printed for each in conditions]
    if all(met):
        return SMALLER if any(short) else REPRODUCED
    could_have_shown = not headroom <= abs(effect.printed)
    against = any(each.high < each.bound for each in conditions)
    missing = any(is_short and not is_met for is_short, is_met in zip(short, met, strict=True))
    if (against or missing) and could_have_shown:
        return NOT_REPRODUCED
    return NO_LEAD if claim.is_lead and effect.high < WORTH_HAVING < headroom else CANT_TELL


def headroom_of(sides: Sequence[pd.DataFrame], measure: str) -> float:
    """Lower end of the 95% interval, over people, of the better side's points above chance."""
    score = measure if measure in EVEN_ODDS else "accuracy"
    margins = [
        (side[score] - EVEN_ODDS.get(score, side["chance"])).groupby(side["subject"]).mean() for side in sides
    ]
    margin = mean_interval(max(margins, key=np.mean), least_error=1e-9)
    return margin.low


def assess_all(
    claims: Sequence[Claim], results: pd.DataFrame, paper: pd.DataFrame | None = None
) -> list[dict[str, Any]]:
    """`assess` each claim that `results` can test, and answer whether its result is the method's doing.

    That answer, `control`, is yes if all of the claim's controls say so, and no if one says no.
    """
    n_claims = Counter(claim.control for claim in claims)
    assessed = [(claim, assess(claim, results, paper, n_claims[claim.control])) for claim in claims]
    answers = {claim.key: line["verdict"] for claim, line in assessed if line}
    for claim, line in assessed:
        found = {answers.get(key, CANT_TELL) for key in claim.controls}
        if line and found and line["verdict"] in (REPRODUCED, SMALLER):
            line["control"] = NO if NO in found else YES if found == {YES} else CANT_TELL
    return [line for _, line in assessed if line]


def assess(
    claim: Claim, results: pd.DataFrame, paper: pd.DataFrame | None = None, n_claims: int = 1
) -> dict[str, Any] | None:
    """Judge a claim once, over everyone who can test it; None if the results lack what it compares.

    Parameters
    ----------
    results : DataFrame
        `Tally` rows by `subject` and `method`. The columns `dataset` and `data` tell data sets apart.
    paper : DataFrame, optional
        The paper's table, a row a person.
    n_claims : int
        How many claims are judged together.

    Returns
    -------
    dict
        `COLUMNS`, with NaN for what is unknown, and the details: the `bound`; `at_most`, the largest lead
        that the interval allows if that is not worth having; `kept` with its interval, and `printed_kept`,
        in percent of the cap; `headroom`; whether there were people enough for it to be `judged`; `paper`;
        `corrected`, the verdict after Bonferroni's correction for `n_claims`; and `beside`, a list of
        (label, effect, low, high) for each data set alone and for the claim's own `beside`.
    """
    if not (sides := _sides(claim, results)):
        return None
    n_people = sides[0]["subject"].nunique()
    printed, printed_kept = _printed_figures(claim, paper)
    effect = _effect(claim, sides)
    bound = claim.above if np.isfinite(claim.above) else claim.below
    condition = Condition(effect.low, effect.high, bound, printed)
    conditions = [condition if np.isfinite(claim.above) else condition.mirrored()]
    kept = Estimate(np.nan, np.nan, np.nan)
    if claim.share is not None:
        kept = _share_kept(*sides)
        # The paper's share is no yardstick: 13 electrodes are 11% of its cap, and 59% of IIa's.
        conditions.append(Condition(kept.low, kept.high, claim.share, np.nan).mirrored())

    score = claim.above_chance_in if claim.above_chance_in in results else claim.measure
    headroom = headroom_of(sides, str(score)) if n_people >= MIN_SUBJECTS else np.nan
    factor = np.divide(*stats.t.ppf([1 - 0.025 / n_claims, 0.975], max(1, n_people - 1)))
    verdict = verdict_of(conditions, headroom, claim)
    corrected = verdict_of([each.widened(factor) for each in conditions], headroom, claim)
    is_small = claim.is_lead and verdict != CANT_TELL and 0 <= conditions[0].high < WORTH_HAVING
    return {
        "claim": claim.words,
        "asked_by": "us" if claim.control else "paper",
        "data": " and ".join(sides[0]["data"].unique()),
        "people": n_people,
        "effect": effect.value,
        "low": effect.low,
        "high": effect.high,
        "printed": printed,
        "verdict": ANSWERS[verdict] if claim.control else verdict,
        "measure": claim.measure,
        "control": None,
        "key": claim.key,
        "controls": list(claim.controls),
        "bound": bound,
        "at_most": conditions[0].high if is_small else np.nan,
        "kept": kept.value,
        "kept_low": kept.low,
        "kept_high": kept.high,
        "printed_kept": printed_kept,
        "headroom": headroom,
        "judged": n_people >= MIN_SUBJECTS,
        "paper": "not asked" if claim.control else claim.paper,
        "corrected": ANSWERS[corrected] if claim.control else corrected,
        "beside": [[label, *estimate] for label, estimate in _beside(claim, sides, results)],
    }


def _sides(claim: Claim, results: pd.DataFrame) -> list[pd.DataFrame]:
    """The rows of each method that a claim compares, for the people who have them all."""
    if claim.measure not in results:
        return []
    methods = [method for method in (claim.first, claim.second) if method]
    results = rows(results, method=methods).dropna(subset=claim.measure)
    results = results.assign(dataset=results.get("dataset", ""), data=results.get("data", ""))
    if claim.only_on is not None:
        results = rows(results, dataset=list(claim.only_on))
    results["subject"] = list(map("{}/{}".format, results["dataset"], results["subject"]))
    sides = [rows(results, method=method) for method in methods]
    people = set.intersection(*(set(side["subject"]) for side in sides))
    return [rows(side, subject=list(people)) for side in sides] if people else []


def _beside(
    claim: Claim, sides: Sequence[pd.DataFrame], results: pd.DataFrame
) -> Iterator[tuple[str, Estimate]]:
    sets = sides[0]["data"].unique()
    for data in sets if len(sets) > 1 else ():
        yield data, _effect(claim, [rows(side, data=data) for side in sides])
    for label, changes in claim.beside.items():
        other = replace(claim, **changes)
        if other_sides := _sides(other, results):
            yield label, _effect(other, other_sides)


def _effect(claim: Claim, sides: Sequence[pd.DataFrame]) -> Estimate:
    if claim.second:
        return claim.estimate(sides[0], sides[1], claim.measure)
    return over_people(sides[0].groupby("subject")[claim.measure].mean())


def _share_kept(first: pd.DataFrame, second: pd.DataFrame) -> Estimate:
    kept, cap = (side.groupby("subject")["n_channels"].mean() for side in (first, second))
    shares = 100 * kept / cap
    return mean_interval(shares, least_error=1e-9) if len(shares) >= MIN_SUBJECTS else over_people(shares)


def _printed_figures(claim: Claim, paper: pd.DataFrame | None) -> tuple[float, float]:
    """The paper's mean effect, and the percentage of its cap that it kept."""
    if claim.printed is not None:
        return claim.printed, np.nan
    if paper is None or claim.control or not {claim.first, claim.second} <= set(paper):
        return np.nan, np.nan
    if claim.measure != "accuracy":
        return np.nan, np.nan
    effect = float((paper[claim.first] - paper[claim.second]).mean())
    if claim.share is None:
        return effect, np.nan
    return effect, float(100 * (paper[f"{claim.first}_channels"] / paper["cap"]).mean())
