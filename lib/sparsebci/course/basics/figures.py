"""The figures of the first notebook: from raw EEG to CSP."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...evaluation.statistics import Estimate
from ...plots.explorers.stage import staged
from ...plots.explorers.toy import Control, Explorer, Frame
from ...plots.style import BLACK, CLASS_COLOURS, COLOURS, GREY, mark_chance, new_figure, styled


@styled
def traces(
    panels: Mapping[str, np.ndarray],
    times: np.ndarray,
    names: Sequence[str],
    source: str,
    label: str = "time from the cue (s)",
) -> Figure:
    """One trial's channels, shape (n_channels, n_times) in microvolts, in a panel for each title."""
    figure = new_figure(source, (10, 3.6))
    for axes, (title, signals) in zip(figure.subplots(1, len(panels)), panels.items(), strict=True):
        spacing = float(f"{7 * signals.std(axis=1).max():.1g}")
        offsets = -spacing * np.arange(len(names))
        axes.plot(times, (signals - signals.mean(axis=1, keepdims=True)).T + offsets, color=BLACK, lw=0.7)
        axes.axvline(0, color=GREY, lw=1)
        axes.set_yticks(offsets, names)
        axes.set(xlabel=label, title=f"{title} (rows {spacing:g} µV apart)")
    return figure


@styled
def class_curves(
    x: np.ndarray,
    curves: np.ndarray,
    titles: Sequence[str],
    classes: Sequence[str],
    labels: tuple[str, str],
    source: str,
) -> Figure:
    """`curves`, shape (n_classes, n_panels, len(x)), with the axes' `labels`."""
    figure = new_figure(source, (10, 3.6))
    panels = figure.subplots(1, len(titles), sharey=True)
    for axes, title, lines in zip(panels, titles, curves.transpose(1, 2, 0), strict=True):
        axes.plot(x, lines, label=classes)
        axes.set(title=title, xlabel=labels[0])
        axes.grid(color="#eeeeee")
    panels[0].set_ylabel(labels[1])
    panels[-1].legend()
    return figure


def _draw_cloud(axes: Axes, signals: np.ndarray, y: np.ndarray, classes: Sequence[str]) -> None:
    """Samples of two signals, shape (n_trials, 2, n_times), with each class's two-sd ellipse."""
    turn = np.linspace(0, 2 * np.pi, 100)
    for code, name in enumerate(classes):
        samples = np.hstack(list(signals[y == code]))
        axes.plot(
            *samples[:, :: max(1, samples.shape[1] // 400)], ".", color=CLASS_COLOURS[code], ms=3, alpha=0.4
        )
        values, vectors = np.linalg.eigh(np.cov(samples))
        outline = 2 * vectors * np.sqrt(np.abs(values)) @ [np.cos(turn), np.sin(turn)]
        axes.plot(*outline, color=CLASS_COLOURS[code], label=name, zorder=3)
    limit = 3.5 * signals.std(axis=(0, 2)).max()
    axes.set(xlim=(-limit, limit), ylim=(-limit, limit), aspect=1)


@styled
def clouds(
    panels: Mapping[str, tuple[np.ndarray, Sequence[str]]], y: np.ndarray, classes: Sequence[str], source: str
) -> Figure:
    """The same plot for each title and (two signals, their names)."""
    figure = new_figure(source, (10, 4.6))
    for axes, (title, (signals, names)) in zip(figure.subplots(1, len(panels)), panels.items(), strict=True):
        _draw_cloud(axes, signals, y, classes)
        axes.set(title=title, xlabel=names[0], ylabel=names[1])
    axes.legend(loc="upper left")
    return figure


@styled
def turn_a_filter(
    signals: np.ndarray, y: np.ndarray, names: Sequence[str], classes: Sequence[str], source: str
) -> Explorer:
    """Turn a filter over two channels, shape (n_trials, 2, n_times), and watch each class's share."""
    degrees = np.arange(0, 181)
    directions = np.column_stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    first, second = (
        ((directions @ np.cov(np.hstack(list(signals[y == code])))) * directions).sum(axis=1)
        for code in (0, 1)
    )
    shares = 100 * first / (first + second)

    figure = new_figure(source, (10, 4.4), fixed=True)
    plane, curve = figure.add_axes((0.08, 0.18, 0.33, 0.73)), figure.add_axes((0.53, 0.18, 0.44, 0.73))
    _draw_cloud(plane, signals, y, classes)
    plane.set(
        xlabel=f"{names[0]} (µV)", ylabel=f"{names[1]} (µV)", title="Samples, and the filter's direction"
    )
    plane.legend(loc="upper left")
    curve.plot(degrees, shares, color=CLASS_COLOURS[0])
    curve.axhline(50, color=GREY, ls=":")
    curve.set(xlabel="angle (degrees)", ylabel="share of the variance (%)", xticks=range(0, 181, 45))
    curve.set_title(f"The share of {classes[0]}; 50 is useless")

    def paint(angle: int) -> None:
        plane.axline((0, 0), tuple(directions[angle]), color=BLACK)
        curve.plot(angle, shares[angle], "o", color=BLACK, ms=10)

    pixels = staged(figure, paint)

    def draw(angle: int) -> Frame:
        w = directions[angle]
        return Frame(
            pixels(angle),
            f"The filter {w[0]:.2f} × {names[0]} {w[1]:+.2f} × {names[1]} "
            f"gives {classes[0]} {shares[angle]:.0f}% of the variance.",
        )

    alt = "Two clouds of samples with a line through them, and one class's share of variance by angle."
    return Explorer(draw, alt, angle=Control("angle", range(0, 181, 5), 45))


@styled
def feature_plane(features: np.ndarray, y: np.ndarray, classes: Sequence[str], source: str) -> Figure:
    """Held-out trials in the plane of two log-variances."""
    figure = new_figure(source, (7, 4.4))
    axes = figure.subplots()
    for code, (name, marker) in enumerate(zip(classes, "os", strict=True)):
        axes.scatter(*features[y == code].T, marker=marker, label=name)
    axes.set(xlabel="log-variance of the first filter", ylabel="log-variance of the last filter")
    axes.set_title("One point for each held-out trial")
    axes.legend()
    return figure


@styled
def leakage_explorer(scores: Mapping[int, Mapping[str, Estimate]]) -> Explorer:
    """Accuracy on noise for each channel count, under each way of evaluating."""
    figure = new_figure("random numbers with random labels", (8, 3.6), fixed=True)
    axes = figure.add_axes((0.11, 0.16, 0.86, 0.8))
    axes.set_xticks([0, 1], list(next(iter(scores.values()))))
    axes.set(ylim=(0, 102), xlim=(-0.6, 1.6), ylabel="accuracy (%), 95% interval")
    mark_chance(axes, 50)

    def paint(n_channels: int) -> None:
        value, low, high = np.transpose(list(scores[n_channels].values()))
        axes.vlines([0, 1], 0, value, colors=[GREY, COLOURS["csp"]], lw=90, alpha=0.8)
        axes.vlines([0, 1], low, high, color=BLACK)

    pixels = staged(figure, paint)

    def draw(n_channels: int) -> Frame:
        results = " ".join(f"{name}: {score:.0f}%." for name, score in scores[n_channels].items())
        return Frame(pixels(n_channels), f"{n_channels} channels of pure noise. {results}")

    alt = "Two bars: accuracy on noise with CSP fitted on all trials, and with CSP fitted inside each fold."
    return Explorer(draw, alt, n_channels=Control("channels", list(scores), 64))
