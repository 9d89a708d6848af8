"""The study behind Yong's notebook."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ..._problems import DataWarning
from ...data.recordings import Recording
from ...evaluation.folds import rows
from ...methods.yong import YongSCSP
from ...plots.curves import lead_over_random
from ...plots.display import by_person, say
from ...plots.explorers import PathExplorer
from .. import cue, published, study, toys
from ..people import IIA, Data
from . import claims, erd, figures, protocol, tables

SECONDS_AROUND = (1, 0.5)  # shown before the cue and after the window


class Study(study.Study):
    """Yong, Ward and Birch (2008)."""

    name = "yong"
    data = Data([["iva"], IIA, ["physionet"]], {"n_channels": 22, "n_trials": 120, "background": "realistic"})
    window = (0, 3.5)
    printed = claims.PRINTED
    evidence = staticmethod(claims.evidence)
    summary = staticmethod(claims.summary)
    main_claims = claims.MAIN
    rivals_table = "sweep"
    claims = claims.CLAIMS

    @property
    def _folds(self) -> dict[str, Any]:
        return {"n_repeats": 10 if self.full else 1, "seed": self.seed}

    def splitter(self) -> Callable[..., Any]:
        return partial(protocol.ten_folds, **self._folds)

    def protocols(self) -> Mapping[str, study.Protocol]:
        sweep = partial(protocol.rho_sweep, controls=self.full, **self._folds)
        return {"sweep": sweep, "regions": cue.by_region}

    def _rivals(self, table: pd.DataFrame) -> pd.DataFrame:
        return rows(table, method=["auto", "csp", "cspv"]).replace({"method": {"auto": "yong"}})

    def toy(self) -> None:
        """The l1 ball on two channels."""
        toys.l1_ball().show(self.interactive, "yong_toy_l1_ball")

    def plot_weights(self, dense: YongSCSP, sparse: YongSCSP) -> Figure:
        """Fig. 1, as stems and on the scalp."""
        return figures.weights(dense, sparse, self.example.info)

    def plot_fading(self) -> Figure:
        """Fig. 2, for the published run's clearest person."""
        curves = erd.publish(self.n_jobs) if self.full else None
        if curves is None and (stored := published.read(self.name, "erd")):
            curves = stored.table
        return self.plot_time_course(protocol.RHO) if curves is None else erd.plot_clearest(curves)

    def plot_time_course(self, rho: float) -> Figure:
        """Fig. 2, for the first person at hand who has time series."""
        with_series = [group[0] for group in self.at_hand if group[0].dataset not in IIA[1:]]
        if not with_series:
            say("These data hold only covariances, so this figure is of a simulated person.")
        recording = [*with_series, Recording("simulated-mi", 1, self.data.simulation)][0]
        before, after = SECONDS_AROUND
        with warnings.catch_warnings(action="ignore", category=DataWarning):  # a run's first cue is too early
            epochs = recording.load(**study.trial_span(self.band, (-before, self.window[1] + after)))
        curves = protocol.erd_time_course(epochs, rho, *self.window)
        return figures.erd_time_course(curves, epochs.info["description"])

    def trade_off(self) -> Figure:
        """Accuracy and electrode count against rho."""
        return figures.rho_trade_off(self.results("sweep"))

    def plot_lead_over_random(self) -> Figure:
        """The filter on the electrodes that the penalty keeps, against that on as many random ones."""
        few = rows(self.results("sweep"), method=["chosen", "random"]).replace({"method": {"chosen": "yong"}})
        return lead_over_random(few.assign(n_channels=few["value"]), "yong", "yong_lead_over_random")

    def explore(self, rho: float = protocol.RHO) -> PathExplorer:
        """Each person's filter along the path."""
        path = rows(self.results("sweep"), method="yong")
        look: dict[str, Any] = {"symbol": "ρ", "method": "yong", "baseline": "CSP", "name": "yong_explorer"}
        return PathExplorer(path, self.caps, start=rho, interactive=self.interactive, **look)

    def table_1(self) -> pd.DataFrame:
        """Our Table 1. IVa's people also get the paper's own rho."""
        table = tables.our_table_1(self.results("sweep"))
        for person in (each for each in self.recordings if each.dataset == "iva"):
            rho = self.printed["iva"]["rho"][person.name]
            for row in self.run(protocol.at_printed_rho, [[person]], rho=rho, **self._folds).itertuples():
                cell = f"{row.accuracy:.1f} with {row.n_channels:.0f} electrodes"
                table.loc[table["subject"] == person.name, f"printed ρ, in {row.unit}"] = cell
        return by_person(table, "Accuracy in percent [95% interval], and electrodes kept.")
