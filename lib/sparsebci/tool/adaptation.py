"""A new session: how far it has shifted, and whether re-centring it on the training session is safe.

Re-centring takes the change in the mean covariance to be the session's, not the classes'. That needs no
labels, but it needs the classes to be mixed as they were in training.
"""

from __future__ import annotations

import numpy as np

from .._problems import listed
from ..methods._core.riemann import geometric_mean, positive_definite
from .faults import spoilt_trials

LOPSIDED = 2.5  # a class with more times the trials of another pulls the session's mean its way
# Without labels, two signs that a class is missing: the scores spread far less than in training; or
# somewhat less, and most point one way.
VERY_NARROW, NARROW, ONE_SIDED = 0.35, 0.8, 0.8
# A session has plainly shifted if its variances differ from those of training by a typical factor of
# e^FAR_SHIFT; or by e^SOME_SHIFT, if that moves the mean score by BIAS_ERRORS standard errors.
FAR_SHIFT, SOME_SHIFT, BIAS_ERRORS = 0.8, 0.3, 6.5


def sound_trials(covariances: np.ndarray) -> np.ndarray:
    """The trials that are not spoilt; all, if those would be the fewer."""
    spoilt = spoilt_trials(covariances)
    return covariances[~spoilt] if spoilt.mean() < 0.5 else covariances


def session_centre(covariances: np.ndarray) -> np.ndarray:
    """The geometric mean of a session's sound trials, shape (n_channels, n_channels)."""
    return geometric_mean(positive_definite(sound_trials(covariances)))


def score_spread(scores: np.ndarray) -> float:
    """How much the classes' scores, shape (n_trials, n_classes), move against each other."""
    leads = scores - scores.mean(axis=1, keepdims=True)
    return float(np.sqrt(leads.var(axis=0).mean()))


def is_plain_shift(shift: float, scores: np.ndarray, adapted: np.ndarray) -> bool:
    """Judge the centres' distance for each channel, `shift`, with the scores before and after re-centring."""
    bias = np.std((scores - adapted).mean(axis=0))
    error = score_spread(adapted) / np.sqrt(len(adapted))
    return bool(shift > FAR_SHIFT or (shift > SOME_SHIFT and bias > BIAS_ERRORS * error))


def doubt_from_labels(labels: np.ndarray, classes: np.ndarray) -> str:
    """Why trials with these labels should not be re-centred; empty if they may be."""
    counts = np.array([np.sum(labels == name) for name in classes])
    if np.count_nonzero(counts) == 1:
        return f"the trials are of one class only, {labels[0]}, and adapting would erase what marks it"
    if counts.max() > LOPSIDED * counts.min():
        shares = listed(f"{count} of {name}" for count, name in zip(counts, classes, strict=True))
        return f"the classes are unevenly mixed ({shares}), which is right only if they were so in training"
    return ""


def doubt_from_scores(scores: np.ndarray, adapted: np.ndarray, training_spread: float) -> str:
    """The same without labels, from the scores before and after re-centring. It misses many cases."""
    commonest = np.bincount(scores.argmax(axis=1)).max() / len(scores)
    least = NARROW if commonest >= ONE_SIDED else VERY_NARROW
    if score_spread(adapted) < least * training_spread:
        return "the trials differ less than in training, as if they were of one class only"
    return ""


def filled_in(covariances: np.ndarray, present: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """The covariances to expect on all channels, given those of the channels in the mask `present`.

    A missing channel is its regression on the others, plus an own part of the usual size.
    """
    regression = np.linalg.solve(centre[np.ix_(present, present)], centre[present]).T
    own_parts = (centre - regression @ centre[present]) * np.outer(~present, ~present)
    return regression @ covariances @ regression.T + own_parts
