"""The two experiments of the notebook on choosing electrodes, each on one person."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...evaluation.folds import Tally, covariances_and_codes, rows
from ...evaluation.selectors import choose_channels, compare_selectors, fixed_montages
from ...methods._core.covariances import class_means, contrasts, restrict
from ...methods._core.scoring import Split, predict_with, signal_basis, stratified_folds
from ...tool.sessions import predict_adapted, session_splits

BUDGET = 8
N_FOLDS = 5
N_SAME_DAY_FOLDS = 10  # as `sparsebci select` has
AT_EVERY_COUNT = ["auto", "stable", "arvaneh", "fisher", "random"]
AT_THE_BUDGET = ["yong", "sdp"]  # Zhou's would be slow at every count
OVERNIGHT = ["auto", "stable", "random"]
LARGEST_WEIGHT = 99  # weights are stored as whole numbers up to this, which is as fine as they are drawn


def five_folds(data: Any, codes: np.ndarray) -> list[Split]:
    """Stratified folds in time order."""
    return stratified_folds(codes, N_FOLDS)


def budgets(data: Any, with_slow: bool = True) -> pd.DataFrame:
    """`compare_selectors` at every count, with what the explorer draws.

    `baseline` is the accuracy with all channels. `filters` and `patterns` are of the electrodes chosen from
    all trials, so they illustrate a row, but are not what its folds scored. `with_slow` adds
    the selectors `AT_THE_BUDGET`.
    """
    covariances, codes = covariances_and_codes(data)
    counts = list(range(1, np.count_nonzero(np.diag(covariances.mean(axis=0))) + 1))
    table = compare_selectors(data, AT_EVERY_COUNT, counts, N_FOLDS)
    if with_slow:
        others = rows(compare_selectors(data, AT_THE_BUDGET, [BUDGET], N_FOLDS), method=AT_THE_BUDGET)
        table = pd.concat([table, others], ignore_index=True)

    means = class_means(covariances, codes, normalize_trace=False)
    maps: dict[tuple[str, int], tuple[list, list]] = {}
    for method in AT_EVERY_COUNT:
        masks = choose_channels(method, covariances, codes, counts, data.info)
        maps |= {
            (method, count): _leading_filter(means, mask) for count, mask in zip(counts, masks, strict=True)
        }
    drawn = [maps.get(key, ([], [])) for key in zip(table["method"], table["n_channels"], strict=True)]
    return table.drop(columns="frequency").assign(
        baseline=rows(table, method="all")["accuracy"].item(),
        filters=[weights for weights, _ in drawn],
        patterns=[weights for _, weights in drawn],
    )


def _leading_filter(means: np.ndarray, mask: np.ndarray) -> tuple[list[list[int]], list[list[int]]]:
    """The CSP filter on these channels that most favours the first class, and its pattern there."""
    kept = restrict(means, mask)
    contrast = contrasts(kept, signal_basis(kept.sum(axis=0)))[0]
    weights = np.zeros((2, len(mask)), dtype=int)
    for row, values in zip(weights, (contrast.filters[0], contrast.total @ contrast.filters[0]), strict=True):
        sizes = np.ceil(LARGEST_WEIGHT * np.abs(values / np.abs(values).max()))  # upwards: zero means dropped
        row[mask] = np.sign(values / values[np.abs(values).argmax()]) * sizes
    return weights[:1].tolist(), weights[1:].tolist()


def two_days(data: Any, codes: np.ndarray) -> list[Split]:
    """Each session against the others; with only one, each half of its trials against the other."""
    return session_splits(data, codes) or stratified_folds(codes, 2)


def second_day(data: Any) -> pd.DataFrame:
    """Choose `BUDGET` electrodes and train on one of `two_days`, and test on the other.

    Returns
    -------
    DataFrame
        A `Tally` table by `method` and `way`: ``"as_is"``, ``"adapted"``, and for ``"auto"`` also
        ``"same_day"``, from folds inside each session. `has_days` is False if halves stand in for sessions.
    """
    covariances, codes = covariances_and_codes(data)
    montages = fixed_montages(data.ch_names, covariances)
    has_days, tally = bool(session_splits(data, codes)), Tally(codes, "method", "way")

    def chosen(method: str, train: np.ndarray) -> np.ndarray:
        count = min(BUDGET, len(np.flatnonzero(np.diag(covariances[train].mean(axis=0)))))
        return choose_channels(method, covariances[train], codes[train], [count], data.info)[0]

    for split in two_days(data, codes):
        train, test = split
        for method, mask in ({method: chosen(method, train) for method in OVERNIGHT} | montages).items():
            tally.add((method, "as_is"), test, predict_with(mask, covariances, codes, split))
            tally.add((method, "adapted"), test, predict_adapted(mask, covariances, codes, split))
        for known, unseen in stratified_folds(codes[test], N_SAME_DAY_FOLDS) if has_days else ():
            fold = test[known], test[unseen]
            tally.add(
                ("auto", "same_day"), fold[1], predict_with(chosen("auto", fold[0]), covariances, codes, fold)
            )
    return tally.table().assign(has_days=has_days)
