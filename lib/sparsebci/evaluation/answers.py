"""Read a fitted classifier's answers, which may be anyone's, without guessing what they mean."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit
from sklearn.base import BaseEstimator

from .._problems import listed


def predicted_classes(model: BaseEstimator, X: Any, classes: np.ndarray) -> np.ndarray:
    """The model's `predict`, shape (n_trials,), if each answer is one of the `classes` that it was taught."""
    return checked_answers(model.predict(X), len(X), classes)


def checked_answers(predicted: ArrayLike, n_trials: int, classes: np.ndarray) -> np.ndarray:
    """A classifier's answers, shape (n_trials,), if each is one of the `classes`."""
    answers = np.asarray(predicted)
    if answers.shape not in ((n_trials,), (n_trials, 1)):
        raise ValueError(
            f"predict must give a class for each of {n_trials} trials; got shape {answers.shape}."
        )
    unknown = set(answers.ravel().tolist()) - set(np.ravel(classes).tolist())
    if unknown:
        raise ValueError(
            f"predict answered {listed(map(repr, unknown), 4)}, but the classes are "
            f"{listed(np.unique(classes))}. Answer with the labels that fit was given, as in classes_[index]."
        )
    return answers.ravel()


def class_1_scores(model: BaseEstimator, X: np.ndarray) -> np.ndarray:
    """Score trials with any classifier, whichever methods it has and however it orders its `classes_`.

    Parameters
    ----------
    model : classifier
        Taught the classes 0 and 1.
    X : array
        The trials, as the model takes them.

    Returns
    -------
    ndarray, shape (n_trials,)
        Above 0 for class 1.
    """
    if hasattr(model, "decision_function"):
        return _one_each(model.decision_function(X), X) * (1 if _place_of_1(model) else -1)
    return class_1_probabilities(model, X) - 0.5


def class_1_probabilities(model: BaseEstimator, X: Any) -> np.ndarray:
    """For a model taught the classes 0 and 1: how likely class 1 is, shape (n_trials,)."""
    if hasattr(model, "predict_proba"):
        return np.asarray(model.predict_proba(X))[:, _place_of_1(model)]
    if hasattr(model, "decision_function"):
        return expit(class_1_scores(model, X))
    return predicted_classes(model, X, np.arange(2)).astype(float)


def _place_of_1(model: BaseEstimator) -> int:
    """In scikit-learn, columns follow `classes_`, and a positive decision means its second entry."""
    classes = np.ravel(getattr(model, "classes_", [0, 1])).tolist()
    if classes not in ([0, 1], [1, 0]):
        raise ValueError(f"classes_ must hold the labels that fit was given, 0 and 1; got {classes}.")
    return classes.index(1)


def _one_each(decisions: Any, X: Any) -> np.ndarray:
    if np.size(decisions) != len(X):
        raise ValueError(f"decision_function must give one number a trial; got shape {np.shape(decisions)}.")
    return np.ravel(decisions)
