"""A recommendation as figures and as one self-contained page."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import mne
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..evaluation.selectors import MONTAGES
from ..plots.curves import count_axis
from ..plots.scalp import draw_montage
from ..plots.style import (
    COLOURS,
    GREEN,
    GREY,
    LABELS,
    VERMILION,
    can_draw,
    mark_chance,
    new_figure,
    styled,
    to_png,
)
from .recommendation import Recommendation

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>Which electrodes to keep</title><link rel="icon" href="data:,">
<style>body{{font:17px/1.5 system-ui,sans-serif;max-width:58em;margin:2em auto;padding:0 1em;color:#222}}
img{{max-width:100%}} td,th{{padding:.2em 1.5em .2em 0;text-align:left}}
.settings td{{vertical-align:top;overflow-wrap:anywhere}} .settings td:first-child{{white-space:nowrap}}
.verdict{{border-left:5px solid {colour};padding:.5em 1em;background:#f5f5f5}}
.caution{{border-color:#E69F00}}</style></head><body>
<h1>Which electrodes to keep</h1>
<p>{source}: {trials}.</p>
<p>Best first: <strong>{channels}</strong></p>
<p class="verdict">{verdict}</p>
{cautions}
{notes}
{scores}
<p>The choice was repeated inside each of {n_folds} folds, so the accuracy is what to expect of new
trials from the same sitting. The intervals know nothing of another day or cap.</p>
{sessions}
<p>{scope}</p>
<img src="data:image/png;base64,{overview}" alt="The kept electrodes on the cap; accuracy by their number.">
<img src="data:image/png;base64,{frequency}" alt="Bars of how often each electrode was chosen.">
{key}
<p>An electrode that few folds chose has stand-ins that serve about as well.</p>
<h2>Next session</h2>
<p>Record with these electrodes and the same reference. Then apply the decoder that is saved beside this
page: <code>sparsebci predict THIS-FOLDER LATER-RECORDING</code>. On another day, add
<code>--adapt</code> if the recording mixes the classes as this one does.</p>
<h2>Settings</h2>
{settings}
</body></html>
"""
ACCURACY = "accuracy, % [95% interval]"
SCOPE = (
    "Only band power was tested, as suits imagined movement. An evoked response, such as a P300 or an error "
    "potential, lies in the waveform and needs the filters of notebook 05."
)
_SETTING_NAMES = {
    "channels": "Electrodes asked for",
    "band": "Band (Hz)",
    "window": "Window (s from the cue)",
    "demo": "Simulated",
    "eeg_channels": "Read as EEG",
    "keep_spoilt": "Spoilt trials kept",
    "sfreq": "Sampling rate (Hz)",
}


def score_table(result: Recommendation) -> pd.DataFrame:
    """The chosen electrodes' accuracy beside the baselines and chance; with a rare class, balanced too."""
    names = LABELS | {"chosen": f"Selected ({len(result.channels)})"}
    estimates = {"chosen": result.accuracy, **result.baselines}
    rows = [(names[key], f"{estimate}", f"{result.balanced[key]}") for key, estimate in estimates.items()]
    if "c3_cz_c4" not in estimates:
        has_all = set(MONTAGES["c3_cz_c4"]) <= set(result.info["ch_names"])
        rows.append((LABELS["c3_cz_c4"], "not all usable" if has_all else "not in this recording", ""))
    rows.append(("Chance", f"{result.chance:.1f}", f"{result.balanced_chance:.1f}"))
    table = pd.DataFrame(rows, columns=["electrodes", ACCURACY, "balanced accuracy"])
    return table if result.has_rare_class else table.drop(columns="balanced accuracy")


def session_table(result: Recommendation) -> pd.DataFrame:
    """The accuracy on a session that took no part in the choice or the training; no rows with one session."""
    names = {"as_is": "As it comes", "adapted": "With --adapt"}
    rows = [(names[way], f"{estimate}") for way, estimate in result.sessions.items()]
    return pd.DataFrame(rows, columns=["another session", ACCURACY])


def _sessions_html(result: Recommendation) -> str:
    if not result.sessions:
        return ""
    table = session_table(result).to_html(index=False, border=0, justify="left")
    return f"<p>Each session was also tested after choosing and training on the others:</p>{table}"


def _stand_ins(names: Sequence[str]) -> dict[str, str]:
    """A number for each name that would be drawn as boxes."""
    return {name: f"#{number}" for number, name in enumerate(names, start=1) if not can_draw(name)}


