"""The figures of Shin et al. 2011."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import mne
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...evaluation.folds import accuracies, gains, rows
from ...plots.curves import draw_estimates
from ...plots.differences import by_source, data_names
from ...plots.display import titled
from ...plots.explorers.stage import staged
from ...plots.scalp import add_colour_bar, draw_map
from ...plots.style import BLACK, CLASS_COLOURS, COLOURS, GREY, LABELS, mark_chance, new_figure, styled
from ..printed import printed_table
from .claims import main_band
from .protocol import CLASSIFIERS, LEAVE_ONE_OUT, CodedTrial, Rhythm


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
    alt = "Each class's spectrum at two electrodes, and a map of the difference."
    return titled(figure, alt, "shin_fig1_mu_rhythm")


@styled
def toy(atoms: np.ndarray, classes: np.ndarray) -> Callable[..., np.ndarray]:
    """Unit atoms in the plane, shape (2, n_atoms). Returns a function that adds a target and its code."""
    figure = new_figure("a toy with two features", (10, 4.2), fixed=True)
    plane, stems, bars = (
        figure.add_axes((left, 0.14, width, 0.76))
        for left, width in [(0.06, 0.32), (0.47, 0.28), (0.82, 0.16)]
    )
    corners, colours = np.hstack([atoms, -atoms]), _colours(classes)
    plane.fill(*corners[:, np.argsort(np.arctan2(*corners[::-1]))], color="#EEEEEE", ec=GREY)
    for index, (x, y) in enumerate(atoms.T):
        plane.plot([0, x], [0, y], color=colours[index], linewidth=1, alpha=0.6)
        plane.text(1.1 * x, 1.1 * y, str(index), color=colours[index], ha="center", va="center")
    plane.scatter(atoms[0], atoms[1], color=colours, s=25, zorder=3)
    plane.set(xlim=(-0.15, 1.2), ylim=(-0.15, 1.2), xlabel="feature 1", ylabel="feature 2")
    plane.set(title="Atoms, and the new trial ★", xticks=[0, 1], yticks=[0, 1])
    stems.set(xlim=(-0.5, len(classes) - 0.5), ylim=(-0.3, 1.2), xticks=range(len(classes)))
    stems.set(title="Sparse code x", xlabel="atom", ylabel="coefficient")
    _label_residuals(bars, ["A", "B"])

    def paint(target: np.ndarray, code: np.ndarray, residuals: np.ndarray) -> None:
        path = np.cumsum(np.column_stack([[0, 0], atoms * code]), axis=1)
        for index in np.flatnonzero(code):
            plane.plot(*path[:, index : index + 2], color=colours[index], linewidth=4)
        plane.scatter(target[0], target[1], marker="*", s=220, color=BLACK, zorder=4)
        _draw_code(stems, np.arange(len(code)), code, classes)
        _draw_residuals(bars, residuals)

    return staged(figure, paint)


@styled
def dictionary(
    trial: CodedTrial, patterns: np.ndarray, info: mne.Info, class_names: Sequence[str], source: str
) -> Figure:
    """Each CSP signal's pattern, and the dictionary made of the signals' spectra."""
    figure = new_figure(source, (11, max(4.8, 1.7 * len(patterns))))
    layout = [[f"CSP {index + 1}", "atoms"] for index in range(len(patterns))]
    panels = figure.subplot_mosaic(layout, width_ratios=[1, 3.2])  # type: ignore[arg-type]
    for (name, _), pattern in zip(layout, patterns, strict=True):
        draw_map(panels[name], pattern, info, f"Pattern of {name}")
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
    axes.set_title("The dictionary A: {} features × {} atoms".format(*trial.dictionary.shape))
    alt = "The CSP patterns, and the dictionary with one column a training trial."
    return titled(figure, alt, "shin_fig2_dictionary")


def _draw_code(axes: Axes, places: np.ndarray, code: np.ndarray, classes: np.ndarray) -> None:
    """Stems, as one broken line a class: a slider can redraw that far faster than collections."""
    for index, colour in enumerate(_colours(range(classes.max() + 1))):
        own = classes == index
        used = own & (code != 0)
        axes.plot(places[own], 0 * code[own], ".", color=colour, ms=4)
        stems = np.outer(code[used], [1, 0, np.nan]).ravel()
        axes.plot(places[used].repeat(3), stems, "o-", color=colour, lw=1.8, ms=4.5, markevery=3)


def _label_residuals(axes: Axes, class_names: Sequence[str]) -> None:
    axes.set_xticks(
        range(len(class_names)), class_names, rotation=0 if len("".join(class_names)) < 14 else 25
    )
    axes.set(title="Residuals", xlim=(-0.5, len(class_names) - 0.5), ylim=(0, 1.5), yticks=[0, 0.5, 1])


def _draw_residuals(axes: Axes, residuals: np.ndarray) -> None:
    """Bars, cut off where they would leave the axes; the numbers above them are not."""
    for place, (residual, colour) in enumerate(zip(residuals, _colours(range(len(residuals))), strict=True)):
        height = min(residual, 1.35)
        axes.fill_between([place - 0.4, place + 0.4], height, color=colour, linewidth=0)
        axes.text(
            place, height + 0.02, f"{residual:.2f}" + "↑" * int(height < residual), ha="center", size=11
        )


def _label_trial(panels: Sequence[Axes], trial: CodedTrial, class_names: Sequence[str]) -> None:
    """Axes that suit every trial, band and training size."""
    stems, parts, bars = panels
    stems.set(xlim=(-0.02, 1.02), ylim=(-1.1, 1.1), xticks=[], yticks=[-1, 0, 1])
    stems.set(xlabel="atoms, one class after the other", ylabel="coefficient / largest")
    n_signals = len(trial.target) // len(trial.frequencies)
    parts.set_xticks((np.arange(n_signals) + 0.5) / n_signals, [str(index + 1) for index in range(n_signals)])
    parts.set(xlim=(0, 1), ylim=(-0.35, 1.02), yticks=[0, 0.5, 1])
    parts.set(title="y (grey) and each class's part", xlabel="spectrum of CSP signal")
    _label_residuals(bars, class_names)


def _draw_trial(panels: Sequence[Axes], trial: CodedTrial, title: str) -> None:
    stems, parts, bars = panels
    places = (np.arange(len(trial.code)) + 0.5) / len(trial.code)
    _draw_code(stems, places, trial.code / (np.abs(trial.code).max() or 1.0), trial.atom_classes)
    stems.text(0.5, 1.035, title, transform=stems.transAxes, ha="center", size=13)
    steps = np.linspace(0, 1, len(trial.target) + 1).repeat(2)[1:-1]
    parts.fill_between(steps, trial.target.repeat(2), color="#CCCCCC", linewidth=0)
    for index, colour in enumerate(_colours(range(len(trial.residuals)))):
        part = trial.dictionary @ (trial.code * (trial.atom_classes == index))
        parts.plot(steps, part.repeat(2), color=colour, linewidth=1.5)
    _draw_residuals(bars, trial.residuals)


@styled
def clean_and_noisy(clean: CodedTrial, noisy: CodedTrial, class_names: Sequence[str], source: str) -> Figure:
    """Two trials' codes, each class's share of the reconstruction, and the residuals."""
    figure = new_figure(source, (11, 6.2))
    grid = figure.subplots(2, 3, width_ratios=[2.2, 2, 1])
    for panels, trial, kind in zip(grid, (clean, noisy), ("Clean", "Noisy"), strict=True):
        _label_trial(panels, trial, class_names)
        _draw_trial(panels, trial, f"{kind} code; the trial is “{class_names[trial.truth]}”")
    alt = "A clean and a noisy trial: code, each class's part, and residuals."
    return titled(figure, alt, "shin_fig3_sparse_codes")


@styled
def coded_trial(example: CodedTrial, class_names: Sequence[str], source: str) -> Callable[..., np.ndarray]:
    """Returns a function that draws any trial of `example`'s subject as a row of `clean_and_noisy`."""
    figure = new_figure(source, (11, 3.8), fixed=True)
    spans = [(0.065, 0.37), (0.49, 0.3), (0.845, 0.145)]
    panels = [figure.add_axes((left, 0.2, width, 0.7)) for left, width in spans]
    _label_trial(panels, example, class_names)

    def paint(trial: CodedTrial) -> None:
        _draw_trial(panels, trial, f"Code; the trial is “{class_names[trial.truth]}”")

    return staged(figure, paint)


