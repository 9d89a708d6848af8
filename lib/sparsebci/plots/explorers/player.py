"""An explorer for a page without a kernel: every combination of its controls, drawn in advance."""

from __future__ import annotations

import base64
import html
import itertools
import json
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from ..encoding import palette_png

LONGEST_WHOLE_MENU, SHORTENED_MENU = 12, 5


def thinned(controls: Sequence[dict[str, Any]], budget: int) -> list[list[int]]:
    """The positions that each control keeps, so that their combinations number at most `budget`.

    A slider keeps its ends and every n-th value from its start; a menu its first entries and its last.
    Sliders give way before menus, and the first slider least. No control goes below three values, or
    loses a position of its `keep`, whatever the budget.
    """

    def positions(control: dict[str, Any], step: int) -> list[int]:
        count, start = len(control["values"]), control["start"]
        length = count if count <= LONGEST_WHOLE_MENU else SHORTENED_MENU
        inner = range(length - step) if control["menu"] else range(start % step, count, step)
        return sorted({0, start, count - 1, *inner, *control.get("keep", ())})

    def plenty(index: int) -> float:
        weight = 1.5 if controls[index]["menu"] else 1 if index else 2
        return len(kept[index]) / weight - (3 if controls[index]["menu"] else 0)

    steps = [1] * len(controls)
    fewest = [len(positions(control, len(control["values"]))) for control in controls]
    while True:
        kept = [positions(control, step) for control, step in zip(controls, steps, strict=True)]
        roomy = [index for index, each in enumerate(kept) if len(each) > max(3, fewest[index])]
        if math.prod(map(len, kept)) <= budget or not roomy:
            return kept
        steps[max(roomy, key=plenty)] += 1


def player_html(
    draw: Callable[[Sequence[int]], tuple[np.ndarray, str]],
    controls: Sequence[dict[str, Any]],
    budget: int,
    alt: str,
) -> str:
    """Self-contained controls over recorded frames.

    A frame is two layers on the starting picture: what the other controls change, then what the first does.

    Parameters
    ----------
    draw : callable
        Takes a position for each control, and gives RGBA pixels and a caption.
    controls : sequence of dict
        Each has a `label`, its `values` as text, the positions of its `start` and of those to `keep`, and
        whether it is a `menu`.
    """
    kept, start = thinned(controls, budget), [control["start"] for control in controls]
    backdrop, caption = draw(start)
    layers: dict[bytes, int] = {}
    frames = {}
    for others in itertools.product(*kept[1:]):
        key_frame = draw([start[0], *others])
        key_layer = layers.setdefault(palette_png(key_frame[0], backdrop), len(layers))
        for first in kept[0]:
            pixels, text = key_frame if first == start[0] else draw([first, *others])
            place = ",".join(str(each.index(at)) for each, at in zip(kept, [first, *others], strict=True))
            frames[place] = [
                text,
                key_layer,
                layers.setdefault(palette_png(pixels, key_frame[0]), len(layers)),
            ]
    offered = [
        {**control, "values": [control["values"][at] for at in each], "start": each.index(control["start"])}
        for control, each in zip(controls, kept, strict=True)
    ]
    encoded = [base64.b64encode(layer).decode() for layer in layers]
    return Template(Path(__file__).with_suffix(".html").read_text(encoding="utf-8")).substitute(
        alt=html.escape(alt),
        caption=html.escape(caption),
        picture=base64.b64encode(palette_png(backdrop)).decode(),
        recording=json.dumps({"controls": offered, "frames": frames, "layers": encoded}).replace(
            "<", "\\u003c"
        ),
    )
