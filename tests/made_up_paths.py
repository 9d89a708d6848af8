"""Explorers over made-up tables, which cost nothing to compute. No number here is a result."""

import numpy as np
import pandas as pd

from sparsebci.data.caps import IIA_22, IVA_118, PHYSIONET_64
from sparsebci.io.channels import eeg_info
from sparsebci.plots.explorers import BudgetExplorer, PathExplorer
from sparsebci.plots.scalp import cap_layout

AWKWARD = ["<img src=x onerror=alert(1)>", "</script>", r"$\bad$", "a&amp;b", "E5", "E6"]
GROUPS = {
    "Made up: 118 channels": (IVA_118, 2),
    "Made up: 22 channels": (IIA_22, 5),
    "Made up: 64 channels": (PHYSIONET_64, 1),
    "Made up: <b>no positions</b>": (AWKWARD, 1),
}
VALUES = np.append(0, np.geomspace(1e-3, 1, 44))
SELECTORS = ["stable", "fisher", "arvaneh"]


def _rows(info, counts, n_filters, generator):
    """Two bumps on the head that lose their weakest electrodes, with a random sign at each stop."""
    n_channels, layout = len(info["ch_names"]), cap_layout(info)
    layout = generator.normal(size=(n_channels, 2)) if layout is None else layout
    bumps = np.array([np.exp(-6 * ((layout - [x, 0]) ** 2).sum(axis=1)) for x in (-0.45, 0.45)[:n_filters]])
    dense = (bumps + 0.2) * generator.normal(0.3, 1, bumps.shape)
    ranks, skill = np.argsort(np.argsort(-np.abs(dense).max(axis=0))), generator.uniform(15, 40)
    for count in counts:
        signs = generator.choice([-1, 1], (n_filters, 1))
        yield {
            "accuracy": 50 + skill * (1 - 0.8 / count) + generator.normal(),
            "filters": (signs * dense * (ranks < count)).tolist(),
            "patterns": (signs * (bumps - 0.3 * bumps[::-1] + dense / (4 + count))).tolist(),
        }


def made_up(groups=GROUPS, n_filters=1, methods=None):
    """A table and its caps: along VALUES, or with `methods` along every count."""
    generator, tables, caps = np.random.default_rng(0), [], {}
    for source, (names, n_people) in groups.items():
        info = eeg_info(names, 100, source)
        path = np.geomspace(len(names), 1, len(VALUES)).round()
        counts = np.arange(1, len(names) + 1) if methods else path
        for subject in (f"P{number + 1}" for number in range(n_people)):
            caps[source, subject] = info
            for method in methods or [None]:
                rows = pd.DataFrame(_rows(info, counts, n_filters, generator))
                stops = {"method": method, "n_channels": counts} if methods else {"value": VALUES}
                tables.append(rows.assign(source=source, subject=subject, **stops))
    table = pd.concat(tables, ignore_index=True).assign(chance=50.0, n_trials=144)
    baselines = table.groupby(["source", "subject"])["accuracy"].transform("median") - 2
    return table.assign(baseline=baselines), caps


def path_explorer(n_filters=1, groups=GROUPS, **options):
    method = "yong" if n_filters == 1 else "arvaneh"
    table, caps = made_up(groups, n_filters)
    return PathExplorer(table, caps, symbol="ρ", start=0.03, method=method, baseline="CSP", **options)


def budget_explorer(groups=GROUPS, **options):
    return BudgetExplorer(*made_up(groups, methods=SELECTORS), methods=SELECTORS, **options)
