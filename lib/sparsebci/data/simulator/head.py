"""The head model: what the electrodes see of a current dipole in the brain."""

from collections.abc import Sequence
from functools import cache

import mne
import numpy as np

from ..._problems import listed
from ...io.channels import eeg_info, montage_positions, positions_by_name, standard_name
from .. import caps

# The sphere that fits MNE's 10-05 montage, in head coordinates (metres).
CENTRE = np.array([0.0, 0.015, 0.040])
RADIUS = 0.098
CAP_SIZES = (22, 64, 118, 256)


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def cap(n_channels: int) -> list[str]:
    """Name the electrodes of the cap with that many channels."""
    if n_channels not in CAP_SIZES:
        raise ValueError(f"n_channels must be one of {listed(CAP_SIZES)}; got {n_channels!r}.")
    if n_channels == 256:  # the 10-05 system, less its lowest half-step electrodes
        known = montage_positions()
        others = [name for name in known if name not in caps.PHYSIONET_64 and standard_name(name) == name]
        return (caps.PHYSIONET_64 + sorted(others, key=lambda name: -known[name][2]))[:256]
    return {22: caps.IIA_22, 64: caps.PHYSIONET_64, 118: caps.IVA_118}[n_channels]


def direction_of(electrode: str, ch_names: Sequence[str]) -> np.ndarray:
    """Return the unit vector from the head's centre to an electrode, which need not be on the cap."""
    place = positions_by_name([*ch_names, standard_name(str(electrode))])[-1]
    if np.isnan(place).any():
        raise ValueError(f"Unknown electrode {electrode!r}: use 10-05 names such as C3, Fz or PO7.")
    return unit(place - CENTRE)


@cache
def _sphere() -> mne.bem.ConductorModel:
    return mne.make_sphere_model(tuple(CENTRE), RADIUS, verbose="error")


def scalp_patterns(ch_names: Sequence[str], places: np.ndarray, orientations: np.ndarray) -> np.ndarray:
    """Compute each dipole's voltage at each electrode, against linked ears.

    `places` and `orientations` have shape (n_dipoles, 3). The result has shape (n_dipoles, n_channels),
    in volts for one ampere-metre.
    """
    names = [*ch_names, "A1", "A2"]
    on_sphere = CENTRE + RADIUS * unit(positions_by_name(names) - CENTRE)
    info = eeg_info(names, 100.0, "head model", on_sphere)
    space = mne.setup_volume_source_space(pos={"rr": places, "nn": orientations}, verbose="error")
    forward = mne.make_forward_solution(info, None, space, _sphere(), meg=False, verbose="error")
    gains = forward["sol"]["data"].reshape(len(names), len(places), 3)
    patterns = np.einsum("cdk,dk->dc", gains, orientations)
    return patterns[:, :-2] - patterns[:, -2:].mean(axis=1, keepdims=True)


@cache
def peak_voltage(depth: float) -> float:
    """Return the voltage right above a radial dipole at `depth`, a share of the radius from the centre."""
    up = direction_of("Cz", [])[None]
    return float(scalp_patterns(["Cz"], CENTRE + depth * RADIUS * up, up)[0, 0])


def blink_pattern(ch_names: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """Return the point between the eyes, and a blink's pattern for 1 V at Fpz.

    MNE's sphere holds no source outside the brain, so this is a plain fall-off with distance.
    """
    eyes = np.array([0.0, 0.095, 0.0])
    distances = np.linalg.norm(positions_by_name([*ch_names, "Fpz"]) - eyes, axis=1)
    return eyes, np.exp((distances[-1] - distances[:-1]) / 0.055)
