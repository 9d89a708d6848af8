"""The explorers as values: each shows itself in a notebook, and tells what the reader has chosen."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from .hosts import Drawn
from .payload import packed
from .people import Caps, Person, read_people
from .scene import Choice, Scene
from .still import caption, still_picture


class LinkedViews(Drawn[Choice]):
    """One slider that moves a curve, heads and stems."""

    _script = "explorers/explorer.js"

    def __init__(self, scene: Scene, start: float, interactive: bool | str, name: str | None) -> None:
        self.scene = scene
        on_show = list(range(min(2, len(scene.methods))))
        choice = Choice(person=0, stop=scene.people[0].nearest_stop(start), methods=on_show, kind="filter")
        alt = f"Accuracy against {scene.symbol}, with the weights at one setting on the scalp and as stems."
        super().__init__(choice, alt, interactive, name)

    @property
    def _person(self) -> Person:
        return self.scene.people[self.choice["person"]]

    @property
    def source(self) -> str:
        """The label of the chosen person's group."""
        return self._person.source

    @property
    def subject(self) -> str:
        """The chosen person."""
        return self._person.subject

    @property
    def method(self) -> str:
        """The key of the method; of two on show, the left one."""
        return self.scene.methods[self.choice["methods"][0]]

    @property
    def value(self) -> float:
        """Where the slider stands, unrounded."""
        return self._person.values[self.choice["stop"]].item()

    @property
    def filters(self) -> np.ndarray:
        """The table's filters at the slider, shape (n_filters, n_channels), with the signs as drawn."""
        return self._person.tracks[self.choice["methods"][0]].weights["filter"][self.choice["stop"]] + 0.0

    @property
    def channels(self) -> list[str]:
        """The electrodes that `filters` use, in the cap's order."""
        return [self._person.info["ch_names"][index] for index in np.flatnonzero(self.filters.any(axis=0))]

    def figure(self) -> Figure:
        """Draw the still picture.

        Returns
        -------
        matplotlib.figure.Figure
            At the reader's choice.
        """
        return still_picture(self.scene, self.choice)

    def _caption(self) -> str:
        return caption(self.scene, self.choice)

    def _payload(self) -> str:
        return packed(self.scene)


class PathExplorer(LinkedViews):
    """A sparse method along its path, for every person of a table.

    Parameters
    ----------
    table : DataFrame
        A row for each `source` (the label of a group of people), `subject` and `value`. It opens on the
        first row's person. `accuracy`, `chance` and the person's `baseline` are in percent, from
        `n_trials` held-out trials. `filters` and `patterns` have shape (n_filters, n_channels); exact
        zeros in the filters mark dropped electrodes, and the first two filters are drawn.
        `baseline` and `patterns` may be left out.
    caps : mapping
        ``(source, subject)`` to that person's `mne.Info`.
    symbol : str
        The parameter's name, such as ``"ρ"``.
    start : float
        The slider starts at the nearest stop.
    method : str
        A key of `plots.style.METHODS`, or any name of your own.
    baseline : str
        The baseline's name, such as ``"CSP"``.
    interactive : bool or "frames"
        Live in a notebook (True), HTML for a page (``"frames"``), or a still picture (False).
    name : str, optional
        With a name, the still picture also goes to the figures folder.

    Attributes
    ----------
    source, subject, method : str
        The reader's choice, which reaches Python when they let go.
    value : float
        Where the slider stands.
    filters : ndarray, shape (n_filters, n_channels)
    channels : list of str
        The electrodes that `filters` use.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        caps: Caps,
        *,
        symbol: str,
        start: float,
        method: str,
        baseline: str,
        interactive: bool | str = True,
        name: str | None = None,
    ) -> None:
        people = read_people(table.assign(method=method), caps, [method])
        super().__init__(Scene(people, [method], symbol, baseline, compare=False), start, interactive, name)


class BudgetExplorer(LinkedViews):
    """Selectors side by side, for every number of electrodes.

    Parameters
    ----------
    table : DataFrame
        As for `PathExplorer`, with a row for each `source`, `subject`, `method` and `n_channels`.
        `baseline` is the accuracy with all channels. `filters` and `patterns` have one row: the leading
        CSP filter, refitted on the kept channels and zero elsewhere. A source may lack some methods or
        counts. Weights are drawn to 1% of the largest, so three significant digits are enough.
    caps : mapping
        ``(source, subject)`` to that person's `mne.Info`.
    methods : sequence of str
        Keys of `plots.style.METHODS`, or any names of your own; other rows are ignored. It opens with
        the first two.
    start : int
        The count to open with.
    interactive : bool or "frames"
        Live in a notebook (True), HTML for a page (``"frames"``), or a still picture (False).
    name : str, optional
        With a name, the still picture also goes to the figures folder.

    Attributes
    ----------
    source, subject, method : str
        The reader's choice, which reaches Python when they let go.
    value : int
        The number of electrodes.
    filters : ndarray, shape (n_filters, n_channels)
    channels : list of str
        The electrodes that `filters` use.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        caps: Caps,
        *,
        methods: Sequence[str],
        start: int = 8,
        interactive: bool | str = True,
        name: str | None = None,
    ) -> None:
        if "n_channels" not in table:
            raise ValueError("The explorer's table lacks the column 'n_channels'. Add it; see its docstring.")
        people = read_people(table.assign(value=table["n_channels"].astype(int)), caps, methods)
        scene = Scene(people, list(methods), "electrodes", "All channels", compare=True)
        super().__init__(scene, start, interactive, name)
