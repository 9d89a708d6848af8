"""What all protocols share: a tally of right answers, and estimates from its tables."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..data.recordings import Person
from ..methods._core.inputs import read_labels, read_trials
from ..methods._core.rank import find_signal_space
from . import statistics
from .answers import checked_answers
from .statistics import MIN_SUBJECTS, Estimate, chance_level, mean_accuracy, mean_interval, paired_p


def covariances_and_codes(data: Person) -> tuple[np.ndarray, np.ndarray]:
    """Reduce one person's trials to arrays.

    Channels that must not be used, such as bad ones, are zeroed, so that no later step can pick them.

    Parameters
    ----------
    data : mne.Epochs or TrialCovariances
        The trials.

    Returns
    -------
    covariances : ndarray, shape (n_trials, n_channels, n_channels)
        Of each trial.
    y : ndarray of int, shape (n_trials,)
        Its class, from 0.
    """
    trials = read_trials(data)
    covariances = trials.covariances()
    usable = find_signal_space(covariances.mean(axis=0), trials).usable
    codes = read_labels(trials.events, len(covariances))[1]
    return covariances if usable.all() else covariances * np.outer(usable, usable), codes


class Tally:
    """Collect each setting's predictions over folds, and turn them into a tidy table.

    Parameters
    ----------
    codes : ndarray of int, shape (n_trials,)
        The true classes.
    *names : str
        The columns that tell settings apart, such as ``"method"``.
    by_fold : str, optional
        One of `add`'s extras, whose value in each fold is to be listed too, in the column `by_fold`.
    """

    def __init__(self, codes: np.ndarray, *names: str, by_fold: str | None = None) -> None:
        self.codes, self.names, self.by_fold = codes, names, by_fold
        self.counts: dict[tuple, np.ndarray] = defaultdict(lambda: np.zeros((2, len(codes))))
        self.extras: dict[tuple, list[dict[str, Any]]] = defaultdict(list)
        self.details: dict[tuple, dict[str, Any]] = {}

    def add(self, setting: Hashable, test: np.ndarray, predicted: np.ndarray, **extras: Any) -> None:
        """Count one fold.

        Parameters
        ----------
        setting : str, number or tuple
            A value for each of `names`.
        test : ndarray of int, shape (n_test,)
            The trials that were tested.
        predicted : ndarray of int, shape (n_test,)
            The answers for them.
        **extras
            Further columns: numbers or arrays to average over the folds.
        """
        key, predicted = _as_tuple(setting), checked_answers(predicted, len(test), self.codes)
        self.counts[key][:, test] += [predicted == self.codes[test], np.ones(len(test))]
        self.extras[key].append(extras)

    def keep(self, setting: Hashable, **details: Any) -> None:
        """Store what can't be averaged, such as filters. The first call for a setting counts.

        Parameters
        ----------
        setting : str, number or tuple
            As for `add`.
        **details
            Further columns: numbers or arrays.
        """
        as_lists = {name: np.asarray(value).tolist() for name, value in details.items()}
        self.details.setdefault(_as_tuple(setting), as_lists)

    def table(self) -> pd.DataFrame:
        """Sum up the folds.

        Returns
        -------
        DataFrame
            A row a setting: `accuracy` and `chance` in percent, `n_trials`, and each trial's `hits`.
        """
        return pd.DataFrame(self._rows())

    def _rows(self) -> Iterator[dict[str, Any]]:
        for setting, (right, tested) in self.counts.items():
            hits, folds = right[tested > 0] / tested[tested > 0], self.extras[setting]
            row = {
                **dict(zip(self.names, setting, strict=True)),
                "accuracy": 100 * hits.mean(),
                "chance": chance_level(self.codes[tested > 0]),
                **{name: np.mean([fold[name] for fold in folds], axis=0).tolist() for name in folds[0]},
                "n_trials": len(hits),
                "hits": hits.tolist(),
                **self.details.get(setting, {}),
            }
            if self.by_fold in folds[0]:
                row["by_fold"] = np.array([fold[self.by_fold] for fold in folds]).tolist()
            yield row


def _as_tuple(setting: Hashable) -> tuple:
    return setting if isinstance(setting, tuple) else (setting,)


def rows(table: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """Pick the rows whose columns have the wanted values, as in ``rows(table, method="csp")``.

    Parameters
    ----------
    table : DataFrame
        Any table.
    **wanted
        A value for each column. A list means any of its values.

    Returns
    -------
    DataFrame
        Those rows.
    """
    for column, value in wanted.items():
        table = table[table[column].isin(value if isinstance(value, list) else [value])]
    return table


def _by_subject(table: pd.DataFrame, column: str) -> dict[Any, np.ndarray]:
    """Each subject's mean of a column of numbers or lists. A protocol's own table is one subject's."""
    values = defaultdict(list)  # on so few rows, `groupby` takes several times as long
    for subject, value in zip(table.get("subject", np.zeros(len(table))), table[column], strict=True):
        values[subject].append(value)
    return {subject: np.mean(values[subject], axis=0) for subject in sorted(values)}


