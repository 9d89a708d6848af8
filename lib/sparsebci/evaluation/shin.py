"""Shin's protocol: SRC against LDA on the same features, from half the trials up to leave-one-out."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np
import pandas as pd
from scipy import fft, signal
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from ..methods.csp import CSP
from ..methods.inputs import Trials, check_count, read_labels, read_trials
from ..methods.rank import RankWarning, find_signal_space
from ..methods.shin import SRC, FFTFeatures, ToleranceWarning
from .statistics import MIN_SUBJECTS, Estimate, chance_level, mean_accuracy, mean_interval

BANDS = {"mu": (8, 15), "beta": (15, 30), "both": (8, 30)}
CLASSIFIERS = ("src", "lda", "shrinkage_lda")
LEAVE_ONE_OUT = "all but one"
# The shares of the trials on which the paper trains, and the number of folds that gives each.
TRAINING_SIZES = {"50%": 2, "75%": 4, "80%": 5, "90%": 10, "95%": 20, LEAVE_ONE_OUT: None}
N_SUB_BANDS = 4


@dataclass
class CodedTrial:
    """A held-out trial as SRC sees it. The atoms are sorted by class.

    Attributes
    ----------
    dictionary : ndarray, shape (n_features, n_atoms)
    atom_classes : ndarray of int, shape (n_atoms,)
    target : ndarray, shape (n_features,)
    code : ndarray, shape (n_atoms,)
    residuals : ndarray, shape (n_classes,)
    truth : int
        The trial's class.
    tolerance : float
        0 if the equality was used.
    frequencies : ndarray
        Those of one CSP signal's features.
    """

    dictionary: np.ndarray
    atom_classes: np.ndarray
    target: np.ndarray
    code: np.ndarray
    residuals: np.ndarray
    truth: int
    tolerance: float
    frequencies: np.ndarray

    @property
    def margin(self) -> float:
        """How much smaller the true class's residual is than its best rival's; negative for an error."""
        return float(np.delete(self.residuals, self.truth).min() - self.residuals[self.truth])

    @property
    def own_share(self) -> float:
        """Percentage of the code's l1 norm that lies on atoms of the true class."""
        sizes = np.abs(self.code)
        return float(100 * sizes[self.atom_classes == self.truth].sum() / (sizes.sum() or 1.0))


