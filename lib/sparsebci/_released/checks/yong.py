"""Checks for Yong's notebook."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...course.exercise import close, exercise, expect
from ...course.toys import CLASS_1, CLASS_2, DIRECTIONS
from ...methods._core.covariances import variances


@exercise("Raise ρ in the toy one step at a time, and watch the second weight in the caption.")
def first_sparse_rho(answer: float) -> None:
    """The first step of the toy's slider at which one weight is zero."""
    ellipse = DIRECTIONS / np.sqrt(variances(CLASS_1 + CLASS_2, DIRECTIONS))[:, None]
    variance, l1 = variances(CLASS_1, ellipse), np.abs(ellipse).sum(axis=1)
    first = next(rho for rho in np.arange(0, 1, 0.02) if not ellipse[np.argmin(variance + rho * l1)].all())
    expect(answer > first - 0.011, "At that ρ both weights are still in use. Go higher.")
    expect(answer < first + 0.011, "The filter is sparse there, but it gets there sooner. Go lower.")


@exercise("Scale w so that w @ (S1 + S2) @ w is 1, then add the two terms of equation 2.")
def objective(answer: Callable) -> None:
    """Equation 2 for a filter of any length."""
    w, first, second = np.array([2.0, -2.0]), np.diag([1.0, 0.5]), np.diag([2.0, 0.5])
    result = answer(w, first, second, 0.1)
    expect(not close(result, 6.4), "w does not meet the constraint yet. Scale it first.")
    expect(not close(result, 0.375), "The penalty is missing, or its signs cancel: sum the absolute values.")
    advice = "Divide w by the square root of its total variance; then w @ S1 @ w + rho * |w|₁."
    expect(close(result, 0.475), advice)
    expect(close(answer(w, first, second, 0.5), 0.875), "Right at ρ = 0.1 only: use the argument rho.")
    shared = np.array([[0.0, 0.375], [0.375, 0.0]])
    result = answer(w, first + shared, second, 0.1)
    expect(
        close(result, 3 / 13 + 0.4 / np.sqrt(13)), "Channels covary: use the whole matrices, not diagonals."
    )


@exercise("What must happen to w to keep the constraint? And then to each term of the objective?")
def rho_in_other_units(answer: float) -> None:
    """The rho that gives the same channels when the data are ten times larger."""
    expect(not close(answer, 0.1), "The variance term stays the same, but ‖w‖₁ does not.")
    expect(not close(answer, 0.01), "Right factor, wrong way: w gets smaller, so the penalty gets weaker.")
    expect(not close(answer, 10), "The covariances grow 100-fold, but w shrinks only 10-fold.")
    expect(close(answer, 1), "w shrinks 10-fold. Choose ρ so that ρ‖w‖₁ is what it was.")
