"""How well Zhou's relaxation stands in for the problem that it relaxes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..methods.covariances import class_means, contrasts, variances
from ..methods.zhou import SDPCSP
from .folds import covariances_and_codes


def tightness(data: Any, rhos: Sequence[float]) -> pd.DataFrame:
    """Solve on all trials, and compare the relaxation, our filter and the textbook recovery.

    Returns
    -------
    DataFrame
        A row for each `rho` and `filter`: the `rank` of W; the certified `lower_bound`; the `relaxed`
        optimum; our filter's squared l1 norm (`reached`), its `n_weights` and its `share` of CSP's variance
        ratio; and the `textbook_share` of W's leading eigenvector.
    """
    covariances, codes = covariances_and_codes(data)
    means = class_means(covariances, codes, normalize_trace=True)
    pairs = [(side.first, side.second) for side in contrasts(means, np.eye(means.shape[1]))]
    sides = [np.array(order) for pair in pairs for order in (pair, pair[::-1])]
    rows = []
    for fit in SDPCSP(precomputed=True).path(covariances, codes, rhos):
        for index, (weights, side) in enumerate(zip(fit.filters_, sides, strict=True)):
            leading = np.linalg.eigh(fit.relaxations_[index])[1][:, -1:].T
            loud, quiet = variances(side, leading)[:, 0]
            rows.append(
                {
                    "rho": fit.rho,
                    "filter": index + 1,
                    "rank": fit.relaxation_rank_[index],
                    "lower_bound": fit.lower_bound_[index],
                    "relaxed": fit.relaxed_objective_[index],
                    "reached": np.abs(weights).sum() ** 2,
                    "n_weights": np.count_nonzero(weights),
                    "share": fit.ratio_[index] / fit.tau_[index],
                    "textbook_share": loud / quiet / fit.tau_[index],
                }
            )
    return pd.DataFrame(rows)
