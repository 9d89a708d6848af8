"""Compare channel selectors on the same folds."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from itertools import combinations

import mne
import numpy as np
import pandas as pd

from ..data.recordings import Person
from ..io.channels import on_motor_strip
from ..methods._core.scoring import predict_with, stratified_folds
from ..methods.selection import ChannelSelector
from .folds import Tally, covariances_and_codes, held_out_splits

MONTAGES = {
    "c3_cz_c4": ("C3", "Cz", "C4"),
    "motor": ("C3", "C4", "Cz", "FC3", "FC4", "CP3", "CP4", "CPz"),
}


def fixed_montages(names: Sequence[str], covariances: np.ndarray) -> dict[str, np.ndarray]:
    """Masks of all working channels, and of each fixed montage that the cap has."""
    working = np.diag(covariances.mean(axis=0)) > 0
    masks = {key: np.isin(names, montage) & working for key, montage in MONTAGES.items()}
    return {"all": working} | {key: mask for key, mask in masks.items() if mask.sum() == len(MONTAGES[key])}


def strip_excess(names: Sequence[str], weights: np.ndarray) -> float:
    """Percentage of `weights` on the sensorimotor strip (rows FC to CP), less the strip's share of the cap.

    NaN if the cap lies wholly on or off the strip.
    """
    strip = on_motor_strip(names)
    return 100 * (weights @ strip / weights.sum() - strip.mean()) if 0 < strip.mean() < 1 else np.nan


def compare_selectors(
    data: Person,
    methods: Sequence[str] = ("stable", "arvaneh"),
    counts: Sequence[int] = (8,),
    n_folds: int | None = 5,
    classifier: str = "lda",
) -> pd.DataFrame:
    """Select channels inside each training fold, refit CSP and a classifier on them, and test.

    Parameters
    ----------
    data : mne.Epochs or TrialCovariances
        One person's trials.
    methods : sequence of str
        `ChannelSelector`'s methods, ``"pyriemann"`` for pyRiemann's ElectrodeSelection, and ``"random"``:
        electrodes drawn by lot, the control that a selector must beat.
    counts : sequence of int
        Channels to keep. Counts beyond the cap's size become that size.
    n_folds : int or None
        Stratified folds in time order; None for Arvaneh's split into two sessions or halves.
    classifier : {"lda", "balanced_lda", "svm", "tuned_svm"}
        Shrinkage LDA on log-variances, or Arvaneh's SVM on plain variances.

    Returns
    -------
    DataFrame
        A row for each `method` and `n_channels`, and for all channels and the fixed montages. Beside
        `accuracy` and `chance` in percent, `n_trials` and each trial's `hits`, it has
        `frequency`, the share of folds that kept each channel; `stability`, the mean overlap (Jaccard)
        of two folds' choices; `seconds`, the processor time to select in one fold, for all counts
        at once.
    """
    covariances, codes = covariances_and_codes(data)
    montages = fixed_montages(data.ch_names, covariances)
    counts = sorted({min(count, int(montages["all"].sum())) for count in counts})
    tally = Tally(codes, "method", "n_channels")
    choices: dict[tuple[str, int], list[np.ndarray]] = {}
    for split in held_out_splits(data, codes) if n_folds is None else stratified_folds(codes, n_folds):
        train, test = split
        chosen = {(key, int(mask.sum())): (mask, 0.0) for key, mask in montages.items()}
        # An electrode that works only in the test trials leaves this fold one short.
        possible = np.minimum(counts, np.count_nonzero(np.diag(covariances[train].mean(axis=0)))).tolist()
        for method in methods:
            start = time.process_time()
            masks = choose_channels(method, covariances[train], codes[train], possible, data.info)
            seconds = time.process_time() - start
            chosen |= {(method, count): (mask, seconds) for count, mask in zip(counts, masks, strict=True)}
        predictions: dict[bytes, np.ndarray] = {}
        for setting, (mask, seconds) in chosen.items():
            if mask.tobytes() not in predictions:
                predictions[mask.tobytes()] = predict_with(mask, covariances, codes, split, classifier)
            tally.add(setting, test, predictions[mask.tobytes()], frequency=mask, seconds=seconds)
            choices.setdefault(setting, []).append(mask)
    return tally.table().assign(stability=[_overlap(masks) for masks in choices.values()])


def choose_channels(
    method: str, covariances: np.ndarray, codes: np.ndarray, counts: list[int], info: mne.Info
) -> list[np.ndarray]:
    """A mask of channels for each of the rising `counts`, by any of `compare_selectors`' methods."""
    if method == "pyriemann":
        return list(_pyriemann_choices(covariances, codes, counts[::-1]))[::-1]
    if method == "random":
        return _random_choices(covariances, counts)
    selectors = ChannelSelector(method, precomputed=True, info=info).path(covariances, codes, counts)
    return [selector.support_ for selector in selectors]


def _random_choices(covariances: np.ndarray, counts: list[int]) -> list[np.ndarray]:
    """A mask of working channels for each count. Each training set gets a draw of its own, repeatably."""
    power = np.diag(covariances.mean(axis=0))
    rng = np.random.default_rng([len(covariances), *np.argsort(covariances[:, 0, 0], kind="stable")])
    order = rng.permutation(np.flatnonzero(power > 0))
    return [np.isin(np.arange(len(power)), order[:count]) for count in counts]


def _for_pyriemann(covariances: np.ndarray, ridge: float) -> tuple[np.ndarray, np.ndarray]:
    """The working channels' indices, and their covariances made positive definite."""
    if find_spec("pyriemann") is None:
        raise ImportError("This comparison needs pyRiemann. Run: pip install pyriemann")
    power = np.diag(covariances.mean(axis=0))
    working = np.flatnonzero(power > 0)
    return working, covariances[:, working[:, None], working] / power.mean() + ridge * np.eye(len(working))


def _pyriemann_choices(covariances: np.ndarray, codes: np.ndarray, counts: list[int]) -> Iterator[np.ndarray]:
    """Masks for falling `counts`. Each elimination goes on from the class means that the last one left."""
    kept, matrices = _for_pyriemann(covariances, 1e-9)
    from pyriemann.channelselection import ElectrodeSelection

    for count in counts:
        fit = ElectrodeSelection(count).fit(matrices, codes)
        kept, matrices = kept[fit.subelec_], fit.transform(fit.covmeans_)
        codes = np.arange(len(matrices))
        yield np.isin(np.arange(covariances.shape[1]), kept)


def pyriemann_choice(covariances: np.ndarray, codes: np.ndarray, count: int) -> np.ndarray:
    """Mask of the channels that pyRiemann's ElectrodeSelection keeps."""
    return next(_pyriemann_choices(covariances, codes, [count]))


def _overlap(masks: list[np.ndarray]) -> float:
    shares = [(first & second).sum() / (first | second).sum() for first, second in combinations(masks, 2)]
    return float(np.mean(shares)) if shares else np.nan
