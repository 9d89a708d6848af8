"""When each stored sample was taken."""

from dataclasses import dataclass, field

import numpy as np

from .._problems import warn

USUAL_RATES = np.r_[2 ** np.arange(5, 15), 125 * 2 ** np.arange(8), 75 * 2 ** np.arange(2, 8), 50, 100, 160]
USUAL_RATES = np.r_[USUAL_RATES, 200, 220, 400, 5000, 10_000]
RATE_TOLERANCE = 0.005  # a headset's crystal and a computer's clock differ by up to 0.3%
NOTABLE_JITTER = 0.05  # seconds; enough to blur an evoked potential
ON_A_SAMPLE = 0.6  # of a period; a moment further from every stored sample lies in a gap, or outside


@dataclass
class Clock:
    """The times of a file's stored samples."""

    sfreq: float
    ticks: np.ndarray  # (n_samples,), the number that each would have if none had been lost
    seconds: np.ndarray  # (n_samples,), on the file's own clock and free of jitter
    restarts: np.ndarray = field(default_factory=lambda: np.zeros(0, int))  # samples where time jumps back
    jitter: float = 0.0  # seconds by which the stamps scatter around `seconds`

    @classmethod
    def steady(cls, sfreq: float, ticks: np.ndarray) -> "Clock":
        return cls(sfreq, ticks, ticks / sfreq)

    def at(self, seconds: np.ndarray, name: str) -> np.ndarray:
        """Return the tick of each moment, which may lie in a gap or outside the recording."""
        for restart in self.restarts:
            if ((seconds >= self.seconds[restart]) & (seconds <= self.seconds[restart - 1])).any():
                raise ValueError(
                    f"{name}: the clock jumps back after {self.ticks[restart] / self.sfreq:.1f} s, so some "
                    "cues fit two samples. Split the recording there."
                )
        if self.jitter > NOTABLE_JITTER and len(seconds):
            warn(f"{name}: the time stamps scatter by {self.jitter:.2g} s, so cues may be off by as much.")
        order = np.argsort(self.seconds, kind="stable")
        nearest = order[np.rint(np.interp(seconds, self.seconds[order], np.arange(len(order)))).astype(int)]
        beyond = (seconds - self.seconds[nearest]) * self.sfreq
        return self.ticks[nearest] + np.where(np.abs(beyond) < ON_A_SAMPLE, 0, np.rint(beyond)).astype(int)
