"""One person's evoked trials, cut into an earlier and a later half, and the scores of the later."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
import pandas as pd
from scipy import signal
from sklearn.base import BaseEstimator, clone, is_classifier
from sklearn.pipeline import make_pipeline

from ...data.sets.akimpech import UNCALIBRATED
from ...data.trial_covariances import Timeline
from ...evaluation.answers import class_1_scores
from ...evaluation.statistics import chance_level, score
from ...methods._core.erp_chain import ERPFeatures
from ...methods._core.inputs import read_labels, read_trials
from ...methods._core.rank import find_signal_space
from ...methods._core.weighted_svm import WeightedSVM

# Hz. A regression's time grows with the samples, and the chain keeps nothing above 16 Hz.
AMPLE_RATE = 128


def split_in_time(epochs: mne.BaseEpochs) -> tuple[np.ndarray, np.ndarray]:
    """Indices of training and test trials, cut between sessions, else between runs, else in the middle.

    Test trials that share samples with a training trial are left out.
    """
    n_trials = len(epochs)
    for column in ("session", "run"):
        if epochs.metadata is not None and column in epochs.metadata:
            values = epochs.metadata[column].to_numpy()
            changes = 1 + np.flatnonzero(values[1:] != values[:-1])
            changes = changes[np.abs(changes - n_trials / 2) <= 0.3 * n_trials]
            if len(changes):
                cut = changes[np.abs(changes - n_trials / 2).argmin()]
                return np.arange(cut), np.arange(cut, n_trials)
    earlier, later = np.split(np.arange(n_trials), [n_trials // 2])
    return earlier, later[Timeline.of(epochs).n_overlapping(earlier)[later] == 0]


@dataclass
class Halves:
    """What `in_halves` gives.

    Attributes
    ----------
    trials : ndarray, shape (n_trials, n_channels, n_times)
        Only the channels that carry a signal of their own; `info` describes them.
    y : ndarray of int, shape (n_trials,)
        1 for the class with fewer trials: the errors or targets.
    class_names : list of str
        The common class, then the rare one.
    train, test : ndarray of int
        From `split_in_time`.
    times : ndarray, shape (n_times,)
        In seconds.
    sfreq : float
        Of `trials`.
    band : (float, float)
        The features', as far as `sfreq` allows.
    """

    trials: np.ndarray
    y: np.ndarray
    class_names: list[str]
    train: np.ndarray
    test: np.ndarray
    times: np.ndarray
    sfreq: float
    band: tuple[float, float]
    info: mne.Info

    @property
    def calibrated(self) -> bool:
        """False if neither the unit nor the rate is known, so that no voltage or latency may be quoted."""
        return UNCALIBRATED not in (self.info["description"] or "")

    @property
    def clock(self) -> tuple[np.ndarray, str]:
        """A time axis and its label. Without a known rate, samples are only counted."""
        if self.calibrated:
            return 1000 * self.times, "time (ms)"
        return np.arange(1, len(self.times) + 1), "sample"

    def clearest(self, signals: np.ndarray) -> int:
        """Which of `signals` (n_trials, n_signals, n_times) best shows the training classes' difference."""
        signals, y = signals[self.train], self.y[self.train]
        difference = signals[y == 1].mean(axis=0) - signals[y == 0].mean(axis=0)
        return int(np.argmax(difference.var(axis=1) / (signals.var(axis=0).mean(axis=1) + 1e-300)))


def in_halves(epochs: mne.BaseEpochs, band: Sequence[float] = (0.5, 16)) -> Halves:
    """Split one person's trials in time. A fast recording is decimated, as far as `band` allows."""
    trials = read_trials(epochs)
    if trials.precomputed:
        raise ValueError("Evoked potentials need time series, but this data set has only covariances.")
    classes, codes = read_labels(trials.events, len(trials.data))
    if len(classes) != 2:
        raise ValueError(f"Spüler's chain needs two classes, got {len(classes)}. Name two in events.")
    common = int(np.bincount(codes).argmax())
    names = {code: name for name, code in epochs.event_id.items()}
    y, class_names = (codes != common).astype(int), [names[classes[common]], names[classes[1 - common]]]
    train, test = split_in_time(epochs)
    for part, indices in [("earlier", train), ("later", test)]:
        if np.bincount(y[indices], minlength=2).min() < 2:
            raise ValueError(
                f"The {part} half of the recording needs at least 2 trials of each class. "
                "Use a recording in which the classes alternate throughout."
            )
    usable = find_signal_space(trials.covariances()[train].mean(axis=0), trials).usable
    step = max(1, int(epochs.info["sfreq"] // max(AMPLE_RATE, 4 * band[1])))
    data = signal.resample_poly(trials.data[:, usable], 1, step, axis=2, padtype="line")
    info, sfreq = mne.pick_info(epochs.info, np.flatnonzero(usable)), epochs.info["sfreq"] / step
    band = (band[0], min(band[1], sfreq / 2))
    return Halves(data, y, class_names, train, test, epochs.times[::step], sfreq, band, info)


def scores_of(decisions: np.ndarray, y: np.ndarray) -> dict[str, Any]:
    """Score a classifier's outputs for some trials, of which those above 0 stand for class 1.

    Returns
    -------
    dict
        A table's row, in percent: three scores, the trials `called_rare`, and accuracy's `chance` level.
        The rest is for intervals.
    """
    truth = y == 1
    return {
        **{key: float(score(key, truth, decisions)) for key in ("accuracy", "balanced_accuracy", "auc")},
        "called_rare": 100 * np.mean(decisions > 0),
        "chance": chance_level(truth),
        "n_trials": len(truth),
        "truth": truth.tolist(),
        "decisions": decisions.tolist(),
        "hits": (1.0 * ((decisions > 0) == truth)).tolist(),
    }


def score_method(person: Halves, method: BaseEstimator) -> dict[str, Any]:
    """`scores_of` a reader's classifier, or of a spatial filter before the paper's features and SVM.

    The threshold is set on the training trials, as it is for the notebook's rivals.
    """
    y = person.y[person.train]
    if not is_classifier(method):
        features = ERPFeatures(person.sfreq, person.band, rate=2 * person.band[1])
        method = make_pipeline(method, features, WeightedSVM())
    model = clone(method).fit(person.trials[person.train], y)
    outputs = class_1_scores(model, person.trials)
    midway = np.mean([outputs[person.train][y == code].mean() for code in (0, 1)])
    return scores_of(outputs[person.test] - midway, person.y[person.test])


def score_methods(
    epochs: mne.BaseEpochs, methods: dict[str, BaseEstimator], band: Sequence[float]
) -> pd.DataFrame:
    """A row of `score_method` for each named method."""
    person = in_halves(epochs, band)
    return pd.DataFrame({"method": name, **score_method(person, each)} for name, each in methods.items())
