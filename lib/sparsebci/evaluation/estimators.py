"""Put any scikit-learn classifier through a paper's splits."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from ..data.trial_covariances import TrialCovariances
from ..methods._core.scoring import Split
from ..methods.csp import VarianceFilter
from ..methods.selection import ChannelSelector
from .folds import Tally, covariances_and_codes

STAND_IN_SAMPLES = 1000  # as in IIa's trials, since estimators that shrink a covariance count them


def score_on_splits(
    data: Any, estimators: Mapping[str, Any], splitter: Callable[[Any, np.ndarray], list[Split]]
) -> pd.DataFrame:
    """Fit each classifier on each split's training trials and test it on the rest.

    Our CSP family gets covariances, which is faster and gives the same. Any other estimator gets an array of
    shape (n_trials, n_channels, n_times), in volts.

    Returns
    -------
    DataFrame
        A `Tally` table by `method`.
    """
    codes = covariances_and_codes(data)[1]
    splits, tally = splitter(data, codes), Tally(codes, "method")
    for name, estimator in estimators.items():
        X = as_covariances(data) if _needs_only_covariances(estimator) else _time_series(data, estimator)
        for train, test in splits:
            tally.add((name,), test, clone(estimator).fit(X[train], codes[train]).predict(X[test]))
    return tally.table()


def as_covariances(data: Any) -> TrialCovariances:
    """Epochs reduced to each trial's covariance, with their names and positions."""
    covariances = covariances_and_codes(data)[0]
    return TrialCovariances(covariances, data.events, data.event_id, data.metadata, data.info)


def _steps(estimator: Any) -> list[Any]:
    if isinstance(estimator, Pipeline):
        return [inner for _, step in estimator.steps for inner in _steps(step)]
    return [estimator]


def _needs_only_covariances(estimator: Any) -> bool:
    for step in _steps(estimator):
        if getattr(step, "precomputed", False):
            return True
        if not isinstance(step, ChannelSelector):
            return isinstance(step, VarianceFilter) and step.transform_into != "signals"
    return False


def _time_series(data: Any, estimator: Any) -> Any:
    if not isinstance(data, TrialCovariances):
        wants_positions = isinstance(_steps(estimator)[0], ChannelSelector)
        return data if wants_positions else data.get_data(picks=data.ch_names, copy=False)
    warnings.warn(
        "These data hold only covariances, so your estimator gets noise with each trial's covariance. "
        'That is fair to methods built on variances. For spectra or time courses, set dataset = "physionet".',
        stacklevel=2,
    )
    return stand_in_trials(data.covariances)


def stand_in_trials(covariances: np.ndarray) -> np.ndarray:
    """Trials, shape (n_trials, n_channels, n_times), with no mean and exactly these covariances."""
    noise = np.random.default_rng(0).normal(size=(STAND_IN_SAMPLES, covariances.shape[1]))
    white = np.linalg.qr(noise - noise.mean(axis=0))[0].T * np.sqrt(STAND_IN_SAMPLES)
    values, vectors = np.linalg.eigh(covariances)
    return (vectors * np.sqrt(np.maximum(values, 0))[:, None]) @ vectors.mT @ white
