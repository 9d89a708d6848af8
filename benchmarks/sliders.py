"""Time from releasing a slider to the new picture, measured inside Chromium on a live JupyterLab."""

from __future__ import annotations

import statistics
from pathlib import Path
from typing import Any

import numpy as np

from runner import ROOT
from runner.browser import EXPLORER, drag, run_in_lab, slider_position, sliders
from runner.notebooks import find_notebooks

PAPERS = ("01", "02", "03", "04", "05")
MOVES = 10


def run() -> list[dict[str, Any]]:
    """One row (notebook, explorer, median_ms, max_ms) for each explorer of the papers' notebooks."""
    return [row for path in find_notebooks(ROOT, PAPERS) for row in time_notebook(path)]


def time_notebook(path: Path) -> list[dict[str, Any]]:
    """Time each main slider on simulated data, visiting no value twice: a second visit is cached."""
    rows = []
    with run_in_lab(path, {"dataset": "simulated"}) as page:
        for number, explorer in enumerate(page.locator(EXPLORER).all(), 1):
            slider = sliders(explorer)[0]
            name = f"{number}: {explorer.locator('.widget-label').first.text_content()}"
            start, last = slider_position(slider)
            times = []
            for index in sorted(set(np.linspace(0, last, MOVES).round().astype(int).tolist()) - {start}):
                move = drag(explorer, slider, index, patience=10)
                if move.caption.startswith("Error"):
                    raise RuntimeError(f"{path.name}, explorer {name}. {move.caption}")
                if move.milliseconds is not None:  # an identical picture is not sent again
                    times.append(move.milliseconds)
            timing = {"median_ms": round(statistics.median(times)), "max_ms": round(max(times))}
            rows.append({"notebook": path.stem, "explorer": name, **timing})
    return rows
