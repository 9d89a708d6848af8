"""Pictures a second while the mouse drags a slider, counted inside Chromium on a live JupyterLab."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from nbformat.v4 import new_code_cell, new_notebook

from runner import ROOT
from runner.browser import EXPLORER, drag, run_in_lab, slider_position, sliders
from runner.notebooks import find_notebooks, write_notebook

from .quick_run import RELEASE, released_tree

WANTED_RATE = 15
VALUES_A_SECOND = 30
FEW_VALUES, PROMPT_MS = 20, 200
COMPARED = ("01",)  # the release drew nothing during a drag, in any notebook
# What JupyterLab and the browser allow on this machine, however fast we draw.
NOTHING_TO_DRAW = """import numpy as np
from sparsebci.plots.explorer import Control, Explorer, Frame
draw = lambda grey: Frame(np.full((90, 90, 4), grey, "u1"), str(grey))
Explorer(draw, "A square.", grey=Control("grey", range(51))).show()"""


def run() -> Iterator[dict[str, Any]]:
    """One row for each explorer, on simulated data; the papers' sparse filters have 118 channels."""
    yield {"version": "a blank picture", **time_blank_picture(), "met": None}
    with released_tree() as old:
        for version, root, only in [(RELEASE, old, COMPARED), ("now", ROOT, ())]:
            with mock.patch.dict(os.environ, PYTHONPATH=str(root / "lib")):
                for path in find_notebooks(root, only):
                    for row in time_notebook(path):
                        yield {"version": version, **row, "met": _keeps_up(row) if root == ROOT else None}


def _keeps_up(row: dict[str, Any]) -> bool:
    """A drag over few values is too short to have a rate, so only its delay counts."""
    fluent = row["values"] < FEW_VALUES or row["pictures a second"] >= WANTED_RATE
    return fluent and row["ms after release"] <= PROMPT_MS and row["ends on the last value"]


def time_blank_picture() -> dict[str, Any]:
    """The row of an explorer that has next to nothing to draw."""
    cells = [
        new_code_cell("dataset = None", metadata={"tags": ["parameters"]}),
        new_code_cell(NOTHING_TO_DRAW),
    ]
    kernel = {"name": "python3", "display_name": "Python 3"}  # without it, JupyterLab stops to ask
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "no_picture.ipynb")
        write_notebook(path, new_notebook(cells=cells, metadata={"kernelspec": kernel}))
        return {**time_notebook(path)[0], "notebook": "none"}


def time_notebook(path: Path) -> list[dict[str, Any]]:
    """Drag each main slider from end to end, once: a second visit to a value would be cached."""
    rows = []
    with run_in_lab(path, {"dataset": "simulated"}) as page:
        for number, explorer in enumerate(page.locator(EXPLORER).all(), 1):
            slider = sliders(explorer)[0]
            start, last = slider_position(slider)
            if start:
                drag(explorer, slider, 0)
            move = drag(explorer, slider, last, seconds=last / VALUES_A_SECOND)
            if move.caption.startswith("Error"):
                raise RuntimeError(f"{path.name}, explorer {number}. {move.caption}")
            ended_at = slider_position(slider)[0]
            drag(explorer, slider, 0)
            pictures = move.pictures_while_held + move.pictures_after
            rows.append(
                {
                    "notebook": path.stem[:2],
                    "explorer": f"{number}: {explorer.locator('.widget-label').first.text_content()}",
                    "values": last + 1,
                    "pictures": pictures,
                    "pictures a second": pictures / (move.seconds_held + move.milliseconds_after / 1000),
                    "pictures after release": move.pictures_after,
                    "ms after release": move.milliseconds_after,
                    "ends on the last value": ended_at == last
                    and move.caption == drag(explorer, slider, last).caption,
                }
            )
    return rows
