"""Zhou's relaxation: what its own filters achieve, and how well it stands in for the problem."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...evaluation.folds import Tally, covariances_and_codes, held_out_splits, rows
from ...evaluation.paths import drawings
from ...methods._core.covariances import class_means, contrasts, log_variances, variances
from ...methods._core.scoring import predict_by_lda, predict_with
from ...methods.zhou import SDPCSP
from ...solvers.eigen import csp

# Evenly spaced in the logarithm of the share that is given up, as the electrodes go.
RHOS = tuple(sorted({*(1 - np.geomspace(0.5, 0.02, 38)).round(3).tolist(), 0.8, 0.9, 0.95, 0.99, 1.0}))
SHARES_KEPT = {"half": 1 / 2, "quarter": 1 / 4}
# The solver stops within 0.1% of the optimum, so what is ten times that is not its noise.
NEGLIGIBLE = 0.01


def _cleaned(weights: np.ndarray) -> np.ndarray:
    return weights * (np.abs(weights) > NEGLIGIBLE * np.abs(weights).max())


def leading_eigenvector(lifted: np.ndarray) -> np.ndarray:
    """The textbook way back from W to a filter. It may break the bound."""
    return _cleaned(np.linalg.eigh(lifted)[1][:, -1])


def best_in_range(lifted: np.ndarray, loud: np.ndarray, quiet: np.ndarray) -> np.ndarray:
    """The best combination of as few of W's leading eigenvectors as reach W's own variance ratio.

    The later eigenvectors hold the solver's noise, which would spread the filter over the whole cap.
    """
    needed = (1 - NEGLIGIBLE) * np.vdot(loud, lifted) / np.vdot(quiet, lifted)
    vectors = np.linalg.eigh(lifted)[1][:, ::-1]
    for count in range(1, len(lifted) + 1):
        weights = csp(loud, quiet, vectors[:, :count])[1][0]
        if weights @ loud @ weights >= needed * (weights @ quiet @ weights):
            break
    return _cleaned(weights)


def _sides(covariances: np.ndarray, codes: np.ndarray) -> list[np.ndarray]:
    """The loud and the quiet class's mean covariance, for each of `SDPCSP`'s filters."""
    means = class_means(covariances, codes, normalize_trace=True)
    pairs = [(side.first, side.second) for side in contrasts(means, np.eye(means.shape[1]))]
    return [np.array(order) for pair in pairs for order in (pair, pair[::-1])]


def along_rho(data: Any, rhos: Sequence[float] = RHOS, seed: int = 0) -> pd.DataFrame:
    """Held-out accuracy at each rho, and where on the path the cap has shrunk to a half or a quarter.

    Returns
    -------
    DataFrame
        A `Tally` table by `method` and `value` (rho), with `n_channels`, the percentage `dropped` and each
        electrode's `frequency`. CSP and shrinkage LDA are refitted on these montages:

        - ``"sdp"``: at each rho. Its `filters` and `patterns` are fitted on all trials, for drawing only.
        - ``"half"``, ``"quarter"``: at the largest rho that keeps no more of the cap. No accuracy takes part
          in that choice.
        - ``"half_range"``: the same from W alone (`best_in_range`), without our descent.
        - ``"half_random"``: as many random electrodes as ``"half"``; and ``"all"``.

        ``"half_pair"`` and ``"csp_pair"`` are LDA on the log-variances of the two filters themselves.
    """
    covariances, codes = covariances_and_codes(data)
    tally, rng = Tally(codes, "method", "value"), np.random.default_rng(seed)
    for split in held_out_splits(data, codes):
        training = covariances[split[0]], codes[split[0]]
        *fits, dense = SDPCSP(precomputed=True).path(*training, [*sorted(rhos), 1])
        masks = [fit.support_ for fit in fits]
        montages = {("sdp", fit.rho): fit.support_ for fit in fits}
        montages |= {
            (name, np.nan): mask for name, mask in _montages(fits, dense, _sides(*training), rng).items()
        }
        for setting, mask in montages.items():
            size = {"n_channels": mask.sum(), "dropped": 100 * (1 - mask.sum() / dense.support_.sum())}
            tally.add(
                setting, split[1], predict_with(mask, covariances, codes, split), frequency=mask, **size
            )

        half = fits[_last_within(masks, dense.support_.sum() / 2)]
        for method, fit in {"half_pair": half, "csp_pair": dense}.items():
            predicted = predict_by_lda(
                log_variances(variances(covariances, fit.filters_ / fit.scale_)), codes, split
            )
            tally.add((method, np.nan), split[1], predicted, n_channels=fit.support_.sum())
    table, drawn = tally.table(), drawings(SDPCSP(precomputed=True).path(covariances, codes, sorted(rhos)))
    return table.join(drawn.set_axis(rows(table, method="sdp").index))


def _montages(
    fits: Sequence[SDPCSP], dense: SDPCSP, sides: Sequence[np.ndarray], rng: np.random.Generator
) -> dict[str, np.ndarray]:
    """The masks of `along_rho` that belong to no one rho; `fits` run from sparse to dense."""
    working, masks = np.flatnonzero(dense.support_), [fit.support_ for fit in fits]
    montages = {name: masks[_last_within(masks, share * len(working))] for name, share in SHARES_KEPT.items()}
    from_w = [
        np.any(
            [best_in_range(lifted, *side) for lifted, side in zip(fit.relaxations_, sides, strict=True)],
            axis=0,
        )
        for fit in fits
    ]
    montages["half_range"] = from_w[_last_within(from_w, len(working) / 2)]
    by_lot = rng.permutation(working)[: montages["half"].sum()]
    return montages | {"half_random": np.isin(np.arange(len(dense.support_)), by_lot), "all": dense.support_}


def _last_within(masks: Sequence[np.ndarray], limit: float) -> int:
    """Index of the last mask with at most `limit` electrodes; 0 if there is none."""
    return max((index for index, mask in enumerate(masks) if mask.sum() <= limit), default=0)


def tightness(data: Any, rhos: Sequence[float]) -> pd.DataFrame:
    """Solve on all trials, and compare the relaxation, our filter and the textbook recovery.

    Returns
    -------
    DataFrame
        A row for each `rho` and `filter`: the `rank` of W; the certified `lower_bound`; the `relaxed`
        optimum; our filter's squared l1 norm (`reached`), its `n_weights` and its `share` of CSP's variance
        ratio; how many channels W `touched`; and the `textbook_share` of W's leading eigenvector.
    """
    covariances, codes = covariances_and_codes(data)
    sides, lines = _sides(covariances, codes), []
    for fit in SDPCSP(precomputed=True).path(covariances, codes, rhos):
        for index, (weights, side) in enumerate(zip(fit.filters_, sides, strict=True)):
            loud, quiet = variances(side, leading_eigenvector(fit.relaxations_[index])[None])[:, 0]
            lines.append(
                {
                    "rho": fit.rho,
                    "filter": index + 1,
                    "rank": fit.relaxation_rank_[index],
                    "lower_bound": fit.lower_bound_[index],
                    "relaxed": fit.relaxed_objective_[index],
                    "reached": np.abs(weights).sum() ** 2,
                    "n_weights": np.count_nonzero(weights),
                    "share": fit.ratio_[index] / fit.tau_[index],
                    "touched": np.count_nonzero(best_in_range(fit.relaxations_[index], *side)),
                    "textbook_share": loud / quiet / fit.tau_[index],
                }
            )
    return pd.DataFrame(lines)
