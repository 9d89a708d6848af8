"""Lost samples as a packet counter shows them, or as the steady beat of the packets does."""

from collections.abc import Iterable

import numpy as np
from scipy.ndimage import uniform_filter1d

from .clock import RATE_TOLERANCE, USUAL_RATES

REGULAR_SHARE = 0.8  # of a counter's steps, or of the packets' sizes, are the usual one
MOST_TICKS_A_SAMPLE = 1.25  # a cycling counter that implies more loss has other values mixed in
LONGEST_STEP = 2**31  # keeps a wild value from overflowing the sum

FEWEST_PACKETS, N_FITTED_PACKETS = 200, 500  # fewer show no beat; over more, the clocks drift apart
BEATS = np.geomspace(0.7, 1.1, 2000)  # tried as multiples of the median interval, which losses lengthen
WEAKEST_BEAT = 0.3  # 1 if all packets arrive on the beat; about 0.1 by chance
DRIFT_PACKETS = 51  # over so many, the drift of the beat is averaged
SPAN_PACKETS = 100  # over so many, losses are counted to see whether they come unevenly


def counted(columns: Iterable[np.ndarray]) -> np.ndarray | None:
    """Return each sample's tick if some column counts samples, perhaps in cycles; else None."""
    found = [ticks for values in columns if (ticks := _ticks_of_counter(values)) is not None]
    return max(found, key=lambda ticks: ticks[-1], default=None)  # a row number knows of no loss


def _ticks_of_counter(values: np.ndarray) -> np.ndarray | None:
    steps = np.diff(values)
    step = np.median(steps) if len(steps) else 0
    if step not in (1, 2) or np.mean(steps == step) < REGULAR_SHARE:
        return None
    if (wraps := steps < 0).any():
        cycle = step - np.median(steps[wraps])
        starts_anew = values[1:] == np.median(values[1:][wraps])
        steps = np.where(wraps, np.where(starts_anew, step, steps + cycle), steps)
    ticks = np.r_[0, np.cumsum(np.clip(steps // step, 1, LONGEST_STEP))].astype(int)
    return None if wraps.any() and ticks[-1] > MOST_TICKS_A_SAMPLE * len(ticks) else ticks


def lost_in_packets(elapsed: np.ndarray, is_last: np.ndarray) -> np.ndarray | int:
    """Count the samples lost before each one, if many packets are missing from their steady beat.

    `elapsed` holds the samples' stamps in seconds, and `is_last` marks the last sample of each packet.
    """
    arrivals, sizes = elapsed[is_last], np.diff(np.flatnonzero(is_last), prepend=-1)
    size = int(np.median(sizes))
    if len(sizes) < FEWEST_PACKETS or np.mean(sizes == size) < REGULAR_SHARE:
        return 0
    beat, strength = _beat(arrivals)
    turns = arrivals / beat
    drift = np.unwrap(np.angle(uniform_filter1d(np.exp(2j * np.pi * turns), DRIFT_PACKETS))) / (2 * np.pi)
    behind = np.rint(turns - drift) * size - np.cumsum(sizes)
    behind[-1] = behind[-2]  # the file may end inside a packet
    behind = np.minimum.accumulate(behind[::-1])[::-1]  # a packet that was only late is caught up with
    # A radio's time slots make a beat too, but at an odd rate, and the slots that they skip come evenly.
    is_usual = np.abs(USUAL_RATES * beat / size - 1).min() < RATE_TOLERANCE
    is_uneven = np.ptp(np.percentile(behind[SPAN_PACKETS:] - behind[:-SPAN_PACKETS], [5, 95])) > size
    if not (strength > WEAKEST_BEAT and is_usual and is_uneven):
        return 0
    return np.repeat(behind - behind[0], sizes).astype(int)


def _beat(arrivals: np.ndarray) -> tuple[float, float]:
    """Find the interval in seconds at which the arrivals' phases agree best, and how well, from 0 to 1."""
    beats = BEATS * np.median(np.diff(arrivals))
    agreement = np.abs(np.exp(2j * np.pi * arrivals[:N_FITTED_PACKETS] / beats[:, None]).mean(axis=1))
    return beats[agreement.argmax()], agreement.max()
