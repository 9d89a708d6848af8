"""A paper's claims as data, and the one rule that turns results into verdicts.

`docs/verdicts.md` states the rule for readers.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ..data.study import Recording, describe
from .folds import gain, rows
from .statistics import MIN_SUBJECTS, Estimate, accuracy_interval, over_people

HOLDS = "holds"
HOLDS_SMALLER = "holds, but smaller than the paper's"
SMALLER = "smaller than the paper's"
FAILS = "does not hold"
OPEN = "open"
AGREES, DIFFERS = "agrees with the printed rows", "differs from the printed rows"
ILLUSTRATION, SIMULATED = "illustration only", "simulated: no verdict"
LITTLE_LOSS = -5.0  # points
UNITS = {"auc": "points of AUC", "rank_one": "%"}


@dataclass(frozen=True)
class Claim:
    """One statement, against one rival.

    Attributes
    ----------
    words : str
    first, second : str
        Methods in the table of results, and columns in the paper's table if it prints them. The quantity
        judged is the first's `measure` less the second's; without a second, the first's own.
    above, below : float
        Where that quantity must lie.
    share : float, optional
        Makes it a claim of sparsity: the first must also keep under this percentage of the second's
        channels, and beat its own accuracy on shuffled labels.
    decodable_only : bool
        Judge it on people whom a method outside the comparison decodes. Claims of sparsity always are.
    paper : str
        What the paper offers, where it prints no table.
    control : bool
        The question is ours, not the paper's.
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


class Condition(NamedTuple):
    """An estimate over `n` people, and the range in which it must lie."""

    estimate: Estimate
    n: int
    above: float = -np.inf
    below: float = np.inf

    @property
    def bound(self) -> float:
        """The finite end of the range."""
        return self.above if np.isfinite(self.above) else self.below

    @property
    def verdict(self) -> str:
        """It holds if the whole interval is in range, and fails if none of it is."""
        _, low, high = self.estimate
        if self.above < low and high < self.below:
            return HOLDS
        return FAILS if high < self.above or low > self.below else OPEN

    def __str__(self) -> str:
        """With a second decimal where one would hide on which side of the bound the interval ends."""
        close = any(0 < abs(end - self.bound) < 0.05 for end in self.estimate[1:])
        return f"{self.estimate:{'' if self.bound > 0 else '+'}{'.2f' if close else 'z.1f'}}"

    def corrected(self, n_tests: int) -> Condition:
        """With the interval widened by Bonferroni's rule."""
        value, low, high = self.estimate
        wider = np.divide(*stats.t.ppf([1 - 0.025 / n_tests, 0.975], self.n - 1))
        return self._replace(
            estimate=Estimate(value, *(value + wider * (end - value) for end in (low, high)))
        )

    def expects(self, printed: float) -> bool:
        """Whether it asks for a difference, of which the paper's figure is an instance."""
        return self.bound == 0 and self.above < printed < self.below

    def people_needed(self, printed: float) -> float:
        """For an 80% chance to exclude the bound or the printed effect, if mean and spread are as seen."""
        (value, low, high), printed = self.estimate, printed if self.expects(printed) else np.nan
        spread = (high - low) / 2 / stats.t.ppf(0.975, self.n - 1) * np.sqrt(self.n)
        distance = np.nanmax([abs(value - self.bound), abs(printed) - np.sign(printed) * value, 1e-9])
        return float((stats.norm.ppf([0.975, 0.8]).sum() * spread / distance) ** 2 + 2)  # 2: for Student's t


