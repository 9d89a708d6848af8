"""Checks for the notebook that compares the selectors."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import sqrtm
from sklearn.pipeline import Pipeline

from ...course.exercise import answered, close, exercise, expect
from ...methods.csp import CSP
from ...methods.selection import ChannelSelector


@exercise("The standard error of a proportion p from n trials is sqrt(p * (1 - p) / n).")
def half_width(answer: float) -> None:
    """Half the 95% interval of 70% from 45 trials, in points."""
    error = 100 * (0.7 * 0.3 / 45) ** 0.5
    expect(answer > 1, "Give the answer in percentage points, not as a fraction.")
    expect(abs(answer - error) > 0.5, "That is one standard error. A 95% interval spans 1.96 to each side.")
    expect(abs(answer - 1.96 * error) < 0.7, "Work out 100 * 1.96 * sqrt(0.7 * 0.3 / 45).")


@exercise("Python's sets have & for the intersection and | for the union.")
def overlap(answer: Callable) -> None:
    """The Jaccard index."""
    result = answer({"C3", "C4", "Cz"}, {"C3", "C4", "Pz"})
    expect(not close(result, 2 / 3), "Divide by the size of the union, not of one set.")
    expect(close(result, 0.5), "Two shared electrodes of four in all should give 0.5.")
    result = answer({"C3"}, {"C3", "C4", "Cz", "Pz", "Fz"})
    expect(
        close(result, 0.2), "One shared electrode of five in all should give 0.2: the shared over the union."
    )


@exercise("make_pipeline(ChannelSelector(...), CSP(), a classifier)")
def honest_pipeline(answer: Any) -> None:
    """A pipeline that repeats the selection in every fold."""
    expect(isinstance(answer, Pipeline), "Build it with sklearn.pipeline.make_pipeline.")
    expect(
        isinstance(answer[0], ChannelSelector), "The selector must be the first step, or no fold refits it."
    )
    expect(answer[0].n_channels == 4, "Keep four electrodes: n_channels=4.")
    expect(any(isinstance(step, CSP) for _, step in answer.steps), "A classifier needs features: add CSP().")
    expect(hasattr(answer, "predict"), "End with a classifier, such as LinearDiscriminantAnalysis().")


@exercise("Whiten by the new day's centre, then colour by the old one's. sqrtm is the matrix square root.")
def recentring(answer: Callable) -> None:
    """The mixture T of the channels that takes one mean covariance to another."""
    new, old = np.array([[4.0, 1.0], [1.0, 2.0]]), np.array([[1.0, -0.5], [-0.5, 3.0]])
    move = np.asarray(answered(answer(new, old)), dtype=float)
    expect(move.shape == (2, 2), "Return a matrix with a row and a column for each channel.")
    expect(not close(move @ old @ move.T, new), "That takes the old day to the new. Swap them.")
    expect(not close(move @ new @ move.T, np.eye(2)), "That whitens the new day. Now colour it like the old.")
    expect(not close(move @ new, old), "T meets a covariance twice, once from each side: take square roots.")
    expect(
        close(move @ new @ move.T, old),
        "T @ new @ T.T should be old. Use matrix roots, not np.sqrt, and put the whitening on the right.",
    )
    expect(
        close(move, sqrtm(old) @ np.linalg.inv(sqrtm(new))),
        "The centres match, but the channels are turned. Use symmetric roots (sqrtm), not Cholesky's.",
    )
