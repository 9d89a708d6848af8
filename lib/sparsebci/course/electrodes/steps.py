"""The steps of backward elimination: a check for each, and the library's version that stands in for it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ...methods._core import riemann
from ...methods._core.covariances import restrict
from ...methods._core.elimination import elimination_ranking
from ..exercise import expect, expect_equal, expect_shape, step
from ..random_inputs import random_covariances, random_means

NEAR_ENOUGH = 1e-3  # to a geometric mean


@step(
    "eigh gives values and vectors. Put function(values) back between the vectors.", riemann.matrix_function
)
def check_matrix_function(answer: Callable, rng: Generator) -> None:
    """A function of a symmetric matrix."""
    C = random_means(rng)[0]
    values, vectors = np.linalg.eigh(C)
    for function in (np.exp, np.sqrt):
        slips = {
            "That treats each entry alone. Apply it to the eigenvalues.": np.exp(C),
            "The transpose belongs on the right: V @ D @ V.T.": vectors.T * function(values) @ vectors,
        }
        hint = "Apply the function to the eigenvalues first, and only then put them on a diagonal."
        expect_equal(answer(function, C), riemann.matrix_function(function, C), hint, slips)


@step(
    "Take root, log and exp by matrix_function, and invert by inv, not entry by entry.",
    riemann.geometric_mean,
)
def check_geometric_mean(answer: Callable, rng: Generator) -> None:
    """The point from which the trials' logarithms average to zero."""
    covariances = random_covariances(rng)[0][:10]
    logarithms = riemann.matrix_function(np.log, covariances)
    slips = {
        "That is the plain mean.": covariances.mean(axis=0),
        "Close, but put inv(R) on both sides of each trial before its logarithm.": riemann.matrix_function(
            np.exp, logarithms.mean(axis=0)
        ),
    }
    hint = "That is not the mean yet. Take more rounds, and put the root of M on both sides each time."
    expect_equal(answer(covariances), riemann.geometric_mean(covariances), hint, slips, NEAR_ENOUGH)


@step("eigvalsh(S1, S2) gives the ratios. Take the length of their logarithms.", riemann.distance)
def check_distance(answer: Callable, rng: Generator) -> None:
    """The Riemannian distance."""
    S1, S2 = random_means(rng)
    right, ratios = riemann.distance(S1, S2), riemann.variance_ratios(S2, S1)[0]
    slips = {
        "Take the square root of that sum.": right**2,
        "Square the logarithms before you add them.": abs(np.log(ratios).sum()),
        "Those are shares of S1 + S2. Divide by S2 alone.": np.linalg.norm(np.log(ratios / (1 + ratios))),
    }
    expect_equal(answer(S1, S2), right, "Take each ratio's natural logarithm, and square that.", slips)


def _eliminate(S1: np.ndarray, S2: np.ndarray, count: int) -> list[int]:
    order = elimination_ranking(np.array([S1, S2]), np.arange(2), np.zeros(len(S1), dtype=bool))
    return sorted(order[:count].tolist())


@step("While too many are left, try without each in turn, and keep the set that is farthest.", _eliminate)
def check_eliminate(answer: Callable, rng: Generator) -> None:
    """Backward elimination."""
    S1, S2 = (each @ each.T for each in rng.normal(size=(2, 9, 14)))
    count = int(rng.integers(2, 6))
    kept = np.ravel(answer(S1, S2, count)).tolist()
    expect(len(kept) == len(set(kept)) == count, "Return a list of exactly `count` different channels.")
    expect(set(kept) <= set(range(len(S1))), "Return the channels' indices.")
    reached, right = (
        riemann.distance(*restrict(np.array([S1, S2]), np.array(each)))
        for each in (kept, _eliminate(S1, S2, count))
    )
    hint = "Another set keeps the classes farther apart. Each time, keep the set with the largest distance."
    expect(reached > right * (1 - 1e-4), hint)


@step("Take each root by matrix_function(np.sqrt, ...), and invert by inv.", riemann.recentring)
def check_recentring(answer: Callable, rng: Generator) -> None:
    """The mixture that moves one centre to another."""
    new, old = random_means(rng)
    T = expect_shape(answer(new, old), new.shape)
    slips = {"That moves the old day to the new. Swap the two.": riemann.recentring(old, new)}
    hint = "It is the root of old, times the inverse of the root of new, in that order."
    expect_equal(T, riemann.recentring(new, old), hint, slips)