def _differences(first: pd.DataFrame, second: pd.DataFrame, column: str) -> list[np.ndarray]:
    ours, theirs = _by_subject(first, column), _by_subject(second, column)
    return [ours[subject] - theirs[subject] for subject in ours if subject in theirs]


def _bootstrap(measure: str, *tables: pd.DataFrame) -> Estimate:
    """The first table's score, less the second's if given, over blocks of each subject's test trials."""
    truth_of, signs = _by_subject(tables[0], "truth"), [1, -1][: len(tables)]
    truths, means = tuple(tuple((truth > 0).tolist()) for truth in truth_of.values()), []
    for table in tables:
        decisions_of = _by_subject(table, "decisions")
        decisions = tuple(tuple(decisions_of[subject].tolist()) for subject in truth_of)
        means.append(statistics.resampled_means(measure, truths, decisions))
    value = np.dot(signs, [table[measure].mean() for table in tables])
    return Estimate(float(value), *np.percentile(np.dot(signs, means), [2.5, 97.5]).tolist())


def accuracy_of(table: pd.DataFrame, measure: str = "accuracy") -> Estimate:
    """Mean accuracy, or another score in percent, of one setting's rows, one a subject."""
    if "decisions" in table and len(table) < MIN_SUBJECTS:
        return _bootstrap(measure, table)
    return mean_accuracy(table[measure], table["n_trials"])


def gain(first: pd.DataFrame, second: pd.DataFrame, measure: str = "accuracy") -> Estimate:
    """How many points `first` scores above `second`, paired. Several rows of one subject are averaged.

    The interval is over subjects, or over the trials of fewer than `MIN_SUBJECTS`.
    """
    leads = _differences(first, second, measure)
    if not leads:
        return Estimate(np.nan, np.nan, np.nan)
    few = len(leads) < MIN_SUBJECTS
    if few and "decisions" in first:
        return _bootstrap(measure, first, second)
    if measure != "accuracy":
        return statistics.over_people(leads)
    # One imagined win and one loss, so that a few trials without a disagreement don't pass for certainty.
    trials = 100 * np.concatenate([*_differences(first, second, "hits"), [-1, 1]])
    if few:
        return mean_interval(trials)._replace(value=float(trials[:-2].mean()))
    return mean_interval(leads, trials.std() / np.sqrt(len(trials)))


def gain_p(first: pd.DataFrame, second: pd.DataFrame) -> float:
    """The paired t-test of `gain`, over subjects or pooled trials likewise."""
    differences = _differences(first, second, "hits")
    few = 0 < len(differences) < MIN_SUBJECTS
    values = np.concatenate(differences) if few else [each.mean() for each in differences]
    return paired_p(values, np.zeros(len(values)))


def summarise(table: pd.DataFrame, *by: str) -> pd.DataFrame:
    """Average the accuracy over people, for each setting.

    Parameters
    ----------
    table : DataFrame
        `Tally` rows, one for each `subject` and setting.
    *by : str
        The columns that tell settings apart.

    Returns
    -------
    DataFrame
        Those columns, the mean `accuracy`, the `low` and `high` end of its 95% interval, and `chance`.
    """
    settings = table.groupby(list(by), sort=False)
    means = [(*setting, *accuracy_of(group), group["chance"].mean()) for setting, group in settings]
    return pd.DataFrame(means, columns=[*by, "accuracy", "low", "high", "chance"])


def leads(first: pd.DataFrame, second: pd.DataFrame, by: str, measure: str = "accuracy") -> pd.DataFrame:
    """Find one method's lead over another within each person, along a setting.

    Parameters
    ----------
    first, second : DataFrame
        Each method's `Tally` rows. If `second` has one row a person, every setting is held against that.
    by : str
        The setting's column, such as ``"n_channels"``.
    measure : str
        The column to compare.

    Returns
    -------
    DataFrame
        By the setting's value: the mean `lead` in points, and the `low` and `high` end of its 95% interval.
    """
    is_fixed = second["subject"].is_unique
    found = {
        value: gain(own, second if is_fixed else second[second[by] == value], measure)
        for value, own in first.groupby(by)
    }
    return pd.DataFrame(list(found.values()), pd.Index(list(found), name=by), ["lead", "low", "high"])
