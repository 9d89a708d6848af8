"""The two homes of explorer.js: a Jupyter widget, and a piece of a page."""

from __future__ import annotations

import functools
import html
import json
from pathlib import Path
from typing import Any

from .scene import Choice

# A module cannot find its own script element, so each takes the first explorer that still waits.
_START = """
const host = document.querySelector("[data-sparsebci-payload]");
const { sparsebciPayload, choice } = host.dataset;
delete host.dataset.sparsebciPayload;
mount(host, sparsebciPayload, JSON.parse(choice), host.textContent);
"""


def _source(suffix: str) -> str:
    return Path(__file__).with_name(f"explorer.{suffix}").read_text(encoding="utf-8")


def page_html(payload: str, choice: Choice, alt: str) -> str:
    """Self-contained HTML. Only `alt` shows if scripts are off."""
    return (
        f'<div data-sparsebci-payload="{payload}" data-choice="{html.escape(json.dumps(choice))}">'
        f"{html.escape(alt)}</div>"
        f'<style>{_source("css")}</style><script type="module">{_source("js")}{_START}</script>'
    )


def widget_bundle(widget: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """Data and metadata of a widget's output. ipywidgets 7 has no method that gives them."""
    bundle = widget._repr_mimebundle_() if hasattr(widget, "_repr_mimebundle_") else None
    notes = bundle[1] if isinstance(bundle, tuple) else {}  # anywidget tells Colab how to load it
    view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    return {"application/vnd.jupyter.widget-view+json": view}, notes


@functools.cache
def widget_class() -> Any:
    """The anywidget class, made on first use since only a live notebook needs that package."""
    try:
        import anywidget
    except ImportError as error:
        raise ImportError(
            "A live explorer needs anywidget. Run: pip install anywidget (or pass interactive=False)"
        ) from error
    import traitlets

    class ExplorerWidget(anywidget.AnyWidget):
        _esm, _css = _source("js"), _source("css")
        payload = traitlets.Unicode().tag(sync=True)
        alt = traitlets.Unicode().tag(sync=True)
        choice = traitlets.Dict().tag(sync=True)

    return ExplorerWidget
