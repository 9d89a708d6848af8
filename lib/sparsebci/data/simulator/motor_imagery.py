"""Imagined movement: a sensorimotor rhythm weakens while its limb is imagined to move."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...io.channels import standard_name
from ...io.epoching import IMAGERY, Band, Window
from . import head, signals
from .subject import Experiment, Simulation, check_whole, random_streams, record

SFREQ = 100.0
CLASSES = ("left", "right", "feet", "tongue")
MOTOR_ELECTRODES = ("C4", "C3", "Cz", "C5")  # each hand is controlled from the opposite side
ERD_OF_SUBJECTS = (0.75, 0.6, 0.45, 0.68, 0.3, 0.1)  # subject 7 starts the round again
MU_VOLTS, BETA_VOLTS = 11e-6, 5.5e-6
IMAGERY_SECONDS = 3.5
# The rhythms' gain, and what surrounds them. "realistic" is matched to PhysioNet; see docs/data.md.
BACKGROUNDS: dict[str, tuple[float, dict[str, Any]]] = {
    "mild": (1.0, {"background_volts": 24e-6, "alpha_volts": 15e-6}),
    "realistic": (
        0.55,
        {
            "background_volts": 32e-6,
            "alpha_volts": 10e-6,
            "background_depths": (0.65, 0.86),
            "reference_volts": 23e-6,
            "restlessness": 0.2,
        },
    ),
}


def simulate_motor_imagery(
    subject: int = 1,
    *,
    n_channels: int = 64,
    n_trials: int = 200,
    n_sessions: int = 2,
    n_classes: int | None = None,
    sources: Sequence[str] | None = None,
    erd: float | None = None,
    background: str = "mild",
    seed: int = 0,
    band: Band = IMAGERY.band,
    tmin: float = IMAGERY.tmin,
    tmax: float = IMAGERY.tmax,
) -> Simulation:
    """Simulate motor imagery at 100 Hz.

    Each class has one dipole with a mu and a beta rhythm, which weaken for 3.5 s after that class's cue
    (event-related desynchronisation, ERD). The continuous EEG does not depend on `band`, `tmin` or `tmax`.

    Parameters
    ----------
    subject : int
        From 1. Subjects 1 and 4 are strong, 5 and 6 weak; 7 is strong again, and so on.
    n_channels : {22, 64, 118, 256}
        The caps of IIa, PhysioNet and IVa, and a dense one for benchmarks.
    n_trials : int
        In all, shared evenly among sessions and classes.
    n_sessions : int
        They are named "1", "2", ... The cap's position and the background differ between them.
    n_classes : {2, 3, 4}, optional
        The first so many of left, right, feet and tongue. By default 2, or the number of `sources`.
    sources : sequence of str, optional
        For each class, the electrode above its dipole. By default C4, C3, Cz and C5.
    erd : float, optional
        The share of a rhythm's power that a typical trial loses, from 0 (nothing to decode) to 1.
        By default it depends on the subject.
    background : {"mild", "realistic"}
        In a mild background, the electrode above a source sees little else. A realistic one drowns the
        source as in real recordings, so that a filter needs more electrodes to cancel it.
    seed : int
        Another seed gives another person of the same kind.
    band : (float, float) or None
        Pass band in Hz; None for unfiltered EEG.
    tmin, tmax : float
        A trial's first and last second, from the cue.

    Returns
    -------
    Simulation
        The epochs and the true sources. Source ``i`` belongs to the class with event code ``i + 1``.
    """
    traits, rng = random_streams(subject, seed)
    if n_classes is None:
        n_classes = 2 if sources is None else len(sources)
    if sources is not None and (isinstance(sources, str) or len(sources) != n_classes or n_classes < 2):
        raise ValueError(f"sources must name one electrode for each class, as ('C4', 'C3'); got {sources!r}.")
    check_whole("n_classes", n_classes, 2, len(CLASSES))
    electrodes = [standard_name(str(name)) for name in (MOTOR_ELECTRODES if sources is None else sources)]
    lost_power = ERD_OF_SUBJECTS[(subject - 1) % len(ERD_OF_SUBJECTS)] if erd is None else erd
    if not isinstance(lost_power, int | float | np.number) or not 0 <= lost_power <= 1:
        raise ValueError(f"erd is a share of the rhythm's power, from 0 to 1; got {erd!r}.")
    if not isinstance(background, str) or background not in BACKGROUNDS:
        raise ValueError(f'background must be "mild" or "realistic"; got {background!r}.')
    loudness, surroundings = BACKGROUNDS[background]
    mu_peak, beta_peak = traits.uniform(10, 12), traits.uniform(19, 24)

    def activity(rng: np.random.Generator, n_samples: int, cues: np.ndarray, y: np.ndarray) -> np.ndarray:
        seconds = np.arange(round(5 * SFREQ)) / SFREQ
        gains = np.ones((n_classes, n_samples))
        for cue, source in zip(cues, y, strict=True):
            start = rng.uniform(0.1, 0.4)
            imagining = np.interp(seconds, [start, start + 0.4, IMAGERY_SECONDS, 4.5], [0, 1, 1, 0])
            effort = rng.gamma(6, 1 / 6)  # some trials are half-hearted
            gains[source, cue : cue + len(seconds)] = 1 - imagining * (1 - (1 - lost_power) ** (effort / 2))
        rhythms = [
            MU_VOLTS * signals.rhythm(rng, n_samples, SFREQ, mu_peak, 1.3)
            + BETA_VOLTS * signals.rhythm(rng, n_samples, SFREQ, beta_peak, 3.5)
            for _ in range(n_classes)
        ]
        return loudness * gains * rhythms

    classes = CLASSES[:n_classes]
    experiment = Experiment(
        description=f"Simulated motor imagery, subject {subject}",
        ch_names=head.cap(n_channels),
        sfreq=SFREQ,
        classes=classes,
        shares=[1 / n_classes] * n_classes,
        trials_in_a_run=10 * n_classes,
        cue_interval=(5.5, 6.5),
        source_names=[f"{name} rhythm" for name in classes],
        source_electrodes=electrodes[:n_classes],
        source_depth=0.72,
        activity=activity,
        **surroundings,
    )
    return record(experiment, n_trials, n_sessions, Window(band, tmin, tmax), rng)