def weigh(
    claim: Claim,
    results: pd.DataFrame,
    recordings: Sequence[Recording],
    printed: Mapping[str, pd.DataFrame],
    n_tests: int = 1,
) -> dict[str, Any] | None:
    """Judge a claim on one group of people; None if the results lack what it compares.

    Parameters
    ----------
    results : DataFrame
        `Tally` rows by `subject` and `method`, with the boolean columns `decodable` and `shuffled`.
    recordings : sequence of Recording
        The group: one data set, one task.
    printed : mapping
        The paper's rows (`printed_rows`) for each data set that it used.
    n_tests : int
        How many claims are judged together.

    Returns
    -------
    dict
        Text under `claim`, `data`, `paper`, `ours`, `holds if`, `verdict` and `remarks`; the numbers
        behind it, None where unknown; and `control`.
    """
    tables = {name: table for name, table in printed.items() if {claim.first, claim.second} <= set(table)}
    tables = tables if claim.measure == "accuracy" else {}
    dataset = recordings[0].dataset.removesuffix("-a09")
    same_people = dataset in tables
    effect, paper = _papers_figure(
        claim, [tables[dataset].loc[results["subject"].unique()]] if same_people else list(tables.values())
    )
    screened = (claim.decodable_only or claim.share is not None) and not same_people
    decodable = rows(results, decodable=True)
    people = decodable if screened and len(decodable) else results
    if not (conditions := _conditions(claim, people)):
        return None

    main, remarks = conditions[0], []
    ours = f"{main} {UNITS.get(claim.measure, 'points')}".replace(" %", "%")
    holds_if = f"{'above' if np.isfinite(main.above) else 'below'} {main.bound:g}"
    if screened:
        remarks.append(f"On the {main.n} decodable." if len(decodable) else "Nobody is decodable.")
    if claim.share is not None:
        ours += f", with {conditions[1].estimate:.0f}% of the cap"
        holds_if += f", under {claim.share:g}%, and better than on shuffled labels"
    if len(conditions) > 2:
        loss, share = _conditions(claim, rows(people, shuffled=True).assign(shuffled=False))
        remarks.append(
            f"Shuffled labels: {loss.estimate.value:+z.1f} points, {share.estimate.value:.0f}% of the cap; "
            f"true labels score {conditions[2]} above them."
        )

    too_few = main.n < MIN_SUBJECTS or (screened and decodable.empty)
    if same_people:
        verdict, remark = _agreement(claim, rows(results, shuffled=False), tables[dataset], main, effect)
        holds_if, remarks = "the rows agree", [remark]
    if recordings[0].simulated or too_few:
        verdict = SIMULATED if recordings[0].simulated else ILLUSTRATION
    elif not same_people:
        verdict = _verdict(conditions, effect)
        if verdict == OPEN:
            remarks.append(_what_would_settle(conditions, effect, "such people" if screened else "people"))
        elif (corrected := _verdict([each.corrected(n_tests) for each in conditions], effect)) != verdict:
            remarks.append(f"Corrected for {n_tests} claims: {corrected}.")
        if not screened and MIN_SUBJECTS <= decodable["subject"].nunique() < main.n:
            remarks += [f"The {each.n} decodable alone: {each}." for each in _conditions(claim, decodable)]

    numbers = {**main.estimate._asdict(), "printed": effect, "bound": main.bound}
    numbers["share"] = conditions[1].estimate.value if claim.share is not None else np.nan
    return {
        "claim": claim.words,
        "data": describe(recordings),
        "paper": paper,
        "ours": ours,
        "holds if": holds_if,
        "verdict": verdict,
        "remarks": " ".join(remarks),
        "control": claim.control,
    } | {name: round(float(value), 3) if np.isfinite(value) else None for name, value in numbers.items()}


def _papers_figure(claim: Claim, tables: list[pd.DataFrame]) -> tuple[float, str]:
    """The printed effect nearest to zero, which ours must be under to be called smaller; and all in words."""
    if not tables:
        return np.nan, "not tested" if claim.control else claim.paper
    effects = [(table[claim.first] - table[claim.second]).mean() for table in tables]
    words = " and ".join(f"{effect:+z.1f}" for effect in effects) + " points"
    if claim.share is not None:
        shares = [(table[f"{claim.first}_channels"] / table["cap"]).mean() for table in tables]
        words += f", with {' and '.join(f'{share:.0%}' for share in shares)} of the cap"
    return min(effects, key=abs), words


