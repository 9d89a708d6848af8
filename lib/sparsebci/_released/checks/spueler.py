"""Checks for the exercises of notebook 05."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from sklearn.linear_model import Ridge
from sklearn.metrics import balanced_accuracy_score

from ...course.exercise import answered, close, exercise, expect


@exercise("The output is s + n + w(2n + e). Write down the variance of all but s, and minimise it over w.")
def check_best_weight(answer: float) -> None:
    """The weight on 2n + e that best cleans s + n, when n and e have unit variance."""
    weights = np.linspace(-1, 1, 2001)
    best = weights[np.argmin((1 + 2 * weights) ** 2 + weights**2)]
    expect(not close(answer, -0.5, 1e-2), "That cancels n entirely, but lets in more of e than is worth it.")
    expect(not close(answer, -best, 1e-2), "Check the sign: the noise has to be taken away.")
    expect(close(answer, best, 1e-2), "Set the derivative of (1 + 2w)² + w² to zero.")


@exercise("The normal equations are W (X Xᵀ + αI) = Y Xᵀ; np.linalg.solve or np.linalg.inv does the rest.")
def check_ridge_filter(ridge_filter: Callable[..., np.ndarray]) -> None:
    """A function (X, Y, alpha) that gives the ridge filters, one a row."""
    rng = np.random.default_rng(0)
    X, Y, alpha = rng.normal(size=(4, 4)) @ rng.normal(size=(4, 50)), rng.normal(size=(4, 50)), 7.0

    def ridge(penalty: float) -> np.ndarray:
        return Ridge(penalty, fit_intercept=False).fit(X.T, Y.T).coef_

    found = answered(ridge_filter(X.copy(), Y.copy(), alpha))
    expect(np.shape(found) == (4, 4), "W is channels × channels. X and Y have one row a channel.")
    expect(not close(found, ridge(alpha).T), "That is W's transpose: each filter should be a row.")
    expect(not close(found, ridge(1e-12)), "That is plain least squares. Add alpha to the diagonal of X Xᵀ.")
    expect(
        close(found, ridge(alpha)), "Add alpha * np.eye(len(X)), not alpha, and invert on the right of Y Xᵀ."
    )


@exercise("Work out the share of each class that is answered correctly, and average the two.")
def check_balanced_accuracy(balanced_accuracy: Callable[..., float]) -> None:
    """A function (truth, answers) of two boolean arrays that gives the balanced accuracy, from 0 to 1."""
    rng = np.random.default_rng(0)
    truth = np.arange(60) % 6 == 0
    for answers in (rng.random(60) < 0.2 + 0.4 * truth, np.zeros(60, dtype=bool)):
        found, expected = balanced_accuracy(truth, answers), balanced_accuracy_score(truth, answers)
        expect(not close(found, np.mean(truth == answers)), "That is plain accuracy. Score each class apart.")
        expect(not close(found, 100 * expected), "Right, but in percent. Return a share from 0 to 1.")
        expect(close(found, expected), "Average answers[truth].mean() and its counterpart for ~truth.")


@exercise("Try the weights on the two channels, s + n and n, and see what is left.")
def check_filter_and_pattern(answer: tuple[list[float], list[float]]) -> None:
    """The filter that recovers s from the channels (s + n, n), and the pattern of s."""
    expect(np.shape(answer) == (2, 2), "Give two pairs of numbers: ([w1, w2], [a1, a2]).")
    weights, pattern = (answered(each) for each in answer)
    mixing = np.array([[1.0, 1.0], [0.0, 1.0]])
    expect(not close(pattern, np.linalg.inv(mixing)[0]), "The pattern says how much of s each channel holds.")
    expect(close(weights @ mixing, [1, 0]), "The filter must keep s once and cancel n.")
    expect(
        close(pattern, mixing[:, 0]), "The filter is right. How much of s is in channel 1, and in channel 2?"
    )
