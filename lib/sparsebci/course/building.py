"""Try a method that you built: on a small cap, beside the library's, and in the explorer."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..data.recordings import Person
from ..data.trial_covariances import TrialCovariances
from ..evaluation.estimators import Splitter
from ..evaluation.folds import Tally, covariances_and_codes
from ..evaluation.montages import predict_on
from ..evaluation.splits import held_out_splits
from ..io.channels import positions, positions_by_name
from ..methods._core.covariances import variances
from ..methods._core.scoring import predict_by_lda
from ..plots.display import show_table
from ..plots.explorers import PathExplorer
from .exercise import stand_ins

Solver = Callable[[np.ndarray, np.ndarray, float], ArrayLike]
LEAST_OWN_POWER = 1e-5  # a channel with less is a mixture of others, which a plain solver can't take


def small_cap(data: Person, n_channels: int = 12) -> tuple[TrialCovariances, np.ndarray]:
    """Keep the electrodes nearest the motor areas, so that a generic solver is quick.

    The labels take no part in the choice. Without known positions, the first channels are kept.

    Parameters
    ----------
    data : mne.Epochs or TrialCovariances
        One person's trials.
    n_channels : int
        At most so many.

    Returns
    -------
    X : TrialCovariances
        Of full rank. ``X.covariances`` has shape (n_trials, n_kept, n_kept).
    y : ndarray of int, shape (n_trials,)
        The classes, from 0.
    """
    covariances, y = covariances_and_codes(data)
    kept = np.sort(independent_channels(covariances.mean(axis=0), _motor_first(data.info))[:n_channels])
    X = TrialCovariances.of(data, covariances).pick(kept)
    if len(kept) < len(data.ch_names):
        X.info["description"] = f"{X.info['description']}, {len(kept)} of its electrodes"
    return X, y


def _motor_first(info: mne.Info) -> np.ndarray:
    places = positions(info)
    if places is None:
        return np.arange(len(info["ch_names"]))
    distances = np.linalg.norm(places[:, None] - positions_by_name(["C3", "Cz", "C4"]), axis=2)
    return np.argsort(distances.min(axis=1).round(6), kind="stable")


def independent_channels(covariance: np.ndarray, order: Sequence[int] | np.ndarray) -> list[int]:
    """The channels of `order` that each add a signal of their own to those before them."""
    left, kept = covariance.copy(), []  # what the kept channels don't explain
    for channel in order:
        if left[channel, channel] > LEAST_OWN_POWER * covariance[channel, channel]:
            kept.append(int(channel))
            left -= np.outer(left[channel], left[channel]) / left[channel, channel]
    return kept


def _whose() -> str:
    """What to call the reader's method: theirs only if no step of it is the library's stand-in."""
    return "with stand-ins" if stand_ins() else "built here"


def beside_the_library(
    what: str, yours: Callable[[], ArrayLike], library: Callable[[], ArrayLike], tolerance: float
) -> None:
    """Time two computations of the same thing, and say whether they agree.

    Parameters
    ----------
    what : str
        The result's name, such as ``"objective"``.
    yours, library : callable
        Each takes nothing, and returns a number or an array.
    tolerance : float
        The largest difference that counts as agreement, as a share of the library's largest value.
    """
    lines, results = [], []
    for name, compute in {_whose(): yours, "the library": library}.items():
        start = time.perf_counter()
        results.append(np.asarray(compute(), dtype=float))
        milliseconds = 1000 * (time.perf_counter() - start)
        values = results[-1].ravel()
        shown = ", ".join(f"{value:z.4g}" for value in values[:3]) + ", …" * (len(values) > 3)
        lines.append({"": name, what: shown, "milliseconds": milliseconds})
    difference = np.abs(results[0] - results[1]).max() / np.abs(results[1]).max()
    agree = bool(difference <= tolerance)
    caption = (
        f"They {'agree' if agree else 'differ'}: the relative difference is {difference:.1g}, "
        f"and the tolerance {tolerance:g}."
    )
    if stand_ins():
        caption += f" That does not test your code yet: the library stands in for {', '.join(stand_ins())}."
    show_table(pd.DataFrame(lines), caption, metadata={"sparsebci": {"agrees": agree}})


def explore_path(
    data: Person,
    solve: Solver,
    values: Sequence[float],
    *,
    symbol: str = "ρ",
    refit: bool | str = False,
    splitter: Splitter = held_out_splits,
    interactive: bool | str = True,
) -> PathExplorer:
    """Put any path of filters in the explorer, with each stop's accuracy on held-out trials.

    Parameters
    ----------
    data : mne.Epochs or TrialCovariances
        One person's trials.
    solve : callable
        ``solve(covariances, y, value)`` returns filters, shape (n_filters, n_channels) or (n_channels,),
        with exact zeros for dropped electrodes. It is called on each training set, and on all trials for
        the picture.
    values : list of float
        The slider's stops. The one that keeps the most electrodes is the baseline.
    symbol : str
        The parameter's name.
    refit : bool or str
        Score CSP refitted on the kept electrodes, as Arvaneh and Zhou do: with shrinkage LDA, or with one of
        `predict_on`'s named classifiers. Otherwise LDA gets the filters' own variances, as in Yong.
    splitter : callable
        From `data` to a list of (training indices, test indices).
    interactive : bool or "frames"
        A live slider, a still picture, or a slider for a page without a kernel.

    Returns
    -------
    PathExplorer
        It shows itself at the end of a cell.
    """
    covariances, y = covariances_and_codes(data)
    values, tally = sorted(set(values)), Tally(y, "value")
    for train, test in splitter(data):
        for value in values:
            filters = _filters(solve, covariances[train], y[train], value)
            if refit:
                classifier = refit if isinstance(refit, str) else "lda"
                kept = np.flatnonzero(filters.any(axis=0))
                (predicted,) = predict_on([kept], covariances, y, (train, test), classifier)
            else:
                predicted = predict_by_lda(variances(covariances, filters), y, (train, test))
            tally.add((value,), test, predicted)
    path = [_filters(solve, covariances, y, value) for value in values]
    densest = int(np.argmax([each.any(axis=0).sum() for each in path]))
    source, table = data.info["description"], tally.table()
    table = table.assign(source=source, subject="the example", baseline=table["accuracy"][densest])
    table = table.assign(filters=path, patterns=[each @ covariances.mean(axis=0) for each in path])
    return PathExplorer(
        table,
        {(source, "the example"): data.info},
        symbol=symbol,
        start=values[len(values) // 2],
        method=_whose().capitalize(),
        baseline=f"{symbol} = {values[densest]:g}",
        interactive=interactive,
    )


def _filters(solve: Solver, covariances: np.ndarray, y: np.ndarray, value: float) -> np.ndarray:
    filters = np.atleast_2d(np.asarray(solve(covariances, y, value), dtype=float))
    n_channels = covariances.shape[1]
    if filters.shape[1:] != (n_channels,) or not np.isfinite(filters).all() or not filters.any(axis=1).all():
        raise ValueError(
            f"At {value:g}, solve must return finite filters of shape (n_filters, {n_channels}), each with "
            f"a weight that is not 0. It gave shape {filters.shape}."
        )
    return filters
