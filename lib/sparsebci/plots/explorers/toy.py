"""Sliders around a drawing function: live in Jupyter, a still picture on GitHub, frames on a page."""

from __future__ import annotations

import asyncio
import contextlib
import functools
import html
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from ..display import as_html, keep_figure
from ..encoding import encoded, palette_png, pixels_of
from ..style import styled
from .hosts import show_with_still
from .player import player_html

# Frames that a page may hold: every run draws them all, at about 15 ms each if `staged`, and 60 ms if not.
STAGED_FRAMES, FIGURE_FRAMES = 80, 40
# JupyterLab's bars, two rows of controls and the caption take the rest of the window.
PICTURE_HEIGHT = "max(200px, calc(100vh - 270px))"
QUICK_SECONDS = 0.15  # a slower drawing gains little by overlapping, and would show one more stale value


class Frame(NamedTuple):
    """What a drawing function returns: a figure or its RGBA pixels, and a sentence with the numbers."""

    picture: Figure | np.ndarray
    caption: str


@dataclass
class Control:
    """A slider over `values`, or a drop-down list if `menu`. It starts at `start`, or the first value.

    A page without a kernel offers only some of the values, but always those in `keep`.
    """

    label: str
    values: Any
    start: Any = None
    menu: bool = False
    keep: Sequence[Any] = ()

    def __post_init__(self) -> None:
        self.values = [value.item() if isinstance(value, np.generic) else value for value in self.values]
        if self.start is None:
            self.start = self.values[0]
        elif self.start not in self.values:
            self.start = min(self.values, key=lambda value: abs(value - self.start))
        self.kept_positions()

    def kept_positions(self) -> list[int]:
        """Where the values of `keep` are. They are compared as the reader sees them, rounded."""
        texts = [_text(value) for value in self.values]
        if missing := [value for value in self.keep if _text(value) not in texts]:
            raise ValueError(f"keep names {missing}, which {self.label} lacks. Add them to its values.")
        return [texts.index(_text(value)) for value in self.keep]


def _text(value: Any) -> str:
    return f"{round(value, 14) + 0:g}" if isinstance(value, float) else str(value)


def _caption(text: str) -> str:
    return f'<div style="line-height:1.4">{as_html(text)}</div>'


class Explorer:
    """A picture that follows its controls.

    Parameters
    ----------
    draw : callable
        Takes one keyword for each control and returns a `Frame`, always of the same size.
    alt : str
        What the picture shows, for a reader who cannot see it.
    **controls : Control
        The first is the main slider, which keeps the most values on a page without a kernel.
    """

    def __init__(self, draw: Callable[..., Frame], alt: str, **controls: Control) -> None:
        self.draw, self.alt, self.controls = styled(draw), alt, controls
        self.start = {name: control.start for name, control in controls.items()}
        self._jpeg = functools.lru_cache(maxsize=256)(self._render_jpeg)

    @styled
    def render(self, **values: Any) -> tuple[np.ndarray, str]:
        """The RGBA pixels and the caption; a control that is not named stays at its start."""
        picture, caption = self.draw(**{**self.start, **values})
        return pixels_of(picture), caption

    def _render_jpeg(self, **values: Any) -> tuple[bytes, str]:
        """A PNG would take as long to encode as the frame does to draw."""
        pixels, caption = self.render(**values)
        return encoded(Image.fromarray(pixels).convert("RGB"), "JPEG", quality=95, subsampling=0), caption

    def show(self, interactive: bool | str = True, name: str | None = None) -> None:
        """Show live sliders (True), a still picture (False) or precomputed frames (``"frames"``).

        The still picture is drawn after both ends of every control, so that a run without sliders fails
        wherever a slider would. With a `name` it also goes to the figures folder.
        """
        if not interactive:
            for key, control in self.controls.items():
                for end in {control.values[0], control.values[-1]} - {control.start}:
                    self.draw(**{**self.start, key: end})
        pixels, caption = self.render()
        png = palette_png(pixels)
        live = self.frames_html() if interactive == "frames" else self.widget() if interactive else None
        show_with_still(live, png, self.alt, caption, {"explorer": list(self.controls)})
        if name:
            keep_figure(self.draw(**self.start).picture, name, png)

    def widget(self) -> Any:
        """The controls, the caption and the picture as one ipywidgets box."""
        import ipywidgets as widgets

        jpeg, text = self._jpeg(**self.start)
        # An Image takes no alternative text, and a tooltip stops it from rendering: hence the label.
        image = widgets.Image(
            value=jpeg, format="jpeg", layout={"max_width": "100%", "max_height": PICTURE_HEIGHT}
        )
        label = widgets.HTML(f'<span role="img" aria-label="{html.escape(self.alt)}"></span>')
        label.layout.height = "0"
        caption = widgets.HTML(_caption(text), layout={"height": "4.4em", "overflow": "auto"})
        caption.add_class("sparsebci-caption")
        inputs = {}
        for key, control in self.controls.items():
            common = {
                "options": [(_text(value), value) for value in control.values],
                "value": control.start,
                "description": control.label,
                "style": {"description_width": "initial"},
            }
            size = {"width": f"calc(24em + {len(control.label)}ch)", "max_width": "98%"}
            inputs[key] = (
                widgets.Dropdown(**common, layout={"width": "max-content"})
                if control.menu
                else widgets.SelectionSlider(**common, continuous_update=True, layout=size)
            )

        seconds = float("inf")  # what the last picture took

        def redraw() -> None:
            nonlocal seconds
            started, jpeg = time.monotonic(), image.value
            try:
                jpeg, text = self._jpeg(**{key: each.value for key, each in inputs.items()})
            except Exception as error:  # ipywidgets would swallow it and leave a stale picture
                text = f"Error: this setting could not be drawn. {type(error).__name__}: {error}"
            caption.value, image.value = _caption(text), jpeg
            seconds = time.monotonic() - started

        def update(change: Any) -> None:
            # The browser sends a next value only when this has returned, and keeps just the newest
            # meanwhile, so nothing queues. Returning first lets that value travel while we draw.
            from_browser = getattr(change.owner, "_property_lock", None)
            if from_browser and seconds < QUICK_SECONDS:
                with contextlib.suppress(RuntimeError):  # a kernel without an event loop
                    asyncio.get_running_loop().call_later(0.002, redraw)
                    return
            redraw()

        for each in inputs.values():
            each.observe(update, "value")
        row = widgets.HBox(list(inputs.values()), layout={"flex_flow": "row wrap"})
        picture = widgets.Box([image], layout={"display": "block"})
        return widgets.VBox([row, caption, label, picture]).add_class("sparsebci-explorer")

    @styled
    def frames_html(self) -> str:
        """The same controls over precomputed frames, thinned to what a page can hold."""

        def draw(positions: Sequence[int]) -> tuple[np.ndarray, str]:
            chosen = zip(self.controls.items(), positions, strict=True)
            return self.render(**{key: control.values[at] for (key, control), at in chosen})

        controls = [
            {
                "label": control.label,
                "values": [_text(value) for value in control.values],
                "start": control.values.index(control.start),
                "menu": control.menu,
                "keep": control.kept_positions(),
            }
            for control in self.controls.values()
        ]
        budget = FIGURE_FRAMES if isinstance(self.draw(**self.start).picture, Figure) else STAGED_FRAMES
        return player_html(draw, controls, budget, self.alt)
