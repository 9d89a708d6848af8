"""Error potentials: the brain's response to seeing a BCI make a mistake."""

import numpy as np

from ...io.epoching import EVOKED, Band, Window
from ..caps import SPUELER_16
from .signals import bump
from .subject import Experiment, Simulation, random_streams, record

SFREQ = 256.0
ERROR_SHARE = 0.25
STRENGTH_OF_SUBJECTS = (1.0, 0.8, 0.6, 0.9, 0.45, 0.2)  # subject 7 starts the round again
JITTER_SECONDS = 0.025

# For each source: its electrode, whether only errors evoke it, and its waves (seconds, width, volts).
SOURCES = {
    "error negativity": ("FCz", True, [(0.25, 0.030, -11e-6), (0.35, 0.040, 12e-6)]),
    "error positivity": ("CPz", True, [(0.48, 0.080, 7e-6)]),
    "visual response": ("Oz", False, [(0.10, 0.020, 5e-6), (0.17, 0.025, -7e-6), (0.27, 0.050, 4e-6)]),
}


def simulate_error_potentials(
    subject: int = 1,
    *,
    n_trials: int = 600,
    n_sessions: int = 2,
    strength: float | None = None,
    seed: int = 0,
    band: Band = EVOKED.band,
    tmin: float = EVOKED.tmin,
    tmax: float = EVOKED.tmax,
) -> Simulation:
    """Simulate responses to correct and wrong feedback, on Spüler's 16 channels at 256 Hz.

    Every feedback evokes a visual response. One in four is an error, and adds a fronto-central negative
    and positive wave and a later parietal one, whose latency and size vary from trial to trial. The
    continuous EEG does not depend on `band`, `tmin` or `tmax`.

    Parameters
    ----------
    subject : int
        From 1. Subjects 1 and 4 are strong, 5 and 6 weak; 7 is strong again, and so on.
    n_trials : int
        In all, shared evenly among the sessions.
    n_sessions : int
        They are named "1", "2", ... The cap's position and the background differ between them.
    strength : float, optional
        The error potential's size: 0 for none, 1 for a strong subject's. By default it depends on the
        subject.
    seed : int
        Another seed gives another person of the same kind.
    band : (float, float) or None
        Pass band in Hz; None for unfiltered EEG.
    tmin, tmax : float
        A trial's first and last second, from the feedback.

    Returns
    -------
    Simulation
        The epochs (code 1 "correct", code 2 "error") and the true sources.
    """
    traits, rng = random_streams(subject, seed)
    size = STRENGTH_OF_SUBJECTS[(subject - 1) % len(STRENGTH_OF_SUBJECTS)] if strength is None else strength
    if not isinstance(size, int | float | np.number) or not 0 <= size <= 100:
        raise ValueError(f"strength must be a number from 0 to 100; got {strength!r}.")
    own_delay = traits.uniform(-0.02, 0.02)

    def activity(rng: np.random.Generator, n_samples: int, cues: np.ndarray, y: np.ndarray) -> np.ndarray:
        seconds = np.arange(round(SFREQ)) / SFREQ
        courses = np.zeros((len(SOURCES), n_samples))
        for cue, is_error in zip(cues, y, strict=True):
            delay = own_delay + rng.normal(0, JITTER_SECONDS)
            for course, (_, errors_only, waves) in zip(courses, SOURCES.values(), strict=True):
                gain = rng.gamma(8, 1 / 8) * (size * is_error if errors_only else 1)
                times = seconds - delay if errors_only else seconds
                for peak, width, volts in waves:
                    course[cue : cue + len(seconds)] += gain * volts * bump(times, peak, width)
        return courses

    experiment = Experiment(
        description=f"Simulated error potentials, subject {subject}",
        ch_names=SPUELER_16,
        sfreq=SFREQ,
        classes=("correct", "error"),
        shares=(1 - ERROR_SHARE, ERROR_SHARE),
        trials_in_a_run=60,
        cue_interval=(1.3, 1.7),
        source_names=list(SOURCES),
        source_electrodes=[electrode for electrode, _, _ in SOURCES.values()],
        source_depth=0.6,
        background_volts=12e-6,  # an alert subject, watching the screen
        alpha_volts=6e-6,
        activity=activity,
    )
    return record(experiment, n_trials, n_sessions, Window(band, tmin, tmax), rng)
