"""A control for PhysioNet's visual cue: can the back of the head do the task alone?"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..evaluation.folds import Tally, accuracy_of, covariances_and_codes, rows
from ..io.channels import on_motor_strip
from ..methods._core.scoring import predict_with, stratified_folds
from ..plots.differences import by_source, data_names
from ..plots.display import titled
from ..plots.style import BLUE, GREY, new_figure, styled

FEWEST_IN_A_REGION = 3


def _behind_p(names: Sequence[str]) -> np.ndarray:
    return np.array([bool(re.fullmatch(r"(PO|O|I)(\d+|z)", name)) for name in names])


REGIONS = {"strip": on_motor_strip, "occipital": _behind_p}


def by_region(data: Any) -> pd.DataFrame:
    """Five folds of CSP and LDA: a `Tally` table by `method`, ``"all"`` or one of the cap's `REGIONS`."""
    covariances, codes = covariances_and_codes(data)
    working = np.diag(covariances.mean(axis=0)) > 0
    masks = {"all": working}
    for region, in_region in REGIONS.items():
        mask = working & in_region(data.ch_names)
        if mask.sum() >= FEWEST_IN_A_REGION:
            masks[region] = mask
    tally = Tally(codes, "method")
    for split in stratified_folds(codes, 5):
        for region, mask in masks.items():
            tally.add(
                (region,), split[1], predict_with(mask, covariances, codes, split), n_channels=mask.sum()
            )
    return tally.table()


@styled
def plot_regions(regions: pd.DataFrame) -> Figure | None:
    """Draw each person's accuracy from the back of the head against that from the motor strip.

    Parameters
    ----------
    regions : DataFrame
        The results of `by_region`.

    Returns
    -------
    matplotlib.figure.Figure or None
        None if no cap has both regions.
    """
    groups = [(source, group) for source, group in by_source(regions) if set(REGIONS) <= set(group["method"])]
    if not groups:
        return None
    figure = new_figure(data_names(pd.concat(dict(groups))), (max(7, 5.5 * len(groups)), 5.6))
    for axes, (source, group) in zip(figure.subplots(1, len(groups), squeeze=False)[0], groups, strict=True):
        people, chance = (
            group.pivot(index="subject", columns="method", values="accuracy"),
            group["chance"].mean(),
        )
        limits = (min(chance, people.min(axis=None)) - 5, 102)
        axes.axline((50, 50), slope=1, color=GREY, lw=1)
        axes.axhline(chance, color=GREY, ls=":", label="chance")
        axes.axvline(chance, color=GREY, ls=":")
        axes.scatter(people["strip"], people["occipital"], color=BLUE, zorder=3, label="one person")
        strip, occipital = (accuracy_of(rows(group, method=region)) for region in REGIONS)
        axes.set(xlim=limits, ylim=limits, aspect="equal")
        axes.set(
            xlabel=f"motor strip alone (%): mean {strip}", ylabel=f"occipital alone (%): mean {occipital}"
        )
        axes.set_title(source, size=11)
        axes.legend(loc="lower right", frameon=True, framealpha=1, edgecolor="none")
    alt = "Each person's accuracy from occipital electrodes against that from the motor strip."
    return titled(figure, alt, "cue_control")
