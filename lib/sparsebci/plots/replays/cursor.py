"""A run of imagined movements, played back with the cursor that a decoder would have moved."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...evaluation.statistics import accuracy_interval
from ...evaluation.streaming import TICKS_A_SECOND, accuracy_since_cue
from ..explorers.payload import as_shown, deflated, head_maps, numbers, weight_steps
from ..explorers.people import Caps, scaled
from ..scalp import draw_map
from ..style import BLACK, GREY, mark_chance, new_figure, styled
from .replay import Replay, group_accuracy, notice

STILL_SECONDS = 40  # the still picture shows so many from the run's end
AMPLITUDE_STEPS = 8  # to the amplitude in training


class CursorReplay(Replay):
    """A cursor that moves ten times a second, the electrodes that move it, and accuracy since the cue.

    Parameters
    ----------
    table : DataFrame
        A row for each `source` (the label of a group of people), `subject`, `method` (any name) and
        `n_channels`, with these columns. Ticks are tenths of a second.

        - `percent`, shape (n_ticks,): the probability of class 1; None before the first decision.
        - `amplitude`, shape (n_ticks,): that of the filtered signal, in eighths of its value in training.
        - `filter` and `kept`, shape (n_channels of the cap,): the weights, and the electrodes in use.
        - `cue_ticks` and `classes` (0 or 1), shape (n_cues,), and the two `class_names`.
        - `window`: the seconds after a cue at which the training trials start and end.
    caps : mapping
        ``(source, subject)`` to that person's `mne.Info`.
    subject, method : str, optional
        Whom and what to open with; by default the first row's.
    n_channels : int
        The slider starts at the nearest stop.
    interactive : bool or "frames"
        Live in a notebook (True), HTML for a page (``"frames"``), or a still picture (False).
    name : str, optional
        With a name, the still picture also goes to the figures folder.

    Attributes
    ----------
    source, subject, method : str
        The reader's choice, which reaches Python when they let go.
    channels : list of str
        The electrodes in use at that choice.
    table : DataFrame
        As given.
    results : DataFrame
        The table of `evaluation.streaming.accuracy_since_cue` for each row of `table`.
    """

    _script = "replays/cursor.js"
    _note = {"explorer": ["n_channels", "subject"], "replay": "cursor"}
    _stops = ("n_channels",)
    _columns = (
        *_stops,
        "percent",
        "amplitude",
        "filter",
        "kept",
        "cue_ticks",
        "classes",
        "class_names",
        "window",
    )

    def __init__(
        self,
        table: pd.DataFrame,
        caps: Caps,
        *,
        subject: str | None = None,
        method: str | None = None,
        n_channels: int = 8,
        interactive: bool | str = True,
        name: str | None = None,
    ) -> None:
        alt = (
            "A cursor's path under the cues, the electrodes in use, and accuracy against time since the cue."
        )
        super().__init__(table, subject, method, alt, interactive, name)
        if lacking := [person for person in self._people if person not in caps]:
            raise ValueError(f"caps lacks the key {lacking[0]!r}. Give every person's mne.Info.")
        self._caps = caps
        self._rows: dict[tuple[str, str, str], list[dict[str, Any]]] = {}
        tables = {}
        for row in table.sort_values("n_channels").to_dict("records"):
            key = row["source"], row["subject"], row["method"]
            if {np.shape(row["filter"]), np.shape(row["kept"])} != {(len(caps[key[:2]]["ch_names"]),)}:
                raise ValueError(f"filter and kept of {key[1]} need a value for each channel of the cap.")
            row["percent"] = np.array(row["percent"], float)
            row["scores"] = accuracy_since_cue(row["percent"] / 100, row["cue_ticks"], row["classes"])
            tables[*key, row["n_channels"]] = row["scores"]
            self._rows.setdefault(key, []).append(row)
        names = ["source", "subject", "method", "n_channels"]
        self.results = pd.concat(tables, names=names).droplevel(4).reset_index()
        counts = [row["n_channels"] for row in self._rows[self.source, self.subject, self.method]]
        self.choice["stop"] = int(np.abs(np.subtract(counts, n_channels)).argmin())

    @property
    def channels(self) -> list[str]:
        """The electrodes in use at the reader's choice, in the cap's order."""
        names = self._caps[self.source, self.subject]["ch_names"]
        return [names[index] for index in np.flatnonzero(self._chosen["kept"])]

    @property
    def _chosen(self) -> dict[str, Any]:
        return self._rows[self.source, self.subject, self.method][self.choice["stop"]]

    def _group(self, source: str, method: str, n_channels: int) -> np.ndarray | None:
        """The mean accuracy with its interval, if there are several people and all have this stop."""
        at = self.results
        own = at[(at["n_channels"] == n_channels) & (at["method"] == method) & (at["source"] == source)]
        everyone = own["subject"].nunique() == self._size(source) > 1
        return group_accuracy(own, "seconds", "n_trials") if everyone else None

    def _size(self, source: str) -> int:
        return sum(each == source for each, _ in self._people)

    def _caption(self) -> str:
        score = self._chosen["scores"].iloc[_judged_lag(self._chosen)]
        return (
            f"{notice(self.source, self.subject)} {self._look[0]}, with {len(self.channels)} electrodes: "
            f"{score['seconds']:g} s after a cue, the cursor is on its side for "
            f"{accuracy_interval(score['accuracy'], score['n_trials']):.0f}% "
            f"of {score['n_trials']:.0f} cues. Chance is {score['chance']:.0f}%."
        )

    def _payload(self) -> str:
        maps, caps = head_maps([self._caps[person] for person in self._people])
        groups: dict[str, Any] = {}
        for source, method, count in (
            self.results[["source", "method", "n_channels"]].drop_duplicates().to_numpy()
        ):
            group = groups.setdefault(
                source, {"size": self._size(source), "means": [{} for _ in self._methods]}
            )
            if (mean := self._group(source, method, count)) is not None:
                group["means"][self._methods.index(method)][count] = as_shown(mean)
        people = [
            self._person(*person) | {"cap": cap} for person, cap in zip(self._people, caps, strict=True)
        ]
        scales = {"ticksASecond": TICKS_A_SECOND, "amplitudeSteps": AMPLITUDE_STEPS}
        return deflated(
            {"methods": self._method_looks(), "groups": groups, "people": people, **scales, **maps}
        )

    def _person(self, source: str, subject: str) -> dict[str, Any]:
        paths = [self._rows[source, subject, method] for method in self._methods]
        first = paths[0][0]
        return {
            "source": str(source),
            "subject": str(subject),
            "notice": notice(source, subject),
            "classNames": list(first["class_names"]),
            "cues": np.asarray(first["cue_ticks"]).tolist(),
            "classes": np.asarray(first["classes"]).tolist(),
            "chance": numbers(first["scores"]["chance"][0]),
            "paths": [[_stop(row) for row in rows] for rows in paths],
        }

    @styled
    def figure(self) -> Figure:
        """The still picture at the reader's choice: the end of the run, the head, and the accuracy."""
        row, (name, colour) = self._chosen, self._look
        figure = new_figure(self.source, (10, 5.6), fixed=True)
        figure.text(0.02, 0.95, notice(self.source, self.subject), size=13, weight="bold")
        signal = figure.add_axes((0.1, 0.71, 0.49, 0.18))
        _draw_run(signal, figure.add_axes((0.1, 0.15, 0.49, 0.48), sharex=signal), row, colour)
        info, title = self._caps[self.source, self.subject], f"{name}: {len(self.channels)} electrodes"
        weights, kept = scaled(np.array(row["filter"], float)), np.array(row["kept"], bool)
        draw_map(figure.add_axes((0.66, 0.5, 0.33, 0.41)), weights, info, title, kept=kept, limit=1)

        axes, scores = figure.add_axes((0.69, 0.15, 0.29, 0.33)), row["scores"]
        axes.plot(scores["seconds"], scores["accuracy"], color=colour, label=f" {self.subject}")
        if (mean := self._group(self.source, self.method, row["n_channels"])) is not None:
            seconds = scores["seconds"][: mean.shape[1]]
            axes.fill_between(seconds, *mean[1:], color=colour, alpha=0.15, lw=0)
            axes.plot(
                seconds, mean[0], color=colour, ls="--", lw=1.3, label=f" mean of {self._size(self.source)}"
            )
        mark_chance(axes, scores["chance"][0])
        axes.set(xlabel="seconds since the cue", ylabel="accuracy (%)", ylim=(0, 102))
        axes.legend(loc="lower right", fontsize=10, labelspacing=0.1, borderpad=0, handletextpad=0.2)
        return figure


