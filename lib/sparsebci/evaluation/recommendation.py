"""Which electrodes one person should keep, and what accuracy to expect of them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
import pandas as pd
from tqdm import tqdm

from ..data.channels import standard_name
from ..data.problems import listed
from ..methods.covariances import log_variances
from ..methods.decoder import Decoder
from ..methods.inputs import Trials
from ..methods.rank import RankWarning, find_signal_space
from ..methods.scoring import predict_with, stratified_folds
from ..methods.selection import ChannelSelector, constraints, counts_to_try
from .folds import Tally, covariances_and_codes
from .selectors import fixed_montages
from .statistics import Estimate, accuracy_interval, chance_level

N_FOLDS = 10
DEFAULT_COUNT = 8
# The rim of the cap, where these sources are stronger than the brain's rhythms.
ARTEFACT_SITES = {
    "the eyes": re.compile(r"Fp[12z]|AFp\w+|AF(7|8|9|10)|F(7|8|9|10)|Nz"),
    "the jaw and neck muscles": re.compile(r"(FT|T|TP)(7|8|9|10)|(P|PO|O)(9|10)|I[12z]|[AM][12]"),
}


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
    decoder : Decoder
        The classifier that the folds scored, fitted on all trials of `channels`.
    cautions : list of str
        Signs that the electrodes pick up eyes or muscles, or depend on an average reference.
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
    decoder: Decoder
    cautions: list[str]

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
            "electrodes. Check the events, band and window, or record more trials. Only band power was "
            "tested: for an evoked response, such as a P300 or an error potential, see notebook 05."
        )


def recommend(
    data: Any,
    n_channels: int | str | None = None,
    method: str = "stable",
    progress: bool = False,
    *,
    must_keep: Sequence[str] | None = None,
    available: Sequence[str] | None = None,
) -> Recommendation:
    """Choose electrodes from band-passed Epochs, and cross-validate the choosing.

    The folds are stratified and keep the trials' order in time. The classifier is shrinkage LDA on the
    log-variances of three CSP pairs. The arguments are those of `ChannelSelector`; `n_channels` is by
    default 8, or all that can be used if they are fewer.
    """
    covariances, codes = covariances_and_codes(data)
    splits = stratified_folds(codes, N_FOLDS)
    forced, offered = constraints(must_keep, available, data.ch_names, len(data.ch_names))
    montages = fixed_montages(data.ch_names, covariances)
    n_usable = int((montages["all"] & offered).sum())
    if n_channels is None:
        n_channels = max(min(DEFAULT_COUNT, n_usable), int(forced.sum()))

    def choose(rows: Any, values: list[Any], in_fold: bool = True) -> list[ChannelSelector]:
        with warnings.catch_warnings(action="ignore", category=RankWarning):  # said once, above
            usable = np.ones_like(offered)
            if in_fold:  # an electrode that works only in the test trials leaves this fold one short
                pooled = covariances[rows].mean(axis=0)
                usable = find_signal_space(pooled, Trials(pooled[None], True), offered).usable
                values = [each if isinstance(each, str) else min(each, int(usable.sum())) for each in values]
            selector = ChannelSelector(method, precomputed=True, info=data.info, n_folds=5)
            selector.set_params(must_keep=np.flatnonzero(forced & usable), available=np.flatnonzero(offered))
            return selector.path(covariances[rows], codes[rows], values)

    (final,) = choose(slice(None), [n_channels], in_fold=False)
    counts = sorted({*counts_to_try(n_usable, int(forced.sum())), final.n_channels_})
    overall, curve = Tally(codes, "method"), Tally(codes, "n_channels")
    for split in tqdm(
        splits, "Repeating the choice", unit="fold", disable=None if progress else True, leave=False
    ):
        train, test = split
        chosen, *others = choose(train, [n_channels, *counts])
        for key, mask in {**montages, "chosen": chosen.support_}.items():
            overall.add((key,), test, predict_with(mask, covariances, codes, split), frequency=mask)
        for count, other in zip(counts, others, strict=True):
            curve.add((count,), test, predict_with(other.support_, covariances, codes, split))

    kept = final.ranking_[: final.n_channels_]
    channels = [data.ch_names[index] for index in kept]
    cautions = artefact_cautions(channels, covariances[:, kept, kept], codes)
    pooled = covariances.mean(axis=0)
    if len(kept) < montages["all"].sum() and pooled.sum() < 1e-6 * np.trace(pooled):
        cautions.append(
            "Warning: the recording has an average reference, which a smaller cap cannot repeat. "
            "For a decoder to use later, select from the recording with its original reference."
        )
    decoder = Decoder(None, *(data.times[[0, -1]].tolist() if hasattr(data, "times") else ()))
    table = overall.table().set_index("method")
    scores = {key: accuracy_interval(float(table.loc[key, "accuracy"]), len(codes)) for key in table.index}
    return Recommendation(
        channels=channels,
        accuracy=scores.pop("chosen"),
        baselines=scores,
        chance=chance_level(codes),
        frequency=np.array(table.loc["chosen", "frequency"]),
        curve=curve.table(),
        method=method,
        n_folds=len(splits),
        trials={label: int((data.events[:, 2] == code).sum()) for label, code in data.event_id.items()},
        info=data.info,
        decoder=decoder.fit(data, channels=channels),
        cautions=cautions,
    )


def artefact_cautions(channels: list[str], power: np.ndarray, codes: np.ndarray) -> list[str]:
    """Warn if the rim of the cap holds half of the electrodes, or the one that differs most by class.

    One or two electrodes there are usual, and serve to cancel noise. `power` is each trial's variance at
    each of `channels`, shape (n_trials, n_channels).
    """
    sites = {
        source: [name for name in channels if pattern.fullmatch(standard_name(name))]
        for source, pattern in ARTEFACT_SITES.items()
    }
    rim = [name for names in sites.values() for name in names]
    features = log_variances(power / power.mean(axis=0))
    between = np.var([features[codes == code].mean(axis=0) for code in np.unique(codes)], axis=0)
    strongest = channels[np.argmax(between / (features.var(axis=0) + 1e-12))]
    if strongest not in rim and len(rim) < len(channels) / 2:
        return []
    where = "; ".join(f"{listed(names)} near {source}" for source, names in sites.items() if names)
    return [
        f"Warning: the choice leans on the rim of the cap ({where}). The classes may differ in eye "
        "movements or muscle tension, not in brain activity. Exclude them and compare the accuracy."
    ]
