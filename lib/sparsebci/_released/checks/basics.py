"""Checks for the first notebook."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...course.exercise import close, exercise, expect


@exercise("Power is amplitude squared. Compare the power after with the power before.")
def erd(answer: float) -> None:
    """The change in power when the amplitude halves."""
    expect(not close(answer, -50), "That is the change in amplitude. Power goes with its square.")
    expect(not close(abs(answer), 25), "A quarter of the power remains. How much has gone?")
    expect(not close(answer, 75), "The size is right. Does the power rise or fall?")
    expect(close(answer, -75), "Work out 100 * (after - before) / before, with power = amplitude ** 2.")


@exercise("var(w @ X) is a quadratic form in w.")
def filtered_variance(answer: Callable) -> None:
    """The variance of a filter's output, from the covariance alone."""
    generator = np.random.default_rng(0)
    trial, w = generator.normal(size=(3, 3)) @ generator.normal(size=(3, 200)), generator.normal(size=3)
    result = answer(w, np.cov(trial, bias=True))
    expect(not close(result, (w @ trial).std()), "That is the standard deviation. Leave out the square root.")
    expect(close(result, (w @ trial).var()), "Expected one number, with w on both sides of C.")


@exercise("Regress the channels on the filter's output: their covariance with it, over its variance.")
def pattern(answer: Callable) -> None:
    """The pattern of a filter that recovers a planted source is that source's column of the mixing matrix."""
    mixing = np.random.default_rng(1).normal(size=(3, 3))
    covariance, w = mixing @ np.diag([4.0, 1, 2]) @ mixing.T, np.linalg.inv(mixing)[0]
    result = answer(w, covariance)
    expect(not close(result, covariance @ w), "The direction is right. Now divide by the output's variance.")
    expect(close(result, mixing[:, 0]), "Expected one value a channel. Start from C @ w.")
