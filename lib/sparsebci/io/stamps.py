"""Fit a clock to time stamps, which may be rounded, late or bunched in packets.

A sample's *delay* is its stamp less the time at which it is due, by its number and the period. Jitter makes
the delay rise and fall again. A loss makes it rise for good, by the time that the lost samples took.
"""

import numpy as np
import pandas as pd
from scipy.ndimage import minimum_filter1d

from .._problems import option, warn
from .clock import RATE_TOLERANCE, USUAL_RATES, Clock
from .counters import lost_in_packets

LONGEST_DELAY = 10  # seconds within which late samples catch up; those that never do follow a loss
JUMP, SMALL_JUMP = 0.5, 0.1  # seconds: more than jitter ever is, and more than it usually is
N_ROUNDS = 4  # of finding the losses and the period, each of which needs the other
BUNCHED_SHARE = 0.45  # of the steps are near 0 if samples come in packets: a half, for packets of two
PACKET_SPAN, FEWEST_PACKETS = 16, 20  # the period is measured over so many packets, if there are enough

PART_STEPS, PART_RISES = 250, 8  # a stretch needs so many of each for its mean step to be the period
PAUSE_FACTOR = 20  # a step so many times longer than nearly all others is a pause

EVEN_SHARE = 0.8  # of the steps are the usual one, if each sample is stamped as it is taken
WHOLE_SHARE, WHOLE_TOLERANCE = 0.98, 0.26  # or so many are this near to whole multiples of it
FINEST_STEP = 0.0015  # seconds; under it, rounding to milliseconds makes whole multiples too
BURST_STEP = 1 / 600  # seconds; a step this short, and far under the mean, is one inside a burst
BURST_SHARE = 0.55  # "far under": rounding cannot halve a step
NEAR, ROUGHLY = 0.1, 0.2  # shares by which a step, and a mean step, may miss the expected period

SMALLEST_LOSS = 0.6  # of a period: one lost sample, give or take the rounding of the stamps
EDGE_SECONDS = 0.25  # near a file's ends, too few samples are left to tell a small loss from a delay
MOST_HIDDEN_LOSS = 0.2  # a rate that is lower by more is a wrong rate, not one thinned by losses


def rough_period(stamps: np.ndarray) -> float:
    """Estimate the mean step between time stamps, however they are bunched, and leaving pauses out."""
    steps = np.diff(stamps)
    if not (steps > 0).any():
        return 0.0
    is_small = np.abs(steps) <= PAUSE_FACTOR * np.percentile(steps[steps > 0], 99, method="lower")
    of_all, of_small = _typical_mean(steps), _typical_mean(steps[is_small])
    # If the large steps hold nearly all the time, they part large packets and are no pauses.
    return of_all if of_all > PAUSE_FACTOR * of_small else of_small


