"""Fig. 2 for a person who has the effect: PhysioNet's average power over time, which is published.

The task is left against right hand, since there each cue follows a rest. The person is chosen by a rule.
"""

from __future__ import annotations

from typing import Any

import mne
import pandas as pd
from matplotlib.figure import Figure

from ...data import subjects_at_hand
from ...data.recordings import Recording, describe
from ...evaluation.subjects import over_subjects
from ...plots.display import say
from .. import published
from . import figures, protocol
from .protocol import RHO

WINDOW = (0, 3.5)
SPAN: dict[str, Any] = {"band": (8, 35), "tmin": -1, "tmax": 4}
STEP_SECONDS = 0.1
DURING = (1, 3)  # seconds from the cue, over which the classes are compared


def average_power(epochs: mne.BaseEpochs) -> pd.DataFrame:
    """`protocol.erd_time_course`, a row every `STEP_SECONDS`."""
    curves = protocol.erd_time_course(epochs, RHO, *WINDOW)
    return curves[curves.groupby("label").cumcount() % round(STEP_SECONDS * epochs.info["sfreq"]) == 0]


def publish(n_jobs: int | None) -> pd.DataFrame | None:
    """In a publishing run with PhysioNet at hand, compute everyone's curves and store them."""
    people = [Recording("physionet", each, {"task": "left-right"}) for each in subjects_at_hand("physionet")]
    if not (people and (folder := published.destination())):
        return None
    table = over_subjects(average_power, people, window=SPAN, n_jobs=n_jobs).assign(data=describe(people))
    settings = {"rho": RHO, "window": list(WINDOW), "band": list(SPAN["band"]), "task": "left-right"}
    published.write(folder, "yong", "erd", published.Published(table, {}, settings))
    return table


def fading(curves: pd.DataFrame) -> pd.DataFrame:
    """For each subject, the `margin` by which class 1's band lies below both zero and class 2's band.

    The bands are averaged over `DURING`. A positive margin is `clear`.
    """
    during = curves[curves["time"].between(*DURING)]
    means = during.groupby(["subject", "label"], sort=False)[["change", "error"]].mean()
    first, second = (means.xs(label, level="label") for label in curves["label"].unique())
    ceiling = (second["change"] - second["error"]).clip(upper=0)
    margin = ceiling - (first["change"] + first["error"])
    return pd.DataFrame({"margin": margin, "clear": margin > 0})


def plot_clearest(curves: pd.DataFrame) -> Figure:
    """The person whose class 1 fades most clearly, after a sentence on how many do."""
    people = fading(curves)
    best = people["margin"].idxmax()
    say(
        f"{best} is the clearest of {len(people)} people, and was chosen for that. "
        f"In {people['clear'].sum()} of them, class 1's band lies below zero and below class 2's, "
        f"on average from {DURING[0]} to {DURING[1]} s."
    )
    source = f"{published.PREFIX}PhysioNet {best}, left against right, ρ = {RHO:g}"
    return figures.erd_time_course(curves[curves["subject"] == best], source)
