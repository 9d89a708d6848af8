"""Named data sets, their downloads and the simulator. Each gives `mne.Epochs`."""

from importlib import import_module
from typing import TYPE_CHECKING

# Each name is imported when first used, so that an estimator does not load the readers and data sets.
_MODULES = {
    "DataNotFoundError": ".._problems",
    "DataWarning": ".._problems",
    "Simulation": ".simulator.subject",
    "TrialCovariances": ".trial_covariances",
    "datasets": ".sets.catalog",
    "download": ".sets.downloads",
    "load": ".sets.catalog",
    "positions": "..io.channels",
    "read_recording": "..io.recording",
    "simulate_error_potentials": ".simulator.error_potentials",
    "simulate_motor_imagery": ".simulator.motor_imagery",
    "subjects_at_hand": ".sets.catalog",
}

if TYPE_CHECKING:
    from .._problems import DataNotFoundError as DataNotFoundError
    from .._problems import DataWarning as DataWarning
    from ..io.channels import positions as positions
    from ..io.recording import read_recording as read_recording
    from .sets.catalog import datasets as datasets
    from .sets.catalog import load as load
    from .sets.catalog import subjects_at_hand as subjects_at_hand
    from .sets.downloads import download as download
    from .simulator.error_potentials import simulate_error_potentials as simulate_error_potentials
    from .simulator.motor_imagery import simulate_motor_imagery as simulate_motor_imagery
    from .simulator.subject import Simulation as Simulation
    from .trial_covariances import TrialCovariances as TrialCovariances
else:
    __all__ = list(_MODULES)

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return getattr(import_module(_MODULES[name], __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*globals(), *_MODULES]