def _judged_lag(row: dict[str, Any]) -> int:
    """The tick after a cue at which the decoder sees what it learnt from."""
    return int(np.clip(round(row["window"][1] * TICKS_A_SECOND), 0, len(row["scores"]) - 1))


def _stop(row: dict[str, Any]) -> dict[str, Any]:
    scores, lag = row["scores"], _judged_lag(row)
    decided = row["percent"][~np.isnan(row["percent"])]
    return {
        "count": row["n_channels"],
        "waiting": len(row["percent"]) - len(decided),
        "percent": np.ceil(decided).astype(int).tolist(),  # above 50 stays above 50
        "amplitude": np.rint(row["amplitude"]).astype(int).tolist(),
        "weights": weight_steps(np.array(row["filter"], float)).tolist(),
        "kept": np.array(row["kept"], int).tolist(),
        "curve": numbers(scores["accuracy"], 1),
        "lag": lag,
        "accuracy": as_shown(
            np.array([accuracy_interval(scores["accuracy"][lag], scores["n_trials"][lag])]).T
        ),
    }


def _draw_run(signal: Axes, cursor: Axes, row: dict[str, Any], colour: str) -> None:
    seconds = np.arange(len(row["percent"])) / TICKS_A_SECOND
    edges = np.r_[np.divide(row["cue_ticks"], TICKS_A_SECOND), seconds[-1]]
    for start, end, cue in zip(edges, edges[1:], row["classes"], strict=False):
        cursor.fill_between([start, end], 50, 100 * cue, color=GREY, alpha=0.2, lw=0)
    signal.fill_between(
        seconds, np.negative(row["amplitude"]), row["amplitude"], color=BLACK, alpha=0.7, lw=0
    )
    limit = 3 * AMPLITUDE_STEPS
    signal.set(ylabel="filtered\nsignal", yticks=[], ylim=(-limit, limit))
    cursor.set_title("Shaded: the cue's side", loc="right", size=10, pad=3)
    signal.tick_params(labelbottom=False)
    cursor.plot(seconds, row["percent"], color=colour)
    cursor.set_yticks([0, 100], row["class_names"])
    cursor.set(
        xlabel="seconds into the run", xlim=(max(0, seconds[-1] - STILL_SECONDS), seconds[-1]), ylim=(-2, 102)
    )
    cursor.set_ylabel("cursor", labelpad=-30)
