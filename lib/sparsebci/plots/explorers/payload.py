"""A scene as one short string for explorer.js, whose type definitions describe each field."""

from __future__ import annotations

import base64
import functools
import json
import zlib
from typing import Any

import matplotlib as mpl
import mne
import numpy as np

from ..scalp import cap_layout, extrapolation
from ..style import CLASS_COLOURS, MAP_COLOURS, looks
from .people import Person, Track, scaled
from .scene import Scene

RESOLUTION = 64  # of MNE's maps
WEIGHT_STEPS = 100  # weights are shown to two decimals
BASIS_STEPS = 500  # a pixel sums some 30 rounded terms, and should stay within a colour or two of MNE's


def packed(scene: Scene) -> str:
    """JSON, deflated, in base 64: so no name in it can be taken for markup."""
    caps: dict[tuple, int] = {}
    people = [
        _person(person, scene) | {"cap": caps.setdefault(_cap_key(person.info), len(caps))}
        for person in scene.people
    ]
    content = {
        "symbol": scene.symbol,
        "baseline": scene.baseline,
        "compare": scene.compare,
        "filterName": scene.filter_name,
        "note": scene.note,
        "methods": [{"name": name, "colour": colour} for name, colour in looks(scene.methods)],
        "filterColours": CLASS_COLOURS,
        "colourMap": mpl.colormaps[MAP_COLOURS](np.arange(256), bytes=True).ravel().tolist(),
        "resolution": RESOLUTION,
        "weightSteps": WEIGHT_STEPS,
        "basisSteps": BASIS_STEPS,
        "caps": [{"names": names, "scalp": layout and _scalp(layout)} for names, layout in caps],
        "people": people,
    }
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode(), 5)).decode()


def _person(person: Person, scene: Scene) -> dict[str, Any]:
    return {
        "source": person.source,
        "subject": str(person.subject),
        "values": person.values.tolist(),
        "labels": [scene.label(value) for value in person.values],
        "chance": _numbers(person.chance),
        "baseline": _numbers(person.baseline),
        "groupBaseline": _numbers(person.group_baseline),
        "groupSize": person.group_size,
        "tracks": [_track(track) for track in person.tracks],
    }


def _track(track: Track) -> dict[str, Any]:
    weights = {}
    for kind, array in track.weights.items():
        steps = np.sign(array) * np.maximum(
            1, np.rint(WEIGHT_STEPS * np.abs(scaled(array)))
        )  # kept stays kept
        weights[kind] = _differences(steps.transpose(1, 2, 0))
    return {"accuracy": _numbers(track.accuracy), "group": _numbers(track.group), "weights": weights}


def _numbers(array: Any, digits: int = 2) -> Any:
    """Rounded nested lists, with None for NaN."""
    return np.where(np.isnan(array), np.array(None), np.round(array, digits)).tolist()


def _differences(steps: np.ndarray) -> list:
    """Whole numbers as changes along the last axis, which are small and deflate well."""
    return np.diff(steps.astype(int), prepend=0).tolist()


def _cap_key(info: mne.Info) -> tuple[tuple[str, ...], bytes | None]:
    """People with the same cap share one copy of it."""
    layout = cap_layout(info)
    return tuple(info["ch_names"]), None if layout is None else layout.tobytes()


@functools.lru_cache(maxsize=8)
def _scalp(layout_bytes: bytes) -> dict[str, Any]:
    """MNE's map is linear in the weights, so the browser needs only the map of each electrode alone."""
    # The interpolator of `plot_topomap`, which itself would draw a whole figure for each electrode.
    from mne.viz.topomap import _GridData

    layout = np.frombuffer(layout_bytes).reshape(-1, 2)
    known = ~np.isnan(layout[:, 0])
    grid = _GridData(layout[known], "cubic", extrapolation(layout[known]), (0, 0), (1, 1), "mean")
    x, y = np.meshgrid(np.linspace(-1, 1, RESOLUTION), np.linspace(1, -1, RESOLUTION))
    basis = np.zeros((len(layout), RESOLUTION**2))
    basis[known] = [grid.set_values(alone)(x, y).ravel() for alone in np.eye(known.sum())]
    return {
        "places": _numbers(layout, 3),
        "outline": None if grid.mask_pts is None else _numbers(grid.mask_pts, 3),
        "basis": _differences(np.rint(BASIS_STEPS * np.nan_to_num(basis))),
    }
