"""The homes of a picture that the browser draws: a Jupyter widget, a piece of a page, and a still."""

from __future__ import annotations

import functools
import html
import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from matplotlib.figure import Figure

from ..display import as_html, keep_figure, picture_bundle, publish
from ..style import to_png

if TYPE_CHECKING:
    from ipywidgets import Widget

Choice = TypeVar("Choice")
WIDGET = "application/vnd.jupyter.widget-view+json"
PLOTS = Path(__file__).parents[1]
_IMPORT = re.compile(r'^import [^;]+ from "(.+)";$', re.MULTILINE)
# A module cannot find its own script element, so each takes the first of its kind that still waits.
_START = """
const host = document.querySelector('[data-sparsebci-payload][data-script="%s"]');
const { sparsebciPayload, choice } = host.dataset;
delete host.dataset.sparsebciPayload;
picture.mount(host, sparsebciPayload, JSON.parse(choice), host.textContent);
"""
# JupyterLab prefers a widget to its picture even when the kernel that held it is gone, and shows an error.
# So a hidden copy of the picture follows each widget, and takes that error's place.
_LOST = ".jp-OutputArea-child:has(> .jp-OutputArea-output.jupyter-widgets)"
_SPARE_STYLE = f"""<style>
.jp-OutputArea-child:has(.sparsebci-spare), {_LOST}:has(+ * .sparsebci-spare) {{ display: none }}
{_LOST} + .jp-OutputArea-child {{ display: flex !important }}
{_LOST} + * .sparsebci-spare {{ display: block !important }}
</style>"""


class Drawn(Generic[Choice]):
    """A picture that the browser draws from numbers that Python sends once.

    Attributes
    ----------
    choice : dict
        The state of the controls. In a live notebook it follows the reader.
    alt : str
        What the picture shows, for a reader who cannot see it.
    """

    _script: ClassVar[str]  # paths below plots/
    _styles: ClassVar[tuple[str, ...]] = ("explorers/explorer.css",)
    _note: ClassVar[dict[str, Any]] = {"explorer": ["value", "subject"]}  # kept in the output's metadata

    def __init__(self, choice: Choice, alt: str, interactive: bool | str, name: str | None) -> None:
        self.choice, self.alt, self.interactive, self.name = choice, alt, interactive, name
        self._widget: Widget | None = None

    def figure(self) -> Figure:
        """Draw the still picture.

        Returns
        -------
        matplotlib.figure.Figure
            At the reader's choice.
        """
        raise NotImplementedError

    def _caption(self) -> str:
        raise NotImplementedError

    def _payload(self) -> str:
        raise NotImplementedError

    def widget(self) -> Widget:
        """Make the live picture for a notebook.

        Returns
        -------
        ipywidgets.Widget
            All its views share one choice.
        """
        if self._widget is None:
            kind = _widget_class(self._script, self._styles)
            self._widget = kind(payload=self._payload(), choice=self.choice, alt=self.alt)
            self._widget.observe(lambda change: setattr(self, "choice", change["new"]), "choice")
        return self._widget

    def html(self) -> str:
        """Make the live picture for any web page.

        Returns
        -------
        str
            HTML with nothing to load. Only `alt` shows if scripts are off.
        """
        script = _joined(self._script).replace("export default", "const picture =") + _START % self._script
        return (
            f'<div data-sparsebci-payload="{self._payload()}" data-script="{self._script}" '
            f'data-choice="{html.escape(json.dumps(self.choice))}">{html.escape(self.alt)}</div>'
            f'<style>{_style(self._styles)}</style><script type="module">{script}</script>'
        )

    def show(self, interactive: bool | str | None = None, name: str | None = None) -> None:
        """Show the picture in a notebook. Both arguments default to the constructor's.

        Parameters
        ----------
        interactive : bool or "frames", optional
            Live (True), as HTML for a page (``"frames"``), or as a still picture (False).
        name : str, optional
            With a name, the still picture also goes to the figures folder.
        """
        interactive = self.interactive if interactive is None else interactive
        figure = self.figure()
        png = to_png(figure, small=True)
        live = self.html() if interactive == "frames" else self.widget() if interactive else None
        show_with_still(live, png, self.alt, self._caption(), self._note)
        if name := name or self.name:
            keep_figure(figure, name, png)

    def _ipython_display_(self) -> None:
        self.show()


def show_with_still(live: Widget | str | None, png: bytes, alt: str, caption: str, note: dict) -> None:
    """Show a widget or some HTML, in one output with the still picture that other viewers fall back on."""
    data, metadata = picture_bundle(png, f"{alt} {caption}")
    metadata["sparsebci"] = note
    if live is None:
        publish(data, metadata)
        publish({"text/html": as_html(caption), "text/plain": caption})
    elif isinstance(live, str):
        publish({"text/html": live, **data}, metadata)
    else:
        # anywidget tells Colab how to load it. ipywidgets 7 has no such method.
        bundle = live._repr_mimebundle_() if hasattr(live, "_repr_mimebundle_") else None
        view = {"version_major": 2, "version_minor": 0, "model_id": live.model_id}
        publish({WIDGET: view, **data}, {**(bundle[1] if isinstance(bundle, tuple) else {}), **metadata})
        picture = f'<img alt="{html.escape(alt)}" src="data:image/png;base64,{data["image/png"]}">'
        text = as_html(f"{caption} This is a still picture: run the notebook to move it.")
        spare = f'<div class="sparsebci-spare" hidden>{picture}{text}</div>'
        publish({"text/html": spare + _SPARE_STYLE})


def _style(names: tuple[str, ...]) -> str:
    return "".join((PLOTS / name).read_text(encoding="utf-8") for name in names)


@functools.cache
def _joined(script: str) -> str:
    """A module after those that it imports, as one: neither a page on disk nor a widget can fetch them."""
    sources: dict[Path, str] = {}

    def gather(path: Path) -> None:
        text = path.read_text(encoding="utf-8")
        for name in _IMPORT.findall(text):
            gather((path.parent / name).resolve())
        sources[path] = _IMPORT.sub("", text)

    gather(PLOTS / script)
    return "".join(sources.values())


@functools.cache
def _widget_class(script: str, styles: tuple[str, ...]) -> type[Widget]:
    """The anywidget class, made on first use since only a live notebook needs that package."""
    try:
        import anywidget
    except ImportError as error:
        raise ImportError(
            "A live explorer needs anywidget. Run: pip install anywidget (or pass interactive=False)"
        ) from error
    import traitlets

    members = {
        "_esm": _joined(script),
        "_css": _style(styles),
        "payload": traitlets.Unicode().tag(sync=True),
        "alt": traitlets.Unicode().tag(sync=True),
        "choice": traitlets.Dict().tag(sync=True),
    }
    # anywidget keeps one style sheet for each name of a class.
    return type(f"{Path(script).stem.title()}Widget", (anywidget.AnyWidget,), members)
