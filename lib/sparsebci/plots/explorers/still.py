"""An explorer at one setting, in Matplotlib: for GitHub, slides and front ends without widgets."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...evaluation.statistics import Estimate
from ..scalp import cap_layout, draw_map
from ..style import BLACK, GREY, looks, mark_chance, new_figure, styled
from .people import Person, scaled
from .scene import Choice, Scene

MAX_STEM_NAMES = 64
MAX_CAPTION_NAMES = 10
SOFT = {"lw": 5, "alpha": 0.3, "solid_capstyle": "butt"}  # how a group's lines differ from a person's


def caption(scene: Scene, choice: Choice) -> str:
    """The numbers at this setting, in sentences."""
    person, stop = scene.people[choice["person"]], choice["stop"]
    names, sentences = person.info["ch_names"], [f"{person.subject} ({person.source})."]
    for at in choice["methods"]:
        track = person.tracks[at]
        strength = np.abs(scaled(track.weights["filter"][stop])).max(axis=0)
        kept = [names[index] for index in np.argsort(-strength, kind="stable") if strength[index]]
        listed = ", ".join(kept[:MAX_CAPTION_NAMES]) + (", …" if len(kept) > MAX_CAPTION_NAMES else "")
        label = scene.label(person.values[stop])
        who = looks(scene.methods)[at][0] if scene.compare else f"{scene.symbol} = {label}"
        sentences.append(
            f"{who} keeps {label if scene.compare else len(kept)} of {len(names)} electrodes ({listed}), "
            f"with a held-out accuracy of {Estimate(*track.accuracy[:, stop])}%."
            if kept
            else f"{who} has no result here."
        )
    if not np.isnan(person.baseline):
        sentences.append(f"{scene.baseline}: {person.baseline:.1f}%.")
    return " ".join([*sentences, f"Chance is {person.chance:.0f}%."])


@styled
def still_picture(scene: Scene, choice: Choice) -> Figure:
    """The curve and the heads above the stems, as in the browser."""
    person = scene.people[choice["person"]]
    figure = new_figure(f"{person.source}; {person.subject}", (10, 6), fixed=True)
    left = 0.52 if len(scene.panels(choice)) > 1 else 0.6
    _draw_curve(figure.add_axes((0.07, 0.45, left - 0.09, 0.39)), scene, choice)
    _draw_heads(figure, left, scene, choice)
    _draw_stems(figure.add_axes((0.07, 0.125, 0.91, 0.2)), scene, choice)
    label, count = scene.label(person.values[choice["stop"]]), person.tracks[0].kept[choice["stop"]].sum()
    start = label if scene.compare else f"{scene.symbol} = {label} keeps {count}"
    figure.text(0.07, 0.945, f"{start} of {len(person.info['ch_names'])} electrodes", size=16, weight="bold")
    return figure


def _draw_curve(axes: Axes, scene: Scene, choice: Choice) -> None:
    person, stop = scene.people[choice["person"]], choice["stop"]
    stops = np.arange(len(person.values))
    for at in choice["methods"]:
        (name, colour), (accuracy, low, high) = looks(scene.methods)[at], person.tracks[at].accuracy
        if not scene.compare:
            axes.fill_between(stops, low, high, color=colour, alpha=0.1, lw=0)
        if person.group_size > 1:
            axes.plot(stops, person.tracks[at].group[0], color=colour, **SOFT)  # type: ignore[arg-type]
        axes.plot(
            stops, accuracy, color=colour, marker="o", markevery=[stop], label=f" {name}"
        )  # or _ hides it
    _draw_baselines(axes, person, scene.baseline)
    mark_chance(axes, person.chance)
    axes.axvline(stop, color=BLACK, lw=1)
    ticks = np.unique(np.linspace(0, stops[-1], 6).round().astype(int))
    axes.set_xticks(ticks, [scene.label(value) for value in person.values[ticks]], size=10)
    axes.set(ylabel="held-out accuracy (%)", ylim=(min(person.chance - 8, axes.get_ylim()[0]), 101))
    axes.set_xlabel(scene.symbol, labelpad=0)
    axes.legend(loc="lower left", bbox_to_anchor=(-0.02, 0.98), ncols=2, fontsize=10, labelspacing=0.2)


def _draw_baselines(axes: Axes, person: Person, name: str) -> None:
    if not np.isnan(person.baseline):
        axes.axhline(person.baseline, color=BLACK, lw=1.3, ls="--", label=name)
    if person.group_size > 1:
        axes.axhline(person.group_baseline, color=GREY, label=f"pale: mean of {person.group_size}", **SOFT)  # type: ignore[arg-type]


def _draw_heads(figure: Figure, left: float, scene: Scene, choice: Choice) -> None:
    person, stop, panels = scene.people[choice["person"]], choice["stop"], scene.panels(choice)
    if cap_layout(person.info) is None:
        figure.text((1 + left) / 2, 0.65, "No map: the electrodes'\npositions are unknown", ha="center")
        return
    width = (0.99 - left) / len(panels)
    for index, panel in enumerate(panels):
        axes, track = figure.add_axes((left + index * width, 0.43, width, 0.5)), person.tracks[panel.track]
        values = scaled(track.weights[choice["kind"]][stop, panel.row])
        kept = track.weights["filter"][stop, panel.row] != 0
        title = panel.title if scene.compare or len(panels) > 1 else choice["kind"].capitalize()
        image = draw_map(axes, values, person.info, title, kept=kept, limit=1)
    bar = figure.add_axes(((1 + left) / 2 - 0.08, 0.4, 0.15, 0.015))
    figure.colorbar(image, bar, orientation="horizontal", ticks=[-1, 0, 1]).ax.tick_params(labelsize=10)


def _draw_stems(axes: Axes, scene: Scene, choice: Choice) -> None:
    person, panels = scene.people[choice["person"]], scene.panels(choice)
    names, strength = person.info["ch_names"], np.zeros(len(person.info["ch_names"]))
    axes.axhline(0, color=GREY, lw=0.8)
    for index, panel in enumerate(panels):
        values = scaled(person.tracks[panel.track].weights[choice["kind"]][choice["stop"], panel.row])
        used, strength = np.flatnonzero(values), np.maximum(strength, np.abs(values))
        x = used + 0.3 * (index - (len(panels) - 1) / 2)
        axes.vlines(x, 0, values[used], color=panel.colour, lw=1.5)
        axes.scatter(x, values[used], s=18, color=panel.colour, marker="oD"[index], label=panel.title)
    named: list[int] = []
    for channel in np.argsort(-strength, kind="stable")[: np.count_nonzero(strength)]:
        if all(abs(channel - other) >= len(names) / MAX_STEM_NAMES for other in named):
            named.append(int(channel))
    for channel in named:  # as plain text, since a tick costs several times as much
        place = axes.get_xaxis_transform()
        axes.text(channel, -0.04, names[channel], transform=place, rotation=90, size=9, ha="center", va="top")
    kind = scene.filter_name if choice["kind"] == "filter" else "Pattern"
    axes.set(xlim=(-1, len(names)), ylim=(-1.15, 1.15), xticks=[], yticks=[-1, 0, 1], ylabel=kind.lower())
    axes.spines["bottom"].set_visible(False)
    if len(panels) > 1:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 0.92), ncols=2, fontsize=10, handletextpad=0)