class BandTrials:
    """One subject's trials, limited to one band, from which any training set can make its features.

    Attributes
    ----------
    data : ndarray, shape (n_trials, n_channels, n_times)
        Only the channels that carry a signal of their own; `info` describes them.
    labels : ndarray of int, shape (n_trials,)
        Indices into `class_names`.
    """

    def __init__(self, epochs: mne.BaseEpochs, band: tuple[float, float], n_pairs: int = 1) -> None:
        trials = read_trials(epochs)
        self.sfreq, self.band, self.n_pairs = epochs.info["sfreq"], band, n_pairs
        self.frequencies = FFTFeatures(self.sfreq, band).fit(epochs).frequencies_
        classes, self.labels = read_labels(trials.events, len(trials.data))
        if np.bincount(self.labels).min() < 4:
            raise ValueError("Shin's protocol needs at least 4 trials of each class. Add trials or runs.")
        names = {code: name for name, code in epochs.event_id.items()}
        self.class_names = [names[code] for code in classes]

        n_times = trials.data.shape[2]
        passed = np.isin(np.arange(n_times // 2 + 1), np.round(self.frequencies * n_times / self.sfreq))
        usable = np.flatnonzero(find_signal_space(trials.covariances().mean(axis=0), trials).usable)
        self.data = fft.irfft(fft.rfft(trials.data[:, usable]) * passed, n_times)
        self.info, self._covariances = mne.pick_info(epochs.info, usable), Trials(self.data).covariances()

    def csp(self, train: np.ndarray) -> CSP:
        """CSP fitted on the trials `train`."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RankWarning)  # __init__ has given it, with the channels' names
            return CSP(self.n_pairs, precomputed=True).fit(self._covariances[train], self.labels[train])

    def shuffled(self, seed: Any) -> np.ndarray:
        """The trials in a random order in which every stretch holds the classes in proportion."""
        order = np.random.default_rng(seed).permutation(len(self.labels))
        place = pd.Series(self.labels[order]).groupby(self.labels[order]).rank(method="first", pct=True)
        return order[np.argsort(place.to_numpy(), kind="stable")]

    def code_trial(self, trial: int, n_train: int | None = None, seed: int = 0) -> CodedTrial:
        """Hold out one trial, and code it over `n_train` of the others (by default all)."""
        check_count("trial", trial, 0, len(self.labels) - 1)
        others = self.shuffled(seed)
        train = others[others != trial][:n_train]
        train = train[np.lexsort([train, self.labels[train]])]
        features = FFTFeatures(self.sfreq, self.band).fit_transform(self.csp(train).filters_ @ self.data)
        src, held_out = fit_classifier("src", features[train], self.labels[train]), features[[trial]]
        return CodedTrial(
            src.dictionary_,
            src.atom_labels_,
            held_out[0] / (np.linalg.norm(held_out) or 1.0),
            src.sparse_code(held_out)[0],
            src.residuals(held_out)[0],
            int(self.labels[trial]),
            src.tolerance_,
            self.frequencies,
        )

    def folds(
        self, n_folds: int | None, n_repeats: int, seed: int
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Stratified training and test indices; leave-one-out, once, for None or too many folds."""
        n_trials = len(self.labels)
        n_folds = min(n_folds or n_trials, n_trials)
        for repeat in range(1 if n_folds == n_trials else n_repeats):
            order = np.random.default_rng([seed, repeat]).permutation(n_trials)
            order = order[np.argsort(self.labels[order], kind="stable")]
            for fold in range(n_folds):
                yield np.setdiff1d(order, order[fold::n_folds]), order[fold::n_folds]


def fit_classifier(method: str, features: np.ndarray, labels: np.ndarray) -> Any:
    """Fit one of `CLASSIFIERS`. The tables record SRC's tolerance, so it does not warn."""
    if method == "src":
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ToleranceWarning)
            return SRC().fit(features, labels)
    settings = {"solver": "lsqr", "shrinkage": "auto"} if method == "shrinkage_lda" else {}
    return LinearDiscriminantAnalysis(**settings).fit(features, labels)


def compare_classifiers(
    epochs: mne.BaseEpochs,
    bands: Mapping[str, tuple[float, float]] = BANDS,
    n_repeats: int = 5,
    n_pairs: int = 1,
    max_trials: int | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Cross-validate `CLASSIFIERS` on the same folds and features, with CSP refitted in each fold.

    The first band gets every training size. The other bands, and the first averaged into four sub-bands,
    get leave-one-out.

    Returns
    -------
    DataFrame
        A row for each `features`, `training` and `method`. `correct` holds each trial's score in percent,
        `accuracy` their mean, and `inexact` whether SRC needed its noise tolerance in any fold.
    """
    check_count("n_repeats", n_repeats, 1, 1000)
    rows: list[dict[str, Any]] = []
    for index, (name, band) in enumerate(bands.items()):
        trials = BandTrials(epochs[:max_trials], band, n_pairs)
        for size in [LEAVE_ONE_OUT] if index else TRAINING_SIZES:
            forms: dict[str, int | None] = {name: None}
            if index == 0 and size == LEAVE_ONE_OUT:
                forms[f"{name}, averaged"] = min(N_SUB_BANDS, len(trials.frequencies))
            folds = list(trials.folds(TRAINING_SIZES[size], n_repeats, seed))
            rows += [{"training": size, **row} for row in _cross_validate(trials, folds, forms)]
    return pd.DataFrame(rows)


def _cross_validate(
    trials: BandTrials, folds: Sequence[tuple[np.ndarray, np.ndarray]], forms: Mapping[str, int | None]
) -> Iterator[dict[str, Any]]:
    labels = trials.labels
    hits = {(form, method): np.zeros(len(labels)) for form in forms for method in CLASSIFIERS}
    facts: dict[str, dict[str, Any]] = {form: {"inexact": False} for form in forms}
    for train, test in folds:
        signals = trials.csp(train).filters_ @ trials.data
        for form, n_bins in forms.items():
            features = FFTFeatures(trials.sfreq, trials.band, n_bins).fit_transform(signals)
            facts[form]["n_features"] = features.shape[1]
            for method in CLASSIFIERS:
                model = fit_classifier(method, features[train], labels[train])
                hits[form, method][test] += model.predict(features[test]) == labels[test]
                facts[form]["inexact"] |= getattr(model, "tolerance_", 0) > 0
    times_tested = sum(len(test) for _, test in folds) / len(labels)
    n_train = float(np.mean([len(train) for train, _ in folds]))
    for (form, method), count in hits.items():
        correct = 100 * count / times_tested
        yield {
            "features": form,
            "method": method,
            "accuracy": correct.mean(),
            "chance": chance_level(labels),
            "n_train": n_train,
            "n_trials": len(labels),
            **facts[form],
            "correct": correct.tolist(),
        }


def summarise(table: pd.DataFrame, by: str) -> pd.DataFrame:
    """Mean accuracy as an `Estimate`, for each value of the column `by` (rows) and method (columns)."""
    estimates: dict[str, dict[str, Estimate]] = {}
    for (method, value), rows in table.groupby(["method", by], sort=False):
        estimates.setdefault(method, {})[value] = mean_accuracy(rows["accuracy"], rows["n_trials"])
    return pd.DataFrame({method: pd.Series(column) for method, column in estimates.items()})


def lead(first: pd.DataFrame, second: pd.DataFrame) -> Estimate:
    """Mean accuracy of the rows `first` less that of `second`, paired by subject or else by trial."""

    def trial_scores(rows: pd.DataFrame) -> list[np.ndarray]:
        subjects = rows.groupby(rows.get("subject", np.zeros(len(rows))))["correct"]
        return [np.mean(list(correct), axis=0) for _, correct in subjects]

    gains = [a - b for a, b in zip(trial_scores(first), trial_scores(second), strict=True)]
    return mean_interval([each.mean() for each in gains] if len(gains) >= MIN_SUBJECTS else np.hstack(gains))


@dataclass
class Rhythm:
    """Where, and at which frequency, the first two classes differ in power.

    Attributes
    ----------
    frequencies : ndarray, shape (n_frequencies,)
    spectra : ndarray, shape (n_classes, n_channels, n_frequencies)
        Mean power density in V²/Hz.
    contrast : ndarray, shape (n_channels,)
        The first class's power in the band over the second's, in dB.
    """

    frequencies: np.ndarray
    spectra: np.ndarray
    contrast: np.ndarray


def rhythm(epochs: mne.BaseEpochs, band: tuple[float, float], shown: tuple[float, float] = (5, 32)) -> Rhythm:
    """Welch spectra of each class over the frequencies `shown`, after a common average reference."""
    trials, sfreq = read_trials(epochs), epochs.info["sfreq"]
    data = trials.data
    if data.shape[1] >= 8:  # a smaller cap has no fair average
        data = data - data.mean(axis=1, keepdims=True)
    length = min(round(sfreq), data.shape[2])
    frequencies, power = signal.welch(data, sfreq, nperseg=length, nfft=2 * round(sfreq))
    labels = epochs.events[:, 2]
    spectra = np.array([power[labels == label].mean(axis=0) for label in np.unique(labels)])
    spectra += 1e-12 * spectra.max()  # a flat channel has no logarithm
    in_band = spectra[..., (band[0] <= frequencies) & (frequencies <= band[1])].mean(axis=2)
    kept = (min(shown[0], band[0]) <= frequencies) & (frequencies <= max(shown[1], band[1]))
    return Rhythm(frequencies[kept], spectra[..., kept], 10 * np.log10(in_band[0] / in_band[1]))
