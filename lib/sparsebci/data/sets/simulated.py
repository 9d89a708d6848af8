"""The simulator, behind the same interface as the real sets."""

from collections.abc import Callable
from typing import Any

import mne

from ...io.epoching import EVOKED, IMAGERY, Window
from ..simulator.error_potentials import simulate_error_potentials
from ..simulator.motor_imagery import simulate_motor_imagery
from ..simulator.subject import Simulation
from .base import DataSet, check_options


def _entry(name: str, content: str, default: Window, simulate: Callable[..., Simulation]) -> DataSet:
    def read(subject: int, window: Window, **options: Any) -> mne.Epochs:
        check_options(name, simulate, options)
        return simulate(subject, band=window.band, tmin=window.tmin, tmax=window.tmax, **options).epochs

    return DataSet(name, content, "BSD-3-Clause", "no files", range(1, 7), default, read, lambda *_: [])


SIMULATED_MI = _entry(
    "simulated-mi", "Simulated motor imagery; 22, 64, 118 or 256 channels", IMAGERY, simulate_motor_imagery
)
SIMULATED_ERRP = _entry(
    "simulated-errp", "Simulated error potentials; 16 channels", EVOKED, simulate_error_potentials
)
