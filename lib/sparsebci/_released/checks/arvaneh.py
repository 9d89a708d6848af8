"""Checks for Arvaneh's notebook."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...course.exercise import answered, close, exercise, expect


@exercise("Divide the sum of the absolute values by the Euclidean length.")
def l1_over_l2(answer: Callable) -> None:
    """Equation 10."""
    expect(close(answer(np.array([0.0, 7.0, 0.0])), 1), "A vector with one non-zero entry should give 1.")
    expect(close(answer(np.ones(4)), 2), "Four equal entries should give √4. Is the denominator the length?")
    expect(close(answer(np.array([3.0, -4.0])), 1.4), "Negative weights count too: take absolute values.")


@exercise("Round 1 takes each filter's largest |weight|, the larger of the two first. Then round 2.")
def ranking(answer: list[str]) -> None:
    """Equations 12 and 13 by hand."""
    order = list(answer)
    expect(len(order) == len(set(order)), "A channel keeps only its best place: drop the repeats.")
    expect("Pz" not in order, "Pz is zero in both filters, so it is not ranked.")
    expect(order[:2] == ["C3", "C4"], "Round 1: the largest |weight| of each filter, even if one is small.")
    expect(order == ["C3", "C4", "Cz", "FC4"], "Go on round by round, and ignore the signs.")


@exercise("Keep the candidates whose accuracy is at least accuracy_all, and take the smallest count.")
def fewest(answer: Callable) -> None:
    """The second criterion."""
    result = answered(answer(np.array([22, 12, 5, 7, 3]), np.array([80.0, 88, 80, 79, 70]), 80.0))
    expect(result != 12, "That is the first criterion, or you asked for strictly more. Equal is enough.")
    expect(result != 2, "Return the channel count, not its index.")
    expect(result == 5, "Accuracy is not monotone in the count, so look at every candidate.")
    result = answer(np.array([2, 4, 9, 22]), np.array([60.0, 71, 75, 70]), 70.0)
    expect(
        result == 4, "More accurate than all channels is enough too, and the counts may come in any order."
    )
    expect(
        answer(np.array([3, 22]), np.array([60.0, 70]), 70.0) == 22, "Sometimes only all channels will do."
    )
