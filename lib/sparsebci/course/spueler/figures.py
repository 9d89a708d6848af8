"""Figures for Spüler 2017, whose own results are one table."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...plots.display import titled
from ...plots.explorers.stage import staged
from ...plots.scalp import add_colour_bar, draw_map
from ...plots.style import (
    BLACK,
    CLASS_COLOURS,
    COLOURS,
    GREY,
    LABELS,
    MAP_COLOURS,
    mark_chance,
    new_figure,
    styled,
)
from .protocol import Experiment, Outcome

MAX_ROWS = 60  # trials of each class in an image


def _clock(experiment: Experiment) -> tuple[np.ndarray, str]:
    """The time axis and its label. Without a known rate, samples are only counted."""
    if experiment.calibrated:
        return 1000 * experiment.times, "time (ms)"
    return np.arange(1, len(experiment.times) + 1), "sample"


@styled
def evoked_potential(experiment: Experiment, channel: int, source: str) -> Figure:
    """A few single training trials of the rare class at one channel, and both classes' averages."""
    figure = new_figure(source, (10, 3.8))
    single, average = figure.subplots(1, 2)
    (times, clock), name = _clock(experiment), experiment.info["ch_names"][channel]
    factor, unit = (1e6, "µV") if experiment.calibrated else (1, "arbitrary unit")
    data, rare = factor * experiment.data[experiment.train, channel], experiment.rare[experiment.train]
    single.plot(times, data[rare][:8].T, color=CLASS_COLOURS[1], linewidth=1, alpha=0.8)
    single.set(title=f"Single {experiment.class_names[1]} trials at {name}", ylabel=f"potential ({unit})")
    for kind, label in enumerate(experiment.class_names):
        average.plot(times, data[rare == kind].mean(axis=0), label=f"{label}, {np.sum(rare == kind)} trials")
    average.set_title("Averages, on a finer scale")
    average.legend()
    for axes in (single, average):
        axes.set_xlabel(clock)
    alt = "Eight noisy single trials at the best electrode, beside the two class averages."
    return titled(figure, alt, "spueler_fig1_evoked_potential")


@styled
def toy(wave: np.ndarray, weights: np.ndarray) -> Callable[..., np.ndarray]:
    """Returns a function that draws two channels, of which the first holds `wave`, and one filter."""
    figure = new_figure("a toy with two channels", (11, 3.9), fixed=True)
    spans = [(0.055, 0.252), (0.375, 0.34), (0.79, 0.2)]
    plane, trace, curve = (figure.add_axes((left, 0.19, width, 0.71)) for left, width in spans)
    colour = COLOURS["cca"]
    plane.set(xlim=(-4.5, 4.5), ylim=(-4.5, 4.5), xlabel="channel 1", ylabel="channel 2")
    plane.set(title="Samples and the filter", xticks=[-4, 0, 4], yticks=[-4, 0, 4])
    trace.set(xlim=(0, len(wave)), ylim=(-6, 8), yticks=[-4, 0, 4])
    trace.set(xlabel="sample", title="channel 1 + weight × channel 2")
    keys = [trace.plot([], [], color=each)[0] for each in (colour, BLACK)]
    trace.legend(keys, ["output", "true wave"], loc="upper left", ncols=2)
    curve.set(xlim=(weights[0] - 0.1, weights[-1] + 0.1), ylim=(0, 5), yticks=[0, 2, 4])
    curve.set(xlabel="weight", title="Mean squared error")

    def paint(channels: np.ndarray, weight: float, errors: np.ndarray) -> None:
        plane.scatter(channels[0], channels[1], c=wave, cmap="viridis", s=12)
        levels = np.arange(-8, 9, 2)  # the samples on one line give the same output
        plane.plot([levels + 5 * weight, levels - 5 * weight], [-5, 5], color=GREY, linewidth=0.6, zorder=0)
        plane.arrow(0, 0, 1.5, 1.5 * weight, width=0.08, color=colour, length_includes_head=True, zorder=3)
        trace.plot(channels[0] + weight * channels[1], color=colour, linewidth=1.3)
        trace.plot(wave, color=BLACK)
        curve.plot(weights, errors, color=GREY)
        curve.scatter(weight, np.interp(weight, weights, errors), color=colour, s=70, zorder=3)

    return staged(figure, paint)


@styled
def filters_and_patterns(
    rows: Mapping[str, tuple[np.ndarray, np.ndarray]], info: mne.Info, source: str
) -> Figure:
    """A column for each name, with its filter above its pattern."""
    figure = new_figure(source, (3 * len(rows) + 1, 5.8))
    panels = figure.subplots(2, len(rows), squeeze=False)
    for column, (name, pair) in zip(panels.T, rows.items(), strict=True):
        for axes, values, kind in zip(column, pair, ("filter", "pattern"), strict=True):
            image = draw_map(axes, values / np.abs(values).max(), info, f"{name}: {kind}")
    add_colour_bar(image, panels, "weight, over the map's largest")
    return titled(
        figure, "Scalp maps of filters, each above its pattern.", "spueler_fig2_filters_and_patterns"
    )


