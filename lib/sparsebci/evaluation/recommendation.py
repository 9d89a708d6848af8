"""Which electrodes one person should keep, and what accuracy to expect of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
import pandas as pd
from tqdm import tqdm

from ..methods.scoring import predict_with, stratified_folds
from ..methods.selection import ChannelSelector, counts_to_try
from .folds import Tally, covariances_and_codes
from .selectors import fixed_montages
from .statistics import Estimate, accuracy_interval, chance_level

N_FOLDS = 10


@dataclass
class Recommendation:
    """The answer, with accuracies in percent.

    Attributes
    ----------
    channels : list of str
        Chosen on all trials, best first.
    accuracy : Estimate
        From folds in which the choice is repeated, so of the procedure, not of one lucky set.
    baselines : dict of Estimate
        ``"all"`` channels, and the fixed montages that the cap has.
    frequency : ndarray, shape (n_channels,)
        The share of folds that kept each channel.
    curve : DataFrame
        A `Tally` table by `n_channels`.
    """

    channels: list[str]
    accuracy: Estimate
    baselines: dict[str, Estimate]
    chance: float
    frequency: np.ndarray
    curve: pd.DataFrame
    method: str
    n_folds: int
    trials: dict[str, int]
    info: mne.Info

    @property
    def decodable(self) -> bool:
        """Whether the whole interval of the accuracy lies above chance."""
        return self.accuracy.low > self.chance

    def verdict(self) -> str:
        """What the accuracy means, in plain words."""
        if self.decodable:
            return "The recording is decodable above chance with these electrodes."
        if self.baselines["all"].low > self.chance:
            return (
                "The recording is not decodable above chance with these electrodes, though it is with all "
                "of them. Keep more electrodes, or record more trials."
            )
        return (
            "The recording is not decodable above chance, so the data do not support this choice of "
            "electrodes. Check the events, band and window, or record more trials."
        )


def recommend(
    data: Any, n_channels: int | str = 8, method: str = "stable", progress: bool = False
) -> Recommendation:
    """Choose electrodes from band-passed Epochs, and cross-validate the choosing.

    The folds are stratified and keep the trials' order in time. The classifier is shrinkage LDA on the
    log-variances of three CSP pairs.
    """
    covariances, codes = covariances_and_codes(data)
    splits = stratified_folds(codes, N_FOLDS)
    selector = ChannelSelector(method, n_channels, precomputed=True, info=data.info, n_folds=5)
    final = selector.path(covariances, codes, [n_channels])[0]
    montages = fixed_montages(data.ch_names, covariances)
    counts = sorted({*counts_to_try(int(montages["all"].sum())), final.n_channels_})
    overall, curve = Tally(codes, "method"), Tally(codes, "n_channels")
    for split in tqdm(splits, desc="Repeating the choice", unit="fold", disable=not progress, leave=False):
        train, test = split
        chosen, *others = selector.path(covariances[train], codes[train], [n_channels, *counts])
        for key, mask in {**montages, "chosen": chosen.support_}.items():
            overall.add((key,), test, predict_with(mask, covariances, codes, split), frequency=mask)
        for other in others:
            curve.add((other.n_channels_,), test, predict_with(other.support_, covariances, codes, split))

    table = overall.table().set_index("method")
    scores = {key: accuracy_interval(float(table.loc[key, "accuracy"]), len(codes)) for key in table.index}
    return Recommendation(
        channels=[data.ch_names[index] for index in final.ranking_[: final.n_channels_]],
        accuracy=scores.pop("chosen"),
        baselines=scores,
        chance=chance_level(codes),
        frequency=np.array(table.loc["chosen", "frequency"]),
        curve=curve.table(),
        method=method,
        n_folds=len(splits),
        trials={label: int((data.events[:, 2] == code).sum()) for label, code in data.event_id.items()},
        info=data.info,
    )
