"""Yong's protocol: one filter, its variance, LDA and 10 x 10 folds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import mne
import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from ...evaluation.folds import Tally, covariances_and_codes, rows
from ...evaluation.paths import drawings
from ...evaluation.selectors import strip_excess
from ...methods._core.covariances import restrict, variances
from ...methods._core.scoring import Split, predict_by_lda, stratified_folds
from ...methods.yong import YongSCSP

RHO = 0.1  # wherever one fixed value is needed
# Evenly spaced on a log scale, as the electrodes go: most are gone before 0.1.
RHOS = (0.0, *(float(f"{rho:.2g}") for rho in np.geomspace(0.001, 1, 43)))
SECOND_RHOS = (0.0, 0.001, 0.0032, 0.01, 0.032, RHO, 0.32, 1.0)  # the discarded filter has no slider
UNITS = {"microvolts": 1e-6, "counts of 0.1 µV": 1e-7}  # in volts; IVa's files hold counts
SMALL_CAP = 20 / 118  # the largest share of the electrodes that the paper kept


def ten_folds(data: Any, codes: np.ndarray, n_repeats: int = 10, seed: int = 0) -> list[Split]:
    """The paper's 10 x 10 folds."""
    return stratified_folds(codes, 10, n_repeats, seed)


def rho_sweep(
    data: Any,
    rhos: Sequence[float] = RHOS,
    n_repeats: int = 10,
    seed: int = 0,
    second_rhos: Sequence[float] = SECOND_RHOS,
) -> pd.DataFrame:
    """Cross-validate the paper's methods and controls, all fitted inside the folds.

    Returns
    -------
    DataFrame
        A `Tally` table by `method` and `value` (rho), with the mean `n_channels`. The methods:

        - ``"csp"``; ``"yong"``; ``"second"``, the discarded filter, at those `rhos` that are in
          `second_rhos`; ``"auto"``, a nested rho.
        - The variances of the channels with the largest CSP weights: two (``"cspv"``), or as many as
          ``"yong"`` or ``"auto"`` kept (``"csp_weights"``, ``"auto_weights"``).
        - ``"auto_random"``: CSP's filter on as many random channels as ``"auto"`` kept.

        ``"yong"`` has CSP's accuracy as its `baseline`, and `filters` and `patterns` that are fitted on all
        trials, for drawing only. ``"auto"`` has `on_strip`, the `strip_excess` of its largest weight.
    """
    covariances, codes = covariances_and_codes(data)
    tally, rng = Tally(codes, "method", "value"), np.random.default_rng(seed)
    for split in ten_folds(data, codes, n_repeats, seed):
        learnt = _features(covariances, codes, split[0], rhos, second_rhos, data.ch_names, rng)
        for setting, features, extras in learnt:
            tally.add(setting, split[1], predict_by_lda(features, codes, split), **extras)
    table = tally.table()
    drawn = drawings(YongSCSP(precomputed=True).path(covariances, codes, rhos))
    drawn["baseline"] = rows(table, method="csp")["accuracy"].item()
    return table.join(drawn.set_axis(rows(table, method="yong").index))


def _features(
    covariances: np.ndarray,
    codes: np.ndarray,
    train: np.ndarray,
    rhos: Sequence[float],
    second_rhos: Sequence[float],
    names: Sequence[str],
    rng: np.random.Generator,
) -> Iterator[tuple[tuple[str, float], np.ndarray, dict[str, float]]]:
    """For each method and rho, every trial's features as learnt from `train`, and figures to average."""
    training = covariances[train], codes[train]
    dense, *sparse = YongSCSP(precomputed=True).path(*training, [0, *rhos])
    discarded = YongSCSP(quiet_class=1, precomputed=True).path(
        *training, sorted(set(second_rhos) & set(rhos))
    )
    for method, fits in {"csp": [dense], "yong": sparse, "second": discarded}.items():
        for fit in fits:
            yield (method, fit.rho_), _output(covariances, fit), {"n_channels": fit.support_.sum()}

    nested = YongSCSP("auto", precomputed=True).fit(*training)
    count = nested.support_.sum()
    on_strip = strip_excess(names, np.arange(len(names)) == nested.ranking_[0])
    extras = {"n_channels": count, "on_strip": on_strip, "nested_rho": nested.rho_}
    yield ("auto", np.nan), _output(covariances, nested), extras

    by_lot = restrict(covariances, rng.permutation(np.flatnonzero(dense.support_))[:count])
    refitted = YongSCSP(0, precomputed=True).fit(by_lot[train], codes[train])
    yield ("auto_random", np.nan), _output(by_lot, refitted), {"n_channels": count}

    counts = {("cspv", np.nan): 2, ("auto_weights", np.nan): count}
    counts |= {("csp_weights", fit.rho_): fit.support_.sum() for fit in sparse}
    channel_power = np.diagonal(covariances, axis1=1, axis2=2)
    for setting, count in counts.items():
        yield setting, channel_power[:, dense.ranking_[:count]], {"n_channels": count}