def _label_trials(axes: Axes, experiment: Experiment) -> None:
    axes.set(xlim=_clock(experiment)[0][[0, -1]], ylim=(2, 0))
    axes.set_yticks([0.5, 1.5], experiment.class_names[::-1], rotation=90, va="center", weight="bold")
    for label, colour in zip(axes.get_yticklabels(), CLASS_COLOURS[1::-1], strict=False):
        label.set_color(colour)
    axes.locator_params(axis="x", nbins=4)


def _draw_trials(axes: Axes, experiment: Experiment, outcome: Outcome) -> Any:
    """An image with one test trial a row: the rare class above, as many of the common one below."""
    rare = experiment.rare[experiment.test]
    count = min(MAX_ROWS, rare.sum(), (~rare).sum())
    rows = np.vstack([outcome.trials[rare][:count], outcome.trials[~rare][:count]])
    times = _clock(experiment)[0]
    extent = (times[0], times[-1], 2, 0)
    axes.axhline(1, color=BLACK, linewidth=1.5)
    return axes.imshow(
        rows, aspect="auto", cmap=MAP_COLOURS, vmin=-3, vmax=3, extent=extent, interpolation="nearest"
    )


@styled
def single_trials(experiment: Experiment, outcomes: Mapping[str, Outcome], source: str) -> Figure:
    """Test trials before and after each filter, as images and as means with their standard deviations."""
    figure = new_figure(source, (12, 6))
    panels = figure.subplots(2, len(outcomes), sharex=True, sharey="row", height_ratios=[2, 1], squeeze=False)
    (times, clock), rare = _clock(experiment), experiment.rare[experiment.test]
    for (above, below), (method, outcome) in zip(panels.T, outcomes.items(), strict=True):
        _label_trials(above, experiment)
        image = _draw_trials(above, experiment, outcome)
        above.set_title(f"{LABELS.get(method, method)}\n{outcome.name}", size=12)
        for kind in (0, 1):
            mean, spread = outcome.trials[rare == kind].mean(axis=0), outcome.trials[rare == kind].std(axis=0)
            below.fill_between(
                times, mean - spread, mean + spread, color=CLASS_COLOURS[kind], alpha=0.2, lw=0
            )
            below.plot(times, mean, color=CLASS_COLOURS[kind])
        below.set_xlabel(clock)
    panels[0, 0].set_ylabel("test trials")
    panels[1, 0].set_ylabel("mean ± SD")
    figure.colorbar(image, ax=panels[0], label="output (standard deviations)", aspect=25, pad=0.01)
    alt = "Test trials as images, with class means below, for each filter."
    return titled(figure, alt, "spueler_fig3_single_trials")


@styled
def filter_settings(
    experiment: Experiment, outcomes: Mapping[tuple[str, float, int], Outcome], source: str
) -> Callable[..., np.ndarray]:
    """Returns a function that draws one key of `sweep`'s `outcomes`: its trials, and every filter's AUC."""
    figure = new_figure(source, (11, 4.2), fixed=True)
    spans = [(0.04, 0.22), (0.3, 0.22), (0.6, 0.25)]
    before, after, curves = (figure.add_axes((left, 0.18, width, 0.73)) for left, width in spans)
    for axes in (before, after):
        _label_trials(axes, experiment)
        axes.set_xlabel(_clock(experiment)[1])
    _draw_trials(before, experiment, next(each for key, each in outcomes.items() if key[0] == "none"))
    before.set_title(LABELS["none"])
    counts = sorted({count for _, _, count in outcomes})
    lowest = min(44, min(each.scores["auc"] for each in outcomes.values()) - 2)
    curves.set_xticks(range(len(counts)), [str(each) for each in counts])
    curves.set(xlabel="trials seen by the filter", ylabel="AUC (%)")
    curves.set(xlim=(-0.2, len(counts) - 0.8), ylim=(lowest, 101))
    names = list(dict.fromkeys(name for name, _, _ in outcomes))
    for name in names:
        curves.plot([], [], color=COLOURS[name], label=LABELS[name].replace(" (", "\n("))
    curves.legend(loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1, fontsize=10)
    mark_chance(curves, 50)

    def paint(method: str, alpha: float, count: int) -> None:
        outcome = outcomes[method, alpha, count]
        _draw_trials(after, experiment, outcome)
        for name in names:
            scores = [outcomes[name, alpha, each].scores["auc"] for each in counts]
            curves.plot(scores, color=COLOURS[name], linewidth=3.5 if name == method else 1.3)
        cursor = (counts.index(count), outcome.scores["auc"])
        curves.scatter(*cursor, color=COLOURS[method], s=130, zorder=3, ec="white")
        for axes, title in [(after, LABELS[method]), (curves, f"α = {alpha:g}")]:
            axes.text(0.5, 1.027, title, transform=axes.transAxes, ha="center", size=13)

    return staged(figure, paint)