def _drawable(info: mne.Info) -> mne.Info:
    drawable = info.copy()
    mne.rename_channels(drawable, _stand_ins(info["ch_names"]), verbose="error")
    if not can_draw(info["description"] or ""):
        drawable["description"] = "your recording"
    return drawable


def _key_html(names: Sequence[str]) -> str:
    key = ", ".join(f"{number} is {name}" for name, number in _stand_ins(names).items())
    return f"<p>No font for the figures has these names, so {escape(key)}.</p>" if key else ""


@styled
def overview(result: Recommendation) -> Figure:
    """The cap with the kept electrodes, and accuracy against their number."""
    info = _drawable(result.info)
    figure = new_figure(info["description"], (10, 4.6))
    cap, axes = figure.subplots(1, 2)
    draw_montage(cap, np.isin(result.info["ch_names"], result.channels), info, "Electrodes to keep")
    curve, colour = result.curve, COLOURS[result.method]
    _, low, high = np.transpose([result.design.accuracy(hits) for hits in curve["hits"]])
    axes.fill_between(curve["n_channels"], low, high, color=colour, alpha=0.15, lw=0, label="95% interval")
    axes.plot(curve["n_channels"], curve["accuracy"], "o-", color=colour, label=LABELS[result.method])
    axes.axvline(len(result.channels), color="black", lw=1)
    mark_chance(axes, result.chance)
    count_axis(axes, curve["n_channels"].tolist())
    axes.set(ylabel="held-out accuracy (%)", ylim=(0, 101), title="Accuracy against electrode count")
    axes.legend(loc="lower right")
    return figure


@styled
def frequencies(result: Recommendation) -> Figure:
    """How often each electrode was chosen; the 40 commonest at most."""
    info, is_kept = _drawable(result.info), np.isin(result.info["ch_names"], result.channels)
    figure = new_figure(info["description"], (10, 3.4))
    axes = figure.subplots()
    order = np.argsort(-result.frequency, kind="stable")[: min(40, np.count_nonzero(result.frequency))]
    names = [info["ch_names"][index] for index in order]
    colours = [COLOURS[result.method] if is_kept[index] else GREY for index in order]
    axes.bar(range(len(names)), 100 * result.frequency[order], color=colours)
    axes.set_xticks(range(len(names)), names, rotation=90 if len(names) > 16 else 0)
    axes.set(ylabel="folds (%)", title="How often each electrode was chosen (coloured: in the final choice)")
    return figure


def settings_table(settings: Mapping[str, Any]) -> pd.DataFrame:
    """The settings that were given, in words."""

    def words(key: str, value: Any) -> str:
        if key in ("band", "window"):
            return f"{value[0]:g} to {value[1]:g}" if value else "not filtered"
        if isinstance(value, Mapping):
            value = [f"{name}{' = ' if key == 'events' else ' '}{each}" for name, each in value.items()]
        return ", ".join(value) if isinstance(value, list) else "yes" if value is True else str(value)

    rows = [
        (_SETTING_NAMES.get(key, key.replace("_", " ").capitalize()), words(key, value))
        for key, value in settings.items()
        if value or key == "band"
    ]
    return pd.DataFrame(rows)


def report_html(result: Recommendation, settings: Mapping[str, Any], notes: Sequence[str] = ()) -> str:
    """The whole report, with its pictures embedded. `notes` are the warnings given on the way."""
    return _PAGE.format(
        colour=GREEN if result.decodable and not result.suspects_muscle else VERMILION,
        source=escape(result.info["description"] or "Your recording"),
        trials=escape(", ".join(f"{count} trials of {label}" for label, count in result.trials.items())),
        channels=escape(", ".join(result.channels)),
        verdict=escape(result.verdict()),
        scores=score_table(result).to_html(index=False, border=0, justify="left"),
        n_folds=result.n_folds,
        overview=base64.b64encode(to_png(overview(result), small=True)).decode(),
        frequency=base64.b64encode(to_png(frequencies(result), small=True)).decode(),
        cautions="".join(f'<p class="verdict caution">{escape(text)}</p>' for text in result.cautions),
        notes="".join(f"<p><strong>Note.</strong> {escape(note)}</p>" for note in notes),
        scope=SCOPE,
        key=_key_html(result.info["ch_names"]),
        sessions=_sessions_html(result),
        settings=settings_table(settings).to_html(index=False, header=False, border=0, classes="settings"),
    )