def _output(covariances: np.ndarray, fit: YongSCSP) -> np.ndarray:
    """What `fit.transform` gives, but for a factor, and without its checks."""
    return variances(covariances, fit.filters_)


def at_printed_rho(data: Any, rho: float, n_repeats: int = 10, seed: int = 0) -> pd.DataFrame:
    """Equation 2 as printed, without our rescaling: a `Tally` table by `unit`, one of `UNITS`.

    Covariances s² times larger make the filter s times smaller, which is the same as dividing rho by s.
    """
    covariances, codes = covariances_and_codes(data)
    estimator, tally = YongSCSP(0, precomputed=True), Tally(codes, "unit")
    for split in stratified_folds(codes, 10, n_repeats, seed):
        training = covariances[split[0]], codes[split[0]]
        rhos = rho * np.array(list(UNITS.values())) / estimator.fit(*training).scale_
        for unit, fit in zip(UNITS, estimator.path(*training, rhos), strict=True):
            predicted = predict_by_lda(variances(covariances, fit.filters_), codes, split)
            tally.add((unit,), split[1], predicted, n_channels=fit.support_.sum())
    return tally.table()


def at_chosen_rho(sweep: pd.DataFrame) -> pd.DataFrame:
    """Keep one rho a subject, picked as the paper did: on the accuracy that is then reported.

    Our stand-in for its choice by eye is the most accurate rho that keeps no larger share of the cap than
    the paper ever did.
    """
    kept = []
    for _, own in sweep.groupby("subject", sort=False):
        path = rows(own, method="yong").iloc[::-1]
        limit = max(SMALL_CAP * path["n_channels"].max(), path["n_channels"].min())
        rho = path.loc[path.loc[path["n_channels"] <= limit, "accuracy"].idxmax(), "value"]
        kept.append(own[(own["value"] == rho) | own["method"].isin(["csp", "cspv", "auto"])])
    return pd.concat(kept)


def erd_time_course(epochs: mne.BaseEpochs, rho: float, tmin: float, tmax: float) -> pd.DataFrame:
    """Power of the projected trials over time, in percent change from before the cue (Fig. 2).

    Each trial passes through a filter that was fitted, between `tmin` and `tmax`, on other trials.

    Returns
    -------
    DataFrame
        `label`, `time` in seconds, `change`, and `error`, half of its 95% interval over trials.
    """
    signals, labels = epochs.get_data(), epochs.events[:, 2]
    fitted = signals[:, :, (tmin <= epochs.times) & (epochs.times <= tmax)]
    power = np.empty((len(signals), len(epochs.times)))
    for train, test in stratified_folds(labels, 10):
        fit = YongSCSP(rho, transform_into="signals").fit(fitted[train], labels[train])
        power[test] = fit.transform(signals[test])[:, 0] ** 2
    power = uniform_filter1d(power, max(1, round(0.4 * epochs.info["sfreq"])), axis=1)
    change = 100 * (power / power[:, epochs.times < 0].mean() - 1)
    curves = [
        pd.DataFrame(
            {
                "label": label,
                "time": epochs.times,
                "change": change[labels == code].mean(axis=0),
                "error": 1.96 * change[labels == code].std(axis=0, ddof=1) / np.sqrt((labels == code).sum()),
            }
        )
        for label, code in sorted(epochs.event_id.items(), key=lambda item: item[1])
    ]
    return pd.concat(curves, ignore_index=True)
