"""A scene as one short string for the browser. The JavaScript's type definitions describe each field."""

from __future__ import annotations

import base64
import functools
import json
import zlib
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import mne
import numpy as np
from numpy.typing import ArrayLike

from ..scalp import cap_layout, extrapolation
from ..style import CLASS_COLOURS, MAP_COLOURS, looks
from .people import Person, Track, scaled
from .scene import Scene

RESOLUTION = 64  # of MNE's maps
WEIGHT_STEPS = 100  # weights are shown to two decimals
BASIS_STEPS = 500  # a pixel sums some 30 rounded terms, and should stay within a colour or two of MNE's


def packed(scene: Scene) -> str:
    """What explorer.js draws."""
    maps, caps = head_maps([person.info for person in scene.people])
    content = {
        "symbol": scene.symbol,
        "baseline": scene.baseline,
        "compare": scene.compare,
        "filterName": scene.filter_name,
        "note": scene.note,
        "methods": [{"name": name, "colour": colour} for name, colour in looks(scene.methods)],
        "filterColours": CLASS_COLOURS,
        "people": [
            _person(person, scene) | {"cap": cap} for person, cap in zip(scene.people, caps, strict=True)
        ],
    }
    return deflated(content | maps)


def deflated(content: dict[str, Any]) -> str:
    """JSON, deflated, in base 64: so no name in it can be taken for markup."""
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode(), 5)).decode()


def head_maps(infos: Sequence[mne.Info]) -> tuple[dict[str, Any], list[int]]:
    """What head.js needs, and each person's place among its caps: people with the same cap share a copy."""
    caps: dict[tuple, int] = {}
    places = [caps.setdefault(_cap_key(info), len(caps)) for info in infos]
    maps = {
        "colourMap": mpl.colormaps[MAP_COLOURS](np.arange(256), bytes=True).ravel().tolist(),
        "resolution": RESOLUTION,
        "weightSteps": WEIGHT_STEPS,
        "basisSteps": BASIS_STEPS,
        "caps": [{"names": names, "scalp": layout and _scalp(layout)} for names, layout in caps],
    }
    return maps, places


def _person(person: Person, scene: Scene) -> dict[str, Any]:
    return {
        "source": person.source,
        "subject": str(person.subject),
        "values": person.values.tolist(),
        "labels": [scene.label(value) for value in person.values],
        "chance": numbers(person.chance),
        "baseline": numbers(_tenths(person.baseline)),
        "groupBaseline": numbers(_tenths(person.group_baseline)),
        "groupSize": person.group_size,
        "tracks": [_track(track) for track in person.tracks],
    }


def _track(track: Track) -> dict[str, Any]:
    weights = {
        kind: _differences(weight_steps(each).transpose(1, 2, 0)) for kind, each in track.weights.items()
    }
    return {"accuracy": as_shown(track.accuracy), "group": as_shown(track.group), "weights": weights}


def weight_steps(weights: np.ndarray) -> np.ndarray:
    """Whole steps of the largest weight along the last axis. A weight that is kept stays kept."""
    return (np.sign(weights) * np.maximum(1, np.rint(WEIGHT_STEPS * np.abs(scaled(weights))))).astype(int)


def as_shown(scores: np.ndarray) -> list:
    """Scores and their intervals' ends, shape (3, n_stops), rounded so that a second rounding does no harm.

    The browser prints a score to a tenth, and an end to a whole number.
    """
    whole = np.rint(scores[1:])
    return numbers(np.vstack([_tenths(scores[0]), np.clip(scores[1:], whole - 0.4, whole + 0.4)]), 1)


def _tenths(scores: ArrayLike) -> np.ndarray:
    """Rounded as Python prints them; NumPy's own rounding sometimes differs."""
    return np.reshape([round(score, 1) for score in np.ravel(scores).tolist()], np.shape(scores))


def numbers(array: ArrayLike, digits: int = 2) -> Any:
    """Rounded nested lists, with None for NaN."""
    return np.where(np.isnan(array), np.array(None), np.round(np.asarray(array), digits)).tolist()


def _differences(steps: np.ndarray) -> list:
    """Whole numbers as changes along the last axis, which are small and deflate well."""
    return np.diff(steps.astype(int), prepend=0).tolist()


def _cap_key(info: mne.Info) -> tuple[tuple[str, ...], bytes | None]:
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
        "places": numbers(layout, 3),
        "outline": None if grid.mask_pts is None else numbers(grid.mask_pts, 3),
        "basis": _differences(np.rint(BASIS_STEPS * np.nan_to_num(basis))),
    }