def _typical_mean(steps: np.ndarray) -> float:
    n_parts = max(1, min(len(steps) // PART_STEPS, (steps > 0).sum() // PART_RISES))
    return float(np.median([part.mean() for part in np.array_split(steps, n_parts)]))


def read_clock(
    name: str, stamps: np.ndarray, counts: np.ndarray | None, stated: float | None, given: float | None
) -> Clock:
    """Find the true rate, the losses and each sample's time from its stamp in seconds.

    `counts` are a packet counter's ticks, `stated` is the rate in the file's header and `given` the user's.
    """
    stamps = _without_strays(stamps)
    steps, restarts = _steps_and_restarts(stamps)
    if len(restarts):
        warn(f"{name}: the clock starts again at {len(restarts)} of its samples; no trial crosses those.")
    elapsed, rows = np.r_[0, np.cumsum(steps)], np.arange(len(stamps))
    period, is_even = _first_period(elapsed, given or stated)

    # Of a packet that is stamped on arrival, only the last sample has about its own time.
    is_bunched = np.mean(np.abs(steps) < period / 2) > BUNCHED_SHARE
    is_timely = np.r_[steps > period, True] if is_bunched else np.ones(len(rows), bool)
    if counts is None:
        counts = rows + lost_in_packets(elapsed, is_timely) if is_bunched else rows
    ticks = rows if is_even else counts  # even stamps may be made up, and then know nothing of the counter
    if is_bunched and is_timely.sum() > FEWEST_PACKETS:
        period = min(period, _period_of_packets(elapsed[is_timely], ticks[is_timely]))
    period, part = _period_and_parts(elapsed, ticks, is_timely, period)

    delay = elapsed - ticks * period
    level = _lasting_delay(delay, part, is_timely, period)
    lost = np.rint(np.diff(level) / period).clip(0) * np.diff(part)
    ticks = np.r_[0, np.cumsum(np.maximum(np.diff(ticks) + lost, np.diff(counts)))].astype(int)
    jitter = np.percentile(np.abs(delay - level)[is_timely], 80)
    sfreq = _settled_rate(name, 1 / period, is_even, stated, given)
    return Clock(sfreq, ticks, stamps + level - delay, restarts, jitter)


def _without_strays(stamps: np.ndarray) -> np.ndarray:
    """Put a single stamp that jumps away and back again between its neighbours."""
    stamps, steps = stamps.copy(), np.diff(stamps)
    stray = np.flatnonzero((np.abs(steps[1:]) > JUMP) & (np.abs(steps[1:] + steps[:-1]) < SMALL_JUMP)) + 1
    stamps[stray] = (stamps[stray - 1] + stamps[stray + 1]) / 2
    return stamps


def _steps_and_restarts(stamps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Find the samples at which the clock starts again, and bridge each with a usual step."""
    steps = np.diff(stamps)
    restarts = np.flatnonzero((steps < -JUMP) | ((steps < -SMALL_JUMP) & (stamps[1:] == stamps[0]))) + 1
    steps[restarts - 1] = np.median(steps)
    return steps, restarts


def _first_period(elapsed: np.ndarray, expected: float | None) -> tuple[float, bool]:
    """Guess the seconds from one sample to the next, and say whether the stamps are evenly spaced."""
    steps, mean = np.diff(elapsed), rough_period(elapsed)
    usual = np.median(steps)
    is_usual = np.abs(steps - usual) <= 0.51 * usual  # rounding turns steps of 2.5 ms into 2 and 3
    multiples = steps / max(usual, 1e-9)
    are_whole = np.mean(np.abs(multiples - multiples.round().clip(1)) < WHOLE_TOLERANCE) > WHOLE_SHARE
    is_regular = is_usual.mean() > EVEN_SHARE or (are_whole and usual > FINEST_STEP)
    is_expected = expected is not None and abs(usual * expected - 1) < NEAR
    is_burst = usual <= min(BURST_SHARE * mean, BURST_STEP) and not is_expected
    if is_regular and not is_burst:
        return steps[is_usual].mean(), True
    return 1 / expected if expected and abs(mean * expected - 1) < ROUGHLY else mean, False


def _period_of_packets(arrivals: np.ndarray, ticks: np.ndarray) -> float:
    """Unlike the mean step, this median is not lengthened by a few lost packets."""
    span = PACKET_SPAN
    return np.median((arrivals[span:] - arrivals[:-span]) / (ticks[span:] - ticks[:-span]))


def _period_and_parts(
    elapsed: np.ndarray, ticks: np.ndarray, is_timely: np.ndarray, period: float
) -> tuple[float, np.ndarray]:
    """Number the parts between the losses, and fit one slope of time against tick to all of them."""
    for _ in range(N_ROUNDS):
        part = np.cumsum(_follows_a_loss(elapsed - ticks * period, period))
        timely = pd.DataFrame({"tick": ticks, "time": elapsed})[is_timely]
        timely -= timely.groupby(part[is_timely]).transform("mean")
        if (covariance := (timely["tick"] * timely["time"]).sum()) > 0:
            period = covariance / (timely["tick"] ** 2).sum()
    return period, part


def _follows_a_loss(delay: np.ndarray, period: float) -> np.ndarray:
    """Find where the stamps fall behind the count of samples for good, by more than their jitter."""
    ahead = min(len(delay), round(LONGEST_DELAY / period)) | 1
    floor = minimum_filter1d(delay, ahead, mode="nearest", origin=-(ahead // 2))  # the least delay to come
    rise = np.diff(floor, prepend=floor[0])
    is_dip = np.r_[np.diff(delay) > -period / 100, True]  # the delay falls no further
    jitter = np.percentile((delay - floor)[is_dip], 95)
    longest_wait = 1.5 * np.percentile(delay - floor, 90)
    edge = round((EDGE_SECONDS + longest_wait) / period) if longest_wait > period / 2 else 2
    for end in (rise[:edge], rise[-edge:]):
        end[end < SMALL_JUMP + longest_wait] = 0
    return rise > SMALLEST_LOSS * period + jitter


def _lasting_delay(delay: np.ndarray, part: np.ndarray, is_timely: np.ndarray, period: float) -> np.ndarray:
    """Take the jitter out of the delay, by a running median inside each part."""
    if not (np.abs(np.diff(delay))[np.diff(part) == 0] > period / 4).any():
        return delay  # too little jitter to misplace a sample
    parts = pd.Series(np.where(is_timely, delay, np.nan)).groupby(part)
    medians = parts.rolling(round(LONGEST_DELAY / period) + 1, min_periods=1, center=True).median()
    return medians.bfill().ffill().to_numpy()


def _settled_rate(
    name: str, measured: float, is_even: bool, stated: float | None, given: float | None
) -> float:
    """Settle the rate, and name both if the clock contradicts the header or the user."""
    usual = _usual_rate_near(measured)
    found, expected = float(usual or round(measured, 2)), given or stated
    if not expected:
        if not usual:
            faster = USUAL_RATES[found < USUAL_RATES].min(initial=2**15)
            warn(
                f"{name}: the time stamps give {found:g} Hz, which is used. If the device runs at "
                f"{faster} Hz or another rate and samples were lost, pass that as {option('sfreq')}."
            )
        return found
    if abs(measured / expected - 1) < RATE_TOLERANCE:
        return float(expected)
    # A little too slow may be losses hidden by the stamps' jitter; anything else is a wrong header.
    may_be_losses = 1 - MOST_HIDDEN_LOSS < measured / expected < 1 and not (usual and is_even)
    rate = given or (expected if may_be_losses else found)
    warn(
        f"{name}: {'you gave' if given else 'the file states'} {expected:g} Hz, but the time stamps give "
        f"{found:g} Hz. Either the rate is wrong or samples were lost. Using {rate:g} Hz; "
        f"{option('sfreq')} sets another."
    )
    return float(rate)


def _usual_rate_near(measured: float) -> float | None:
    """Return the rate of some device, or the exact multiple of 10 Hz, that was measured."""
    nearest = float(USUAL_RATES[np.abs(USUAL_RATES - measured).argmin()])
    if abs(measured - round(measured, -1)) < 0.01:
        nearest = round(measured, -1)
    return nearest if abs(measured / nearest - 1) < RATE_TOLERANCE else None
