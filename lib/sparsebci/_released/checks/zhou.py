"""Checks for Zhou's notebook."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...course.exercise import close, exercise, expect
from ...course.toys import CLASS_1, CLASS_2


@exercise("Lower ρ in the toy until the cone touches an axis, or read the curve's height at channel 1.")
def single_channel_rho(answer: float) -> None:
    """The share of CSP's ratio that the toy's better channel keeps."""
    tau = np.linalg.eigvals(np.linalg.solve(CLASS_1, CLASS_2)).real.max()
    share = (np.diag(CLASS_2) / np.diag(CLASS_1)).max() / tau
    expect(answer < share + 0.025, "There the cone holds no axis yet. Smaller ρ is sparser.")
    expect(answer > share - 0.025, "One channel is enough there, but also at a larger ρ.")


@exercise("Move every entry towards zero by t, and stop at zero.")
def soft_threshold(answer: Callable) -> None:
    """The step of ADMM that makes exact zeros."""
    result = answer(np.array([[3.0, -0.5], [0.2, -2.0]]), 1.0)
    expect(not close(result, [[3, 0], [0, -2]]), "That is hard thresholding. The survivors shrink by t too.")
    expect(not close(result, [[2, 0], [0, 1]]), "Nearly: each entry keeps its sign.")
    expect(close(result, [[2, 0], [0, -1]]), "Use np.sign(M) and np.maximum(np.abs(M) - t, 0).")
    expect(close(answer(np.array([[3.0, -0.5]]), 0.25), [[2.75, -0.25]]), "Right for t = 1 only: use t.")


@exercise("trace(C @ W) is to W what w @ C @ w is to w.")
def lifted_ratio(answer: Callable) -> None:
    """The variance ratio of equation 3."""
    w = np.array([0.6, -0.8])
    expected = w @ CLASS_2 @ w / (w @ CLASS_1 @ w)
    result = answer(np.outer(w, w), CLASS_2, CLASS_1)
    expect(not close(result, 1 / expected), "Upside down: C1 belongs in the numerator.")
    expect(
        close(result, expected), "For W = w wᵀ this must equal w's ratio. Use the matrix product @, not *."
    )
