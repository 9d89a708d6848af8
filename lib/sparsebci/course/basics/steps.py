"""The steps of CSP: a check for each, and the library's version that stands in for it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ...methods._core.covariances import variances
from ...methods._core.inputs import Trials
from ...solvers.eigen import csp, csp_pair
from ..exercise import close, expect_equal, expect_shape, step
from ..random_inputs import random_covariances, random_means, random_trials, random_weights


def _covariances(X: np.ndarray) -> np.ndarray:
    return Trials(X).covariances()


@step("Take each channel's mean off, then multiply each trial by its own transpose.", _covariances)
def check_covariances_of(answer: Callable, rng: Generator) -> None:
    """Each trial's covariance."""
    X = random_trials(rng)[0] + 5
    right, n_times = _covariances(X), X.shape[2]
    result = answer(X)
    slips = {
        "The channels have an offset. Take each one's mean over time off first.": X @ X.mT / n_times,
        "That is the sum over the samples. Divide by their number.": right * n_times,
    }
    if not close(result, right * n_times / (n_times - 1)):  # as np.cov gives it
        expect_equal(result, right, "For one centred trial, it is trial @ trial.T / n_samples.", slips)


@step("For one row w of W and one trial, it is w @ C @ w.", lambda W, covariances: variances(covariances, W))
def check_variances(answer: Callable, rng: Generator) -> None:
    """The variance of each filter's output in each trial."""
    covariances = random_covariances(rng)[0]
    W = rng.normal(size=(2, covariances.shape[1]))
    right = variances(covariances, W)
    slips = {
        "That is the standard deviation. Leave out the square root.": np.sqrt(right),
        "Transpose it: a row for each trial, and a column for each filter.": right.T,
        "Channels covary, so use all of C and not only its diagonal.": covariances.diagonal(0, 1, 2) @ W.T**2,
    }
    slips["Each filter needs only its own variance: the diagonal of W @ C @ W.T."] = W @ covariances @ W.T
    expect_equal(answer(W, covariances), right, "Each entry is w @ C @ w.", slips)


@step("eigh(C1, C1 + C2) gives the eigenvalues, smallest first, and the eigenvectors as columns.", csp_pair)
def check_csp(answer: Callable, rng: Generator) -> None:
    """The two outer filters, at any length and sign."""
    C1, C2 = random_means(rng)
    W = expect_shape(answer(C1, C2), (2, len(C1)))
    best = csp(C1, C2)[0][[0, -1]]
    hint = "Those don't have the largest and the smallest share. Are you taking columns, and passing C1 + C2?"
    slips = {"Swap the rows: the filter that is loud in class 1 comes first.": best[::-1]}
    expect_equal(variances(C1, W) / variances(C1 + C2, W), best, hint, slips)


def _pattern(w: np.ndarray, C: np.ndarray) -> np.ndarray:
    return C @ w / variances(C, w)


@step("C @ w is each channel's covariance with the output. Divide it by the output's variance.", _pattern)
def check_pattern_of(answer: Callable, rng: Generator) -> None:
    """Where a filter's output shows."""
    C = random_means(rng, 10)[0]
    w = random_weights(rng, len(C))
    slips = {
        "The direction is right. Now divide by the output's variance.": C @ w,
        "Divide by the output's variance, w @ C @ w, and not by the filter's length.": C @ w / (w @ w),
    }
    expect_equal(answer(w, C), _pattern(w, C), "Start from C @ w.", slips)