@styled
def papers_tables() -> Figure:
    """The paper's two tables as curves."""
    figure = new_figure("the paper's two tables", (11, 3.4))
    people = printed_table("shin_accuracy").groupby("subject")
    for axes, (subject, own) in zip(figure.subplots(1, len(people), sharey=True), people, strict=True):
        for method in ("src", "lda"):
            axes.plot(own["n_train"], own[method], "o-", color=COLOURS[method], label=LABELS[method])
        mark_chance(axes, 50)
        axes.set(title=f"Subject {subject}", xlabel="training trials", ylim=(44, 100))
    figure.axes[0].set_ylabel("accuracy (%)")
    figure.axes[0].legend(loc="upper left", ncols=2)
    return titled(figure, "SRC's and LDA's accuracy against training size, for the paper's four people.")


def draw_means(axes: Axes, summary: pd.DataFrame, chance: float, linestyle: str) -> None:
    """`accuracies` above the chance level."""
    draw_estimates(axes, summary, linestyle)
    mark_chance(axes, chance)
    axes.set_ylabel("accuracy (%)")
    axes.set_ylim(bottom=min(axes.get_ylim()[0], chance - 4))


def _comparison(scores: pd.DataFrame, by: str, xlabel: str, linestyle: str) -> Figure:
    """A row for each source: the classifiers' accuracies along the column `by`, and SRC's paired leads."""
    groups = by_source(rows(scores, method=list(CLASSIFIERS)))
    figure = new_figure(data_names(scores), (11, 0.9 + 3.3 * len(groups)))
    for (means, leads), (source, group) in zip(
        figure.subplots(len(groups), 2, squeeze=False), groups, strict=True
    ):
        draw_means(means, accuracies(group, by), group["chance"].mean(), linestyle)
        means.set_title(source, size=11, weight="bold", loc="left")
        draw_estimates(leads, gains(group, by, "src", CLASSIFIERS[1:]), linestyle)
        leads.axhline(0, color=BLACK, lw=1)
        leads.set_ylabel("SRC's paired lead\nover each (points)")
        for axes in (means, leads):
            axes.set_xlabel(xlabel)
            axes.tick_params("x", labelsize=10)
    key = figure.axes[0].get_legend_handles_labels()
    figure.legend(*key, loc="outside upper center", ncols=3, title="Bars are 95% intervals")
    return figure


@styled
def training_sizes(scores: pd.DataFrame) -> Figure:
    """Accuracy and SRC's lead at each training size, from `compare_classifiers`."""
    own = main_band(scores)
    own = own.assign(training=own["training"].replace(LEAVE_ONE_OUT, "all\nbut one"))
    alt = "Accuracy against training size, and SRC's paired lead over both LDAs."
    return titled(_comparison(own, "training", "training trials", "-"), alt, "shin_fig4_training_size")


@styled
def bands(scores: pd.DataFrame) -> Figure:
    """Leave-one-out accuracy and SRC's lead with fewer and more features, from `compare_classifiers`."""
    own = pd.concat(
        group.sort_values("n_features", kind="stable")
        for _, group in by_source(rows(scores, training=LEAVE_ONE_OUT))
    )
    counts = own.groupby(["source", "features"])["n_features"].transform("max")
    own = own.assign(features=own["features"] + "\n" + counts.astype(str))
    figure = _comparison(own, "features", "band, and number of features", "none")
    alt = "Leave-one-out accuracy for each band, and SRC's paired lead over both LDAs."
    return titled(figure, alt, "shin_fig5_bands")
