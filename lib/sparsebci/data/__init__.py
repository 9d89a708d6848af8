"""Files or the simulator in, `mne.Epochs` out."""

from .catalog import datasets, load, subjects_at_hand
from .channels import positions
from .downloads import download
from .problems import DataNotFoundError, DataWarning
from .recording import read_recording
from .sets.iia_a09 import TrialCovariances
from .simulator.error_potentials import simulate_error_potentials
from .simulator.motor_imagery import simulate_motor_imagery
from .simulator.subject import Simulation

__all__ = [
    "DataNotFoundError",
    "DataWarning",
    "Simulation",
    "TrialCovariances",
    "datasets",
    "download",
    "load",
    "positions",
    "read_recording",
    "simulate_error_potentials",
    "simulate_motor_imagery",
    "subjects_at_hand",
]