def _conditions(claim: Claim, results: pd.DataFrame) -> list[Condition]:
    """All that must be so for the claim to hold, its own quantity first."""
    true = rows(results, shuffled=False).dropna(subset=claim.measure)
    first, second = rows(true, method=claim.first), rows(true, method=claim.second)
    if first.empty or (claim.second and second.empty):
        return []
    n = first["subject"].nunique()
    estimate = gain(first, second, claim.measure) if claim.second else over_people(first[claim.measure])
    if UNITS.get(claim.measure) == "%":
        estimate = Estimate(*np.clip(estimate, 0, 100))
    conditions = [Condition(estimate, n, claim.above, claim.below)]
    if claim.share is not None:
        kept, cap = (each.groupby("subject")["n_channels"].mean() for each in (first, second))
        conditions.append(Condition(over_people(100 * kept / cap), n, below=claim.share))
        shuffled = rows(results, shuffled=True, method=claim.first)
        if len(shuffled):
            conditions.append(Condition(gain(first, shuffled), n, above=0))
    return conditions


def _verdict(conditions: list[Condition], effect: float) -> str:
    verdicts, main = {each.verdict for each in conditions}, conditions[0]
    if FAILS in verdicts:
        return FAILS
    smaller = main.expects(effect) and not main.estimate.low <= effect <= main.estimate.high
    smaller = smaller and abs(effect) > np.sign(effect) * main.estimate.value
    if verdicts == {HOLDS}:
        return HOLDS_SMALLER if smaller else HOLDS
    return SMALLER if smaller else OPEN


def _what_would_settle(conditions: list[Condition], effect: float, who: str) -> str:
    """A claim holds once all its conditions do, but fails with the first that leans the wrong way."""
    undecided = [each for each in conditions if each.verdict == OPEN and np.isfinite(each.estimate.low)]
    against = [each for each in undecided if not each.above < each.estimate.value < each.below]
    counts = [
        each.people_needed(effect if each is conditions[0] else np.nan) for each in against or undecided
    ]
    count = (min if against else max)(counts, default=np.inf)
    if count > 1000:
        return f"Over 1,000 {who} would be needed to settle it."
    return f"About {np.ceil(count / 10) * 10:.0f} {who} would settle it."


def _agreement(
    claim: Claim, results: pd.DataFrame, paper: pd.DataFrame, ours: Condition, effect: float
) -> tuple[str, str]:
    """Compare the claim's two columns with the paper's, person by person.

    A printed accuracy must lie in our interval, and a printed channel count within a factor of two of ours.
    """
    misses, n_cells = [], 0
    for row in rows(results, method=[claim.first, claim.second]).itertuples():
        _, low, high = accuracy_interval(row.accuracy, row.n_trials)
        cells = [(row.method, row.accuracy, low, high)]
        if claim.share is not None and row.method == claim.first:
            cells.append((f"{row.method}_channels", row.n_channels, row.n_channels / 2, 2 * row.n_channels))
        n_cells += len(cells)
        for column, value, low, high in cells:
            if not low <= (theirs := paper.loc[row.subject, column]) <= high:
                misses.append(f"{row.subject}, {column.replace('_', ' ')}: {value:.1f} against {theirs:g}")
    covered = ours.estimate.low <= effect <= ours.estimate.high
    agrees = covered and len(misses) <= stats.binom.ppf(
        0.9, n_cells, 0.05
    )  # one interval in 20 misses by luck
    remark = f"{n_cells - len(misses)} of {n_cells} printed values agree"
    remark += f" (not {'; '.join(misses)})." if misses else "."
    remark += f" The printed effect lies {'inside' if covered else 'outside'} our interval."
    return AGREES if agrees else DIFFERS, remark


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
    verdict = Condition(estimate, len(recordings), above, below).verdict
    if verdict == OPEN or any(recording.simulated for recording in recordings):
        verdict = "can't be judged on this data"
    return {
        "claim": claim,
        "paper": paper,
        "ours [95% interval]": f"{estimate:.{digits}f} {unit}".strip(),
        "holds if": " and ".join(bounds),
        "data": describe(recordings),
        "verdict": verdict,
    }
