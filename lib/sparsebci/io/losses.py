"""Samples that a file holds but that were never measured, and a report of all that was lost."""

from dataclasses import replace

import numpy as np

from .._problems import listed, option, warn
from .clock import Clock
from .formats.contents import LONGEST_FILLED_GAP, Contents
from .kinds import words_of


def made_up_samples(contents: Contents) -> np.ndarray:
    """Find the samples that the device's program flags as interpolated in place of lost ones."""
    flags = contents.signal[[words_of(name) == "interpolated" for name in contents.ch_names]]
    is_flagged = (flags > flags.min(axis=1, keepdims=True)).any(axis=0)
    return is_flagged & (is_flagged.mean() < 0.5)  # a flag that is mostly up means something else


def without_blanks(contents: Contents, is_made_up: np.ndarray) -> Contents:
    """Count as lost the samples that are made up or that no channel has; in text, that any channel lacks."""
    is_nan, clock = np.isnan(contents.signal), contents.clock
    is_blank = is_nan.all(axis=0) if contents.lines is None else is_nan.any(axis=0)
    if (is_kept := ~is_blank & ~is_made_up).all():
        return contents
    lacking = listed(np.array(contents.ch_names)[is_nan[:, is_blank].any(axis=1)], 5)
    if is_blank.mean() > 0.5:
        raise ValueError(
            f"{contents.name}: most samples lack {lacking}. Leave those out with {option('exclude')}."
        )
    if contents.lines is not None and len(lines := contents.lines[is_blank]):
        warn(
            f"{contents.name}: {len(lines)} rows, from line {lines[0]} on, lack {lacking} and count as lost."
        )
    breaks = [*contents.breaks, *clock.ticks[clock.restarts]]
    clock = Clock(clock.sfreq, clock.ticks[is_kept], clock.seconds[is_kept])
    return replace(contents, signal=contents.signal[:, is_kept], clock=clock, breaks=breaks)


def report_gaps(contents: Contents) -> None:
    gaps, sfreq, n_kept = contents.gaps, contents.clock.sfreq, len(contents.clock.ticks)
    if len(gaps):
        n_lost, n_filled = np.diff(gaps).sum(), (np.diff(gaps) <= LONGEST_FILLED_GAP * sfreq).sum()
        filled = f" Gaps of up to {LONGEST_FILLED_GAP} s are interpolated ({n_filled})." if n_filled else ""
        warn(
            f"{contents.name}: {n_lost} samples ({n_lost / sfreq:.3g} s) were lost or paused in "
            f"{len(gaps)} gap{'s' * (len(gaps) > 1)}, the first at {gaps[0, 0] / sfreq:.1f} s, which leaves "
            f"{sfreq * n_kept / (n_kept + n_lost):.0f} samples a second of {sfreq:g} Hz. "
            f"Cues keep their true times.{filled}"
        )
