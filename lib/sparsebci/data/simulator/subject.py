"""A simulated subject: planted sources, plus all that makes them hard to find."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import mne
import numpy as np
from scipy.spatial.transform import Rotation

from ..._problems import check_size
from ...io.epoching import Run, Window, cut_epochs
from . import head, signals

N_BACKGROUND = 120  # dipoles
SENSOR_VOLTS = 1.5e-6
NOISY_SENSOR_VOLTS = 18e-6
REST_SECONDS = 6  # before a run's first cue and after its last
ALPHA_ELECTRODES = ("PO3", "PO4")


@dataclass(repr=False, eq=False)
class Simulation:
    """Simulated trials and the truth behind them.

    The sources that tell the classes apart come first; the last three are two alpha rhythms and the
    blinks. The 1/f background is not listed.

    Parameters
    ----------
    epochs : mne.Epochs
        The trials.
    source_names : list of str
        What each source is.
    source_electrodes : list of str
        The electrode above each source.
    source_positions : ndarray, shape (n_sources, 3)
        Metres, in head coordinates.
    patterns : ndarray, shape (n_sources, n_channels)
        Each source's scalp pattern in the first session, about 1 at the electrode above it.
    time_courses : ndarray, shape (n_trials, n_sources, n_times)
        Volts, filtered and cut as the epochs are: ``patterns.T @ time_courses`` is the sources' share
        of the first session's EEG.
    noisy_channels : list of str
        Electrodes with poor contact.
    """

    epochs: mne.Epochs
    source_names: list[str]
    source_electrodes: list[str]
    source_positions: np.ndarray
    patterns: np.ndarray
    time_courses: np.ndarray
    noisy_channels: list[str]

    def __repr__(self) -> str:
        return f"<Simulation | {self.epochs.info['description']}; sources: {', '.join(self.source_names)}>"


@dataclass
class Experiment:
    """What differs between motor imagery and error potentials."""

    description: str
    ch_names: Sequence[str]
    sfreq: float
    classes: Sequence[str]
    shares: Sequence[float]  # of the trials, for each class
    trials_in_a_run: int
    cue_interval: tuple[float, float]  # shortest and longest, in seconds
    source_names: list[str]
    source_electrodes: list[str]
    source_depth: float  # distance from the centre, as a share of the head's radius
    background_volts: float  # at Cz
    alpha_volts: float
    # (rng, n_samples, cues, class indices) -> volts, shape (n_sources, n_samples)
    activity: Callable[[np.random.Generator, int, np.ndarray, np.ndarray], np.ndarray]
    background_depths: tuple[float, float] = (0.45, 0.78)  # of its dipoles, measured as `source_depth` is
    reference_volts: float = 0.0  # 1/f activity at the reference, which every channel shares
    restlessness: float = 0.0  # how much the background's strength wanders; the depth of `signals.waxing`


def check_whole(name: str, value: object, lowest: int, highest: int) -> None:
    if not isinstance(value, int | np.integer) or not lowest <= value <= highest:
        raise ValueError(f"{name} must be a whole number from {lowest} to {highest}; got {value!r}.")


def random_streams(subject: int, seed: int) -> list[np.random.Generator]:
    """Return independent generators for the subject's traits and for the recording."""
    check_whole("subject", subject, 1, 1_000_000)
    check_whole("seed", seed, 0, 2**32 - 1)
    return np.random.default_rng([seed, subject]).spawn(2)


