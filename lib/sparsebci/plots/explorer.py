"""Sliders around a drawing function: live in Jupyter, a still picture on GitHub, frames on the site."""

from __future__ import annotations

import base64
import functools
import html
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from .display import as_html, keep_figure, picture_bundle, publish
from .style import styled, to_png

MAX_SITE_FRAMES = 34
# All captions lie in one grid cell, so the longest sets the height and the picture never moves.
_FRAME_PLAYER = """
<div class="sparsebci-explorer tex2jax_ignore mathjax_ignore">
<label>{label} <input type="range" min="0" max="{last}" value="{start}" autocomplete="off"
  style="width:20em;max-width:100%"></label>
<output></output><p class="sparsebci-caption" style="display:grid"></p>
<img alt="{alt}" style="max-width:100%">
<script>(() => {{
  const root = document.currentScript.parentElement, frames = {frames};
  const slider = root.querySelector("input");
  const captions = frames.map(([, text]) => {{
    const span = root.querySelector("p").appendChild(document.createElement("span"));
    span.textContent = text;
    span.style.gridArea = "1 / 1";
    return span;
  }});
  slider.oninput = () => {{
    const [value, , png] = frames[slider.value];
    slider.ariaValueText = value;
    root.querySelector("output").textContent = value;
    captions.forEach((each, i) => each.style.visibility = i == slider.value ? "visible" : "hidden");
    root.querySelector("img").src = "data:image/png;base64," + png;
  }};
  slider.oninput();
}})();</script></div>
"""


class Frame(NamedTuple):
    """What a drawing function returns: a figure or its RGBA pixels, and a sentence with the numbers."""

    picture: Figure | np.ndarray
    caption: str


@dataclass
class Control:
    """A slider over `values`, or a drop-down list if `menu`. It starts at `start`, or the first value."""

    label: str
    values: Any
    start: Any = None
    menu: bool = False

    def __post_init__(self) -> None:
        self.values = [value.item() if isinstance(value, np.generic) else value for value in self.values]
        if self.start is None:
            self.start = self.values[0]
        elif self.start not in self.values:
            self.start = min(self.values, key=lambda value: abs(value - self.start))


def _text(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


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
        The first is the main slider, the one that also works on the static site.
    """

    def __init__(self, draw: Callable[..., Frame], alt: str, **controls: Control) -> None:
        self.draw, self.alt, self.controls = styled(draw), alt, controls
        self.start = {name: control.start for name, control in controls.items()}
        self.render = functools.lru_cache(maxsize=256)(self._render)

    def _render(self, small: bool = False, **values: Any) -> tuple[bytes, str]:
        picture, caption = self.draw(**{**self.start, **values})
        return to_png(picture, small=small), caption

    def show(self, interactive: bool | str = True, name: str | None = None) -> None:
        """Show live sliders (True), a still picture (False) or precomputed frames (``"frames"``).

        The still picture is drawn after both ends of every control, so that a run without sliders fails
        wherever a slider would. With a `name` it also goes to the figures folder.
        """
        if interactive is not True:
            for key, control in self.controls.items():
                for end in {control.values[0], control.values[-1]} - {control.start}:
                    self.draw(**{**self.start, key: end})
        png, caption = self.render(small=True)
        data, metadata = picture_bundle(png, f"{self.alt} {caption}")
        if interactive == "frames":
            data = {"text/html": self.frames_html(), "text/plain": self.alt}
        elif interactive:
            # One output with two forms: a front end without widgets falls back on the picture.
            data = {**self.widget()._repr_mimebundle_(), **data}
        publish(data, {**metadata, "sparsebci": {"explorer": list(self.controls)}})
        if not interactive:
            publish({"text/html": as_html(caption), "text/plain": caption})
        if name:
            keep_figure(self.draw(**self.start).picture, name)

    def widget(self) -> Any:
        """The controls, the caption and the picture as one ipywidgets box."""
        import ipywidgets as widgets

        png, text = self.render(**self.start)
        # An Image takes no alternative text, and a tooltip stops it from rendering: hence the label.
        image = widgets.Image(value=png, format="png", layout={"max_width": "100%"})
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
                else widgets.SelectionSlider(**common, continuous_update=False, layout=size)
            )

        def update(_: Any) -> None:
            try:
                image.value, text = self.render(**{key: each.value for key, each in inputs.items()})
            except Exception as error:  # ipywidgets would swallow it and leave a stale picture
                text = f"Error: this setting could not be drawn. {type(error).__name__}: {error}"
            caption.value = _caption(text)

        for each in inputs.values():
            each.observe(update, "value")
        row = widgets.HBox(list(inputs.values()), layout={"flex_flow": "row wrap"})
        picture = widgets.Box([image], layout={"display": "block"})
        return widgets.VBox([row, caption, label, picture]).add_class("sparsebci-explorer")

    def frames_html(self) -> str:
        """A self-contained slider over precomputed frames of the main control."""
        key, control = next(iter(self.controls.items()))
        start = control.values.index(control.start)
        spread = np.linspace(0, len(control.values) - 1, MAX_SITE_FRAMES).round().astype(int)
        positions = sorted({start, *spread.tolist()})
        frames = []
        for value in (control.values[position] for position in positions):
            png, caption = self._render(small=True, **{key: value})
            frames.append([_text(value), caption, base64.b64encode(png).decode()])
        return _FRAME_PLAYER.format(
            label=html.escape(control.label),
            alt=html.escape(self.alt),
            last=len(frames) - 1,
            start=positions.index(start),
            frames=json.dumps(frames).replace("<", "\\u003c"),
        )
