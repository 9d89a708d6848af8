"""Slider frames that redraw only what moves: axes and their labels cost most of a figure's time."""

from __future__ import annotations

from collections.abc import Callable
from typing import ParamSpec

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .style import styled

Arguments = ParamSpec("Arguments")


def staged(figure: Figure, paint: Callable[Arguments, None]) -> Callable[Arguments, np.ndarray]:
    """Draw `figure` once, as a backdrop. Return a function that gives its pixels with what `paint` adds.

    `paint` may add artists to the figure's axes, but not change their limits, ticks or titles.
    """
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    backdrop = canvas.copy_from_bbox(figure.bbox)
    still = {artist for axes in figure.axes for artist in axes.get_children()}
    for axes in figure.axes:
        axes.set_autoscale_on(False)

    @styled
    def frame(*args: Arguments.args, **kwargs: Arguments.kwargs) -> np.ndarray:
        canvas.restore_region(backdrop)
        try:
            paint(*args, **kwargs)
        finally:  # a frame that failed must leave nothing behind for the next
            moving = [each for axes in figure.axes for each in axes.get_children() if each not in still]
            for artist in sorted(moving, key=lambda each: each.get_zorder()):
                figure.draw_artist(artist)
                artist.remove()
        return np.array(canvas.buffer_rgba())

    return frame
