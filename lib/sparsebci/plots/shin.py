"""The figures of Shin et al. 2011."""

from __future__ import annotations

from collections.abc import Sequence

import mne
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..evaluation.shin import CodedTrial, Rhythm
from .scalp import add_colour_bar, draw_map
from .style import BLACK, CLASS_COLOURS, COLOURS, GREY, LABELS, mark_chance, new_figure, styled


def _colours(classes: Sequence[int] | np.ndarray | range) -> list[str]:
    return [CLASS_COLOURS[each % len(CLASS_COLOURS)] for each in classes]


@styled
def mu_rhythm(
    rhythm: Rhythm, info: mne.Info, class_names: Sequence[str], band: tuple[float, float], source: str
) -> Figure:
    """The classes' difference on the scalp, and the spectra at the electrodes at its two extremes."""
    figure = new_figure(source, (11, 3.9))
    *spectra, head = figure.subplots(1, 3)
    best = [rhythm.contrast.argmin(), rhythm.contrast.argmax()]
    for axes, channel in zip(spectra, best, strict=True):
        axes.axvspan(*band, color="#EEEEEE")
        for spectrum, name in zip(rhythm.spectra[:, channel], class_names, strict=True):
            axes.plot(rhythm.frequencies, 10 * np.log10(spectrum * 1e12), label=name)
        axes.set(title=f"Electrode {info['ch_names'][channel]}", xlabel="frequency (Hz)")
    spectra[0].set_ylabel("power (dB re 1 µV²/Hz)")
    spectra[0].legend()
    kept = np.isin(np.arange(len(rhythm.contrast)), best)
    title = f"Pattern of {band[0]:g}–{band[1]:g} Hz power"
    image = draw_map(head, rhythm.contrast, info, title, kept=kept)
    add_colour_bar(image, head, f"{class_names[0]} over {class_names[1]} (dB)")
    return figure


@styled
def toy(
    atoms: np.ndarray, classes: np.ndarray, target: np.ndarray, code: np.ndarray, residuals: np.ndarray
) -> Figure:
    """Unit atoms in the plane, shape (2, n_atoms), a target, and the cheapest path to it."""
    figure = new_figure("a toy with two features", (10, 4.2), fixed=True)
    plane = figure.add_axes((0.06, 0.14, 0.32, 0.76))
    corners = np.hstack([atoms, -atoms])
    plane.fill(*corners[:, np.argsort(np.arctan2(*corners[::-1]))], color="#EEEEEE", ec=GREY)
    for index, (atom, colour) in enumerate(zip(atoms.T, _colours(classes), strict=True)):
        plane.plot([0, atom[0]], [0, atom[1]], color=colour, linewidth=1, alpha=0.6)
        plane.text(1.08 * atom[0], 1.08 * atom[1], str(index), color=colour, ha="center", va="center")
    plane.scatter(atoms[0], atoms[1], color=_colours(classes), s=25, zorder=3)
    path = np.cumsum(np.column_stack([[0, 0], atoms * code]), axis=1)
    for index in np.flatnonzero(code).tolist():
        plane.plot(*path[:, index : index + 2], color=_colours(classes)[index], linewidth=4)
    plane.scatter(target[0], target[1], marker="*", s=220, color=BLACK, zorder=4)
    plane.set(xlim=(-0.15, 1.2), ylim=(-0.15, 1.2), xlabel="feature 1", ylabel="feature 2")
    plane.set(title="Atoms, and the new trial ★", xticks=[0, 1], yticks=[0, 1])

    stems = figure.add_axes((0.47, 0.14, 0.28, 0.76))
    _draw_code(stems, code, classes)
    stems.set(ylim=(-0.3, 1.2), xticks=range(len(code)), title="Sparse code x")
    _draw_residuals(figure.add_axes((0.82, 0.14, 0.16, 0.76)), residuals, ["A", "B"])
    return figure


@styled
def dictionary(
    trial: CodedTrial, patterns: np.ndarray, info: mne.Info, class_names: Sequence[str], source: str
) -> Figure:
    """The first and last CSP patterns, and the dictionary made of the filters' spectra."""
    figure = new_figure(source, (11, 4.8))
    panels = figure.subplot_mosaic([["first", "atoms"], ["last", "atoms"]], width_ratios=[1, 3.2])
    for name, index in [("first", 0), ("last", len(patterns) - 1)]:
        draw_map(panels[name], patterns[index], info, f"Pattern of CSP {index + 1}")
    axes, n_bins = panels["atoms"], len(trial.frequencies)
    image = axes.imshow(trial.dictionary, aspect="auto", cmap="magma", vmin=0, interpolation="nearest")
    figure.colorbar(image, ax=axes, label="power (each atom has length 1)", aspect=25)
    starts = np.arange(0, len(trial.dictionary), n_bins)
    span = f"{trial.frequencies[0]:.0f} Hz ↓ {trial.frequencies[-1]:.0f} Hz".replace(" ↓ ", "\n↓\n")
    axes.set_yticks(
        starts + (n_bins - 1) / 2,
        [f"CSP {index + 1}" + (f"\n{span}" if len(starts) <= 3 else "") for index in range(len(starts))],
    )
    edges = np.cumsum([0, *np.bincount(trial.atom_classes)]) - 0.5
    axes.hlines(starts[1:] - 0.5, edges[0], edges[-1], color="white", linewidth=2)
    axes.vlines(edges[1:-1], -0.5, len(trial.dictionary) - 0.5, color="white", linewidth=2)
    axes.set_xticks((edges[:-1] + edges[1:]) / 2, [f"{name} trials" for name in class_names])
    axes.set_title("The dictionary A: one column a training trial")
    return figure


