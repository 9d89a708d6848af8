"""Do the classes differ in muscle tension? Its activity reaches far above the brain's rhythms."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..evaluation.statistics import Estimate
from ..io.epoching import Band

MUSCLE_BAND = 40.0, 75.0  # Hz
GUARD = 5.0  # Hz: the least distance from the decoder's band, and the least width
BELOW_NYQUIST = 0.45  # of the rate; amplifiers filter out what lies above
EMPTY = 1e-3  # of the power in the decoder's band. With less, the recording was low-passed
MOST_OF_THE_LEAD = 0.75  # over chance. Muscle is as clear above the rhythms as among them; the brain is not
UNCHECKED = (
    "Muscle tension that follows the cue would score too. That was not checked, "
    f"for lack of a band above the rhythms ({MUSCLE_BAND[0]:g} Hz and up)."
)


class MuscleCheck(NamedTuple):
    """The same electrodes' accuracy in a `band` above the rhythms, and whether that points to muscle."""

    band: tuple[float, float]
    accuracy: Estimate
    is_suspected: bool

    def __str__(self) -> str:
        finding = f"At {self.band[0]:g} to {self.band[1]:g} Hz, above the rhythms, they score {self.accuracy}"
        if self.is_suspected:
            return (
                f"{finding}, so muscle is suspected: the classes may differ in tension of the jaw or neck, "
                "not in the brain. Excluding electrodes does not cure that. Record again, relaxed and still."
            )
        return f"{finding}, too little for muscle to explain that."


def band_above(band: Band, sfreq: float) -> tuple[float, float] | None:
    """The band in which to look for muscle; None if the decoder's band or the rate leaves no room."""
    if band is None or band[1] is None:
        return None
    low, high = max(MUSCLE_BAND[0], band[1] + GUARD), min(MUSCLE_BAND[1], BELOW_NYQUIST * sfreq)
    return (low, high) if high - low >= GUARD else None


def has_signal(above: np.ndarray, covariances: np.ndarray) -> bool:
    """Whether anything was recorded in the band above, from both bands' trial covariances."""
    high, low = (np.median(np.trace(each, axis1=1, axis2=2)) for each in (above, covariances))
    return bool(high > EMPTY * low)