def record(
    experiment: Experiment, n_trials: int, n_sessions: int, window: Window, rng: np.random.Generator
) -> Simulation:
    """Run the experiment: EEG = patterns x sources + background + sensor noise, run by run."""
    ch_names, sfreq = experiment.ch_names, experiment.sfreq
    check_whole("n_sessions", n_sessions, 1, 20)
    check_whole("n_trials", n_trials, 2 * len(experiment.classes) * n_sessions, 100_000)
    check_size(experiment.description, len(ch_names), n_trials * len(window.offsets(sfreq)))
    # The cap has a generator of its own, so that one brain can be recorded with different caps.
    brain_rng, cap_rng = rng.spawn(2)

    names = [*experiment.source_names, "left alpha", "right alpha", "blinks"]
    electrodes = [*experiment.source_electrodes, *ALPHA_ELECTRODES]
    places, patterns, backgrounds = _anatomy(experiment, electrodes, n_sessions, brain_rng)
    above = np.abs(patterns[0, : len(experiment.source_names)]).argmax(axis=1)
    elsewhere = np.setdiff1d(np.arange(len(ch_names)), above)
    noisy = np.sort(cap_rng.choice(elsewhere, max(1, round(len(ch_names) / 24)), replace=False))
    source_runs = []

    def runs() -> Iterator[Run]:
        for session, n_in_session in enumerate(_split(n_trials, n_sessions)):
            alpha_peak = brain_rng.uniform(9, 10.5)
            n_runs = -(-n_in_session // experiment.trials_in_a_run)
            for number, n_in_run in enumerate(_split(n_in_session, n_runs), start=1):
                cues, classes, n_samples = _schedule(experiment, n_in_run, brain_rng)
                alpha = [signals.rhythm(brain_rng, n_samples, sfreq, alpha_peak, 1.0) for _ in range(2)]
                sources = np.vstack(
                    [
                        experiment.activity(brain_rng, n_samples, cues, classes),
                        experiment.alpha_volts * np.array(alpha),
                        signals.blinks(brain_rng, n_samples, sfreq),
                    ]
                )
                ongoing = signals.coloured_noise(
                    brain_rng, (N_BACKGROUND, n_samples), sfreq, signals.one_over_f
                )
                if experiment.restlessness:
                    ongoing *= signals.waxing(brain_rng, (1, n_samples), sfreq, experiment.restlessness)
                eeg = patterns[session].T @ sources + backgrounds[session].T.astype(np.float32) @ ongoing
                eeg += _sensor_noise(cap_rng, eeg.shape, sfreq, noisy)
                labels = [experiment.classes[index] for index in classes]
                run = Run("simulation", eeg, sfreq, ch_names, cues, labels, str(session + 1), number)
                source_runs.append(replace(run, eeg=sources, ch_names=names))
                yield run

    epochs = cut_epochs(runs(), experiment.classes, window, experiment.description)
    courses = cut_epochs(source_runs, experiment.classes, window, experiment.description).get_data()
    noisy_names = [ch_names[index] for index in noisy]
    return Simulation(epochs, names, [*electrodes, "Fpz"], places, patterns[0], courses, noisy_names)


def _split(total: int, n_parts: int) -> list[int]:
    return [len(part) for part in np.array_split(np.arange(total), n_parts)]


def _anatomy(
    experiment: Experiment, electrodes: list[str], n_sessions: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Place the dipoles. Returns the sources' positions, their patterns and the background's patterns.

    Both sets of patterns have shape (n_sessions, n_dipoles, n_channels), because on each new day the cap
    sits a little differently and the background has other strengths.
    """
    ch_names, n_sources = experiment.ch_names, len(electrodes)
    above = np.array([head.direction_of(name, ch_names) for name in electrodes])
    anywhere = rng.normal(size=(N_BACKGROUND, 3))
    anywhere[:, 2] = np.abs(anywhere[:, 2]) - 0.3  # the cortex reaches a little below the ears
    directions = head.unit(np.vstack([above + rng.normal(0, 0.02, above.shape), anywhere]))
    scattered = rng.uniform(*experiment.background_depths, N_BACKGROUND)
    depths = np.r_[np.full(n_sources, experiment.source_depth), scattered]
    offsets = head.RADIUS * depths[:, None] * directions
    tilts = np.r_[np.full(n_sources, 0.1), np.full(N_BACKGROUND, 0.8)]
    orientations = head.unit(directions + tilts[:, None] * rng.normal(size=directions.shape))

    slips = [Rotation.identity()]
    slips += [Rotation.from_rotvec(2.5 * head.unit(rng.normal(size=3)), True) for _ in range(n_sessions - 1)]
    patterns = head.scalp_patterns(
        ch_names,
        head.CENTRE + np.vstack([slip.apply(offsets) for slip in slips]),
        np.vstack([slip.apply(orientations) for slip in slips]),
    ).reshape(n_sessions, len(offsets), -1)
    sources, background = patterns[:, :n_sources], patterns[:, n_sources:]
    sources = sources / head.peak_voltage(experiment.source_depth)
    background = background * rng.lognormal(0, 0.25, (n_sessions, N_BACKGROUND, 1))
    background *= experiment.background_volts / np.linalg.norm(background[0, :, list(ch_names).index("Cz")])
    if experiment.reference_volts:
        background[:, -1] = experiment.reference_volts

    eyes, blink = head.blink_pattern(ch_names)
    sources = np.concatenate([sources, np.tile(blink, (n_sessions, 1, 1))], axis=1)
    return np.vstack([head.CENTRE + offsets[:n_sources], eyes]), sources, background


def _schedule(
    experiment: Experiment, n_trials: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, int]:
    """Draw one run's cue samples, their class indices, and the run's length."""
    quantiles = (np.arange(n_trials) + 0.5) / n_trials
    classes = rng.permutation(np.searchsorted(np.cumsum(experiment.shares), quantiles))
    seconds = REST_SECONDS + np.r_[0, np.cumsum(rng.uniform(*experiment.cue_interval, n_trials - 1))]
    cues = np.round(seconds * experiment.sfreq).astype(int)
    return cues, classes, cues[-1] + round((REST_SECONDS + 2) * experiment.sfreq)


def _sensor_noise(rng: np.random.Generator, shape: tuple, sfreq: float, noisy: np.ndarray) -> np.ndarray:
    """Draw each electrode's own noise; at the `noisy` ones it is large and comes in bursts."""
    noise = SENSOR_VOLTS * rng.standard_normal(shape, dtype=np.float32)
    few = (len(noisy), shape[1])
    crackle = signals.coloured_noise(rng, few, sfreq, lambda f: 1 + 10 / (0.5 + f))
    noise[noisy] += NOISY_SENSOR_VOLTS * crackle * signals.waxing(rng, few, sfreq, 0.5)
    return noise