def _draw_code(axes: Axes, code: np.ndarray, classes: np.ndarray) -> None:
    used = np.flatnonzero(code)
    axes.scatter(np.arange(len(code)), np.zeros(len(code)), s=8, color=_colours(classes), linewidths=0)
    axes.vlines(used, 0, code[used], color=_colours(classes[used]), linewidth=1.8)
    axes.scatter(used, code[used], s=20, color=_colours(classes[used]))
    axes.set(xlabel="atom", ylabel="coefficient")


def _draw_residuals(axes: Axes, residuals: np.ndarray, class_names: Sequence[str]) -> None:
    places = range(len(residuals))
    axes.bar_label(axes.bar(places, residuals, color=_colours(places)), fmt="%.2f", size=11)
    axes.set_xticks(places, class_names, rotation=0 if len("".join(class_names)) < 14 else 25)
    axes.set(title="Residuals", ylim=(0, max(1.2, 1.15 * residuals.max())))


def _draw_trial(panels: Sequence[Axes], trial: CodedTrial, class_names: Sequence[str], title: str) -> None:
    stems, parts, bars = panels
    _draw_code(stems, trial.code, trial.atom_classes)
    stems.set_title(title)
    stems.locator_params(nbins=5)
    features = np.arange(len(trial.target))
    parts.fill_between(features, trial.target, color="#CCCCCC", linewidth=0, step="mid")
    for index, colour in enumerate(_colours(range(len(class_names)))):
        part = trial.dictionary @ (trial.code * (trial.atom_classes == index))
        parts.plot(features, part, color=colour, linewidth=1.5, drawstyle="steps-mid")
    starts = features[:: len(trial.frequencies)]
    parts.set_xticks(starts + len(trial.frequencies) / 2, [str(index + 1) for index in range(len(starts))])
    parts.set(title="y (grey) and each class's part", xlabel="spectrum of CSP signal")
    parts.locator_params(axis="y", nbins=4)
    _draw_residuals(bars, trial.residuals, class_names)


@styled
def clean_and_noisy(clean: CodedTrial, noisy: CodedTrial, class_names: Sequence[str], source: str) -> Figure:
    """Two trials' codes, each class's share of the reconstruction, and the residuals."""
    figure = new_figure(source, (11, 6.2))
    rows = figure.subplots(2, 3, width_ratios=[2.2, 2, 1])
    for panels, trial, kind in zip(rows, (clean, noisy), ("Clean", "Noisy"), strict=True):
        _draw_trial(panels, trial, class_names, f"{kind} code of a “{class_names[trial.truth]}” trial")
    return figure


@styled
def coded_trial(trial: CodedTrial, class_names: Sequence[str], source: str) -> Figure:
    """One row of `clean_and_noisy`, laid out for a slider."""
    figure = new_figure(source, (11, 3.8), fixed=True)
    spans = [(0.075, 0.36), (0.49, 0.3), (0.845, 0.145)]
    panels = [figure.add_axes((left, 0.2, width, 0.7)) for left, width in spans]
    _draw_trial(panels, trial, class_names, f"Code of a “{class_names[trial.truth]}” trial")
    return figure


def _draw_estimates(axes: Axes, summary: pd.DataFrame, chance: float, linestyle: str) -> None:
    for shift, method in zip(np.linspace(-0.15, 0.15, summary.shape[1]), summary, strict=True):
        value, low, high = np.array(summary[method].tolist()).T
        axes.errorbar(
            np.arange(len(value)) + shift,
            value,
            [value - low, high - value],
            marker="o",
            linestyle=linestyle,
            elinewidth=1.2,
            color=COLOURS[method],
            label=LABELS[method],
        )
    mark_chance(axes, chance)
    lowest = min(estimate.low for estimate in summary.to_numpy().ravel())
    bottom = max(0, min(40, chance - 10, lowest - 2))
    axes.set(ylim=(bottom, 100 + 0.14 * (100 - bottom)), xlim=(-0.5, len(summary) - 0.2))
    axes.set_yticks([tick for tick in range(0, 101, 10) if tick >= bottom])
    axes.legend(loc="upper left", ncols=3, columnspacing=1)


@styled
def accuracy_by_size(paper: pd.DataFrame, summary: pd.DataFrame, chance: float, source: str) -> Figure:
    """The paper's two tables as curves, beside ours from `evaluation.shin.summarise`."""
    figure = new_figure(f"left, the paper's tables; right, {source}", (11, 4.6))
    theirs, ours = figure.subplots(1, 2, sharey=True)
    for subject, rows in paper.groupby("subject"):
        for method in ("lda", "src"):
            theirs.plot(rows["n_train"], rows[method], "o-", color=COLOURS[method], markersize=4)
        theirs.text(rows["n_train"].iloc[-1] + 4, rows["src"].iloc[-1], subject, va="center")
    mark_chance(theirs, 50)
    theirs.set(title="The paper's subjects A to D", xlabel="training trials", ylabel="accuracy (%)")
    _draw_estimates(ours, summary, chance, "-")
    ours.set_xticks(range(len(summary)), summary.index)
    ours.set(title="Ours, with 95% intervals", xlabel="share of the trials used for training")
    return figure


@styled
def accuracy_by_band(summary: pd.DataFrame, n_features: pd.Series, chance: float, source: str) -> Figure:
    """Leave-one-out accuracy for each kind of features, which index both `summary` and `n_features`."""
    figure = new_figure(source, (9, 4.4))
    axes = figure.subplots()
    _draw_estimates(axes, summary, chance, "none")
    axes.set_xticks(
        range(len(summary)), [f"{name}\n{n_features[name]:.0f} features" for name in summary.index]
    )
    axes.set(title="Leave-one-out, with 95% intervals", ylabel="accuracy (%)")
    return figure
