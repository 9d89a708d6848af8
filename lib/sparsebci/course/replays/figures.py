"""The still figures and the tables beside the replays."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import signal

from ...evaluation.spelling import sort_flashes
from ...evaluation.statistics import mean_accuracy
from ...plots.display import captioned, titled
from ...plots.replays import CursorReplay, SpellerReplay
from ...plots.replays.replay import group_accuracy
from ...plots.style import BLACK, BLUE, GREY, VERMILION, looks, mark_chance, new_figure, styled

SHOWN_ROUNDS = [1, 3, 5, 15]
SHOWN_COUNTS = [2, 4, 8, 16, 21, 64]


def letters_table(speller: SpellerReplay) -> pd.DataFrame:
    """Letters right, by method and rounds."""
    results = speller.results
    table = _means(results[results["rounds"].isin(SHOWN_ROUNDS)], "rounds", "n_letters")
    caption = f"{speller.source}. Letters right in percent, with 95% intervals, by rounds a letter."
    return captioned(table, f"{caption} Chance is {results['chance'].mean():.1f}.")


def electrodes_table(cursor: CursorReplay) -> pd.DataFrame:
    """Accuracy at the end of the training window, by montage and number of electrodes."""
    results, seconds = cursor.results, cursor.table["window"].iloc[0][1]
    shown = results[
        np.isclose(results["seconds"], seconds, atol=0.05) & results["n_channels"].isin(SHOWN_COUNTS)
    ]
    caption = f"{cursor.source}. Accuracy in percent {seconds:g} s after the cue, by electrodes."
    return captioned(
        _means(shown, "n_channels", "n_trials"),
        f"{caption} With 95% intervals; chance is {shown['chance'].mean():.0f}.",
    )


def _means(scores: pd.DataFrame, along: str, n_trials: str) -> pd.DataFrame:
    lines: dict[str, dict[str, str]] = {}
    for (stop, method), own in scores.groupby([along, "method"], sort=False):
        ((name, _),) = looks([method])
        lines.setdefault(name, {"method": name})[str(stop)] = (
            f"{mean_accuracy(own['accuracy'], own[n_trials])}"
        )
    return pd.DataFrame(list(lines.values()), columns=["method", *map(str, np.unique(scores[along]))])


def letters_of(speller: SpellerReplay, method: str) -> pd.DataFrame:
    """A row for each held-out letter: its `subject`, the `wanted` letter, and its `scores` and `codes`."""
    lines = []
    for row in speller.table[speller.table["method"] == method].itertuples():
        flashes = sort_flashes(row.scores, row.codes, row.is_target, row.letters)
        in_time = np.take_along_axis(flashes.scores, flashes.order - 1, axis=2)
        for wanted, scores, codes in zip(flashes.text(flashes.wanted), in_time, flashes.order, strict=True):
            lines.append((row.subject, wanted, scores.ravel(), codes.ravel()))
    return pd.DataFrame(lines, columns=["subject", "wanted", "scores", "codes"])


@styled
def plot_stopping(speller: SpellerReplay, method: str, outcomes: pd.DataFrame) -> Figure:
    """Letters right against rounds, for a fixed number and for early stopping.

    `outcomes` has a row for each `margin` and letter, with its `subject`, its `rounds` and if it was `right`.
    """
    figure = new_figure(speller.source, (9, 4.2))
    axes = figure.subplots()
    mean, low, high = group_accuracy(
        speller.results[speller.results["method"] == method], "rounds", "n_letters"
    )
    rounds = np.arange(1, len(mean) + 1)
    axes.plot(rounds, mean, color=BLACK, label="the same rounds for every letter")
    axes.fill_between(rounds, low, high, color=BLACK, alpha=0.1, lw=0)
    for at, (margin, own) in enumerate(outcomes.groupby("margin")):
        people, x = own.groupby("subject")["right"], own["rounds"].mean()
        y, below, above = mean_accuracy(100 * people.mean(), people.size())
        label = None if at else "early stopping, with its margin"
        axes.errorbar(x, y, [[y - below], [above - y]], fmt="o", color=VERMILION, elinewidth=1, label=label)
        axes.text(x, above + 1, f"{margin:g}", color=VERMILION, ha="center")
    mark_chance(axes, 100 / 36)
    axes.set(xlabel="rounds a letter, on average", ylabel="letters right (%)", ylim=(-4, 108), xticks=rounds)
    axes.legend(loc="center right", title="With 95% intervals", alignment="left")
    alt = "Letters right against the mean number of rounds, with a fixed number and with early stopping."
    return titled(figure, alt, "replays_early_stopping")


@styled
def plot_looking_ahead(
    causal_filter: Callable[[np.ndarray, float, tuple[float, float]], np.ndarray],
) -> Figure:
    """A rhythm that starts at once, through `causal_filter` and through a filter run both ways."""
    sfreq, band = 1000, (8, 30)
    seconds = np.arange(-2 * sfreq, 2 * sfreq) / sfreq
    rhythm = np.sin(2 * np.pi * 10 * seconds) * (seconds >= 0)
    both_ways = signal.sosfiltfilt(signal.butter(4, band, "bandpass", fs=sfreq, output="sos"), rhythm)
    outputs = {
        "Forwards and backwards: it moves too early": both_ways,
        "Forwards only: it is late": causal_filter(rhythm[None], sfreq, band)[0],
    }
    figure = new_figure("a made-up rhythm of 10 Hz", (10, 3.4))
    for axes, (title, output) in zip(figure.subplots(1, 2, sharey=True), outputs.items(), strict=True):
        axes.axvspan(-1, 0, color=GREY, alpha=0.12, lw=0)
        axes.plot(seconds, rhythm, color=GREY, lw=1, label="input")
        axes.plot(seconds, output, color=BLUE, label="output")
        axes.set(title=title, xlabel="seconds since the rhythm began", xlim=(-0.25, 0.35), yticks=[])
    axes.legend(loc="upper left")
    return titled(figure, "A filter run both ways responds before its input starts; a causal one does not.")
