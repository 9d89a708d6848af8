"""Weights on the head: scalp maps where positions are known, stems where they are not."""

from __future__ import annotations

from typing import Any

import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from scipy.spatial.distance import pdist

from .style import BLACK, GREY, MAP_COLOURS, styled

MAX_NAMES = 20
HALO = [withStroke(linewidth=2.5, foreground="white")]


def cap_layout(info: mne.Info) -> np.ndarray | None:
    """Electrodes seen from above, shape (n_channels, 2), the ears' level at radius 1.

    A channel without a position is NaN. None means that no fair map can be drawn.
    """
    points = np.array([channel["loc"][:3] for channel in info["chs"]])
    known = np.isfinite(points).all(axis=1) & points.any(axis=1)
    if known.sum() < max(4, len(known) / 2):
        return None
    # MNE's head frame starts between the ears; the skull's centre lies above and in front of that.
    x, y, z = (np.where(known[:, None], points, np.nan) - [0, 0.015, 0.045]).T
    radius, angle = np.arctan2(np.hypot(x, y), z) / (np.pi / 2), np.arctan2(y, x)
    layout = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    layout /= max(1.0, radius[known].max() / 0.98)
    return layout if pdist(layout[known]).min() > 1e-4 else None


@styled
def draw_map(
    axes: Axes,
    values: np.ndarray,
    info: mne.Info,
    title: str,
    *,
    kept: np.ndarray | None = None,
    limit: float | None = None,
    names: bool = True,
) -> Any:
    """Draw one value a channel on the whole cap, on a colour scale symmetric about zero.

    Parameters
    ----------
    values : ndarray, shape (n_channels,)
    title : str
        Say whether this is a filter or a pattern.
    kept : ndarray of bool, shape (n_channels,), optional
        Electrodes to mark, and to name if `names` and they are few.
    limit : float, optional
        End of the colour scale; by default the largest absolute value.

    Returns
    -------
    The image, for a colour bar; None if stems were drawn for want of positions.
    """
    layout = cap_layout(info)
    axes.set_title(title)
    if layout is None:
        draw_stems(axes, values, info["ch_names"])
        return None
    known = ~np.isnan(layout[:, 0])
    limit = limit or float(np.abs(values).max()) or 1.0
    image, _ = mne.viz.plot_topomap(
        values[known],
        layout[known],
        axes=axes,
        sphere=1.0,
        cmap=MAP_COLOURS,
        vlim=(-limit, limit),
        contours=0,
        sensors=False,
        show=False,
    )
    axes.scatter(*layout.T, s=3, color=GREY, linewidths=0)
    if kept is not None:
        mark_electrodes(axes, layout, kept, info["ch_names"] if names else None)
    return image


def mark_electrodes(axes: Axes, layout: np.ndarray, kept: np.ndarray, names: Any) -> list[Any]:
    """Ring the kept electrodes, name them if they are few, and return the artists."""
    shown = np.flatnonzero(kept & ~np.isnan(layout[:, 0]))
    size = 26 if len(shown) <= MAX_NAMES else 10
    artists: list[Any] = [
        axes.scatter(*layout[shown].T, s=size, color=BLACK, edgecolors="white", lw=0.6, zorder=5)
    ]
    if names is not None and len(shown) <= MAX_NAMES:
        for index in shown:
            x, y = layout[index]
            artists.append(
                axes.text(x, y + 0.05, names[index], size=9, ha="center", path_effects=HALO, zorder=6)
            )
    return artists


@styled
def draw_montage(axes: Axes, kept: np.ndarray, info: mne.Info, title: str) -> None:
    """Draw the whole cap, with the kept electrodes marked and named."""
    if cap_layout(info) is None:
        draw_map(axes, kept.astype(float), info, title)
        axes.set(ylabel="kept", yticks=[0, 1], ylim=(0, 1.2))
    else:
        draw_map(axes, np.zeros(len(kept)), info, title, kept=kept).set_visible(False)


@styled
def draw_stems(axes: Axes, values: np.ndarray, names: Any, colour: str = BLACK) -> None:
    """One stem a channel; the largest few are named."""
    used = np.flatnonzero(values)
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.vlines(used, 0, values[used], color=colour, linewidth=1.3)
    axes.scatter(used, values[used], s=16, color=colour, zorder=3)
    for index in used[np.argsort(-np.abs(values[used]))[:5]]:
        side = "bottom" if values[index] > 0 else "top"
        axes.text(index, values[index], f" {names[index]}", size=9, va=side, path_effects=HALO)
    limit = 1.2 * float(np.abs(values).max()) or 1.0
    axes.set(xlim=(-1, len(values)), ylim=(-limit, limit), xlabel="channel index")


def add_colour_bar(image: Any, axes: Any, label: str) -> None:
    """Add a colour bar for a map from `draw_map`, if it drew one."""
    if image is not None:
        image.figure.colorbar(image, ax=axes, label=label, shrink=0.75, aspect=25)
