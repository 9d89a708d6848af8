"""Compare channel selectors, or any estimators, on the same folds."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from ..data.study import Recording
from ..methods.inputs import read_labels, read_trials
from ..methods.scoring import predict_with, stratified_folds
from ..methods.selection import ChannelSelector
from .folds import Tally, covariances_and_codes, held_out_splits
from .subjects import over_subjects

MONTAGES = {
    "c3_cz_c4": ("C3", "Cz", "C4"),
    "motor": ("C3", "C4", "Cz", "FC3", "FC4", "CP3", "CP4", "CPz"),
}


def fixed_montages(names: Sequence[str], covariances: np.ndarray) -> dict[str, np.ndarray]:
    """Masks of all working channels, and of each fixed montage that the cap has."""
    working = np.diag(covariances.mean(axis=0)) > 0
    masks = {key: np.isin(names, montage) & working for key, montage in MONTAGES.items()}
    return {"all": working} | {key: mask for key, mask in masks.items() if mask.sum() == len(MONTAGES[key])}


def compare_selectors(
    data: Any,
    methods: Sequence[str] = ("stable", "arvaneh"),
    counts: Sequence[int] = (8,),
    n_folds: int | None = 5,
    classifier: str = "lda",
) -> pd.DataFrame:
    """Select channels inside each training fold, refit CSP and a classifier on them, and test.

    Parameters
    ----------
    data : mne.Epochs or TrialCovariances
    methods : sequence of str
        `ChannelSelector`'s methods, and ``"pyriemann"`` for pyRiemann's ElectrodeSelection.
    counts : sequence of int
        Channels to keep. Counts beyond the cap's size become that size.
    n_folds : int or None
        Stratified folds in time order; None for `held_out_splits`.
    classifier : str
        As in `predict_with`.

    Returns
    -------
    DataFrame
        A `Tally` table by `method` and `n_channels`, with all channels and the fixed montages too, and:
        `frequency`, the share of folds that kept each channel; `stability`, the mean overlap (Jaccard)
        of two folds' choices; `seconds`, the processor time to select in one fold (our methods do all
        counts at once).
    """
    covariances, codes = covariances_and_codes(data)
    montages = fixed_montages(data.ch_names, covariances)
    counts = sorted({min(count, int(montages["all"].sum())) for count in counts})
    tally = Tally(codes, "method", "n_channels")
    choices: dict[tuple[str, int], list[np.ndarray]] = {}
    for split in held_out_splits(data, codes) if n_folds is None else stratified_folds(codes, n_folds):
        train, test = split
        chosen = [(key, mask, 0.0) for key, mask in montages.items()]
        for method in methods:
            chosen += _select(method, covariances[train], codes[train], counts, data.info)
        predictions: dict[bytes, np.ndarray] = {}
        for method, mask, seconds in chosen:
            if mask.tobytes() not in predictions:
                predictions[mask.tobytes()] = predict_with(mask, covariances, codes, split, classifier)
            setting = method, int(mask.sum())
            tally.add(setting, test, predictions[mask.tobytes()], frequency=mask, seconds=seconds)
            choices.setdefault(setting, []).append(mask)
    return tally.table().assign(stability=[_overlap(masks) for masks in choices.values()])


def _select(
    method: str, covariances: np.ndarray, codes: np.ndarray, counts: list[int], info: Any
) -> Iterator[tuple[str, np.ndarray, float]]:
    if method == "pyriemann":
        for count in counts:
            start = time.process_time()
            yield method, pyriemann_choice(covariances, codes, count), time.process_time() - start
        return
    start = time.process_time()
    selectors = ChannelSelector(method, precomputed=True, info=info).path(covariances, codes, counts)
    seconds = time.process_time() - start
    for selector in selectors:
        yield method, selector.support_, seconds


def pyriemann_choice(covariances: np.ndarray, codes: np.ndarray, count: int) -> np.ndarray:
    """Mask of the channels that pyRiemann's ElectrodeSelection keeps."""
    try:
        from pyriemann.channelselection import ElectrodeSelection
    except ImportError as error:
        raise ImportError('The method "pyriemann" needs pyRiemann. Run: pip install pyriemann') from error
    power = np.diag(covariances.mean(axis=0))
    working = np.flatnonzero(power > 0)
    definite = covariances[:, working[:, None], working] / power.mean() + 1e-9 * np.eye(len(working))
    return np.isin(np.arange(len(power)), working[ElectrodeSelection(count).fit(definite, codes).subelec_])


def _overlap(masks: list[np.ndarray]) -> float:
    shares = [(first & second).sum() / (first | second).sum() for first, second in combinations(masks, 2)]
    return float(np.mean(shares)) if shares else np.nan


def score_estimators(data: Any, estimators: Mapping[str, Any], n_folds: int = 5) -> pd.DataFrame:
    """Cross-validate scikit-learn classifiers on one subject's trials; a `Tally` table by `method`."""
    trials = read_trials(data)
    codes = read_labels(trials.events, len(trials.data))[1]
    source = trials.data if trials.precomputed else data  # Epochs carry the positions to the estimators
    tally = Tally(codes, "method")
    for train, test in stratified_folds(codes, n_folds):
        for name, estimator in estimators.items():
            tally.add((name,), test, clone(estimator).fit(source[train], codes[train]).predict(source[test]))
    return tally.table()


def evaluate(estimators: Mapping[str, Any], recordings: Sequence[Recording], **options: Any) -> pd.DataFrame:
    """`score_estimators` for many subjects, as one table. `options` go to `over_subjects`."""
    return over_subjects(score_estimators, recordings, estimators=dict(estimators), **options)
