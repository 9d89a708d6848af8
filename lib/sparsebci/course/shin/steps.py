"""The steps of Shin's classifier: a check for each, and the library's version that stands in for it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ...methods.shin import SRC
from ...solvers.basis_pursuit import BasisPursuit
from ..exercise import close, expect, expect_equal, expect_shape, step


def _band_powers(signals: np.ndarray, bins: np.ndarray) -> np.ndarray:
    return (np.abs(np.fft.rfft(signals)[:, :, bins]) ** 2).reshape(len(signals), -1)


@step("np.fft.rfft works along the last axis. Take the bins, square their sizes, reshape.", _band_powers)
def check_band_powers(answer: Callable, rng: Generator) -> None:
    """The features, in any unit."""
    signals, bins = rng.normal(size=(rng.integers(4, 8), 2, 40)), np.arange(5) + rng.integers(2, 9)
    right, spectra = _band_powers(signals, bins), np.fft.rfft(signals)[:, :, bins]
    result = answer(signals, bins)
    expect(not np.iscomplexobj(result), "The Fourier transform is complex. Take np.abs before you square.")
    result = expect_shape(result, right.shape)
    slips = {
        "That is the amplitude. Power is its square.": np.sqrt(right),
        "That is only the real part. Use np.abs.": (spectra.real**2).reshape(right.shape),
        "Put all of the first signal's bins first.": (np.abs(spectra) ** 2).mT.reshape(right.shape),
    }
    slips = {hint: each / each.sum() for hint, each in slips.items()}
    expect_equal(result / result.sum(), right / right.sum(), "Transform first, then take the bins.", slips)


def _unit_length(features: np.ndarray) -> np.ndarray:
    return features / np.linalg.norm(features, axis=1, keepdims=True)


@step("np.linalg.norm(features, axis=1, keepdims=True) is each row's length.", _unit_length)
def check_unit_length(answer: Callable, rng: Generator) -> None:
    """Trials as atoms."""
    features = rng.uniform(1, 5, (rng.integers(6, 9), 4))
    slips = {
        "That scales each feature. Scale each trial: axis=1.": features / np.linalg.norm(features, axis=0),
        "That is one length for all. Each row needs its own.": features / np.linalg.norm(features),
        "That makes each row sum to 1. Use the Euclidean length.": features / features.sum(1, keepdims=True),
    }
    expect_equal(answer(features), _unit_length(features), "Every row should have length 1.", slips)


def _dictionary(rng: Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Unit atoms as columns, their three classes, and a new trial."""
    atoms = _unit_length(rng.normal(size=(rng.integers(13, 18), 5)))
    return atoms[1:].T, rng.permutation(np.arange(len(atoms) - 1) % 3), atoms[0]


def _sparse_code(A: np.ndarray, y: np.ndarray) -> np.ndarray:
    return BasisPursuit(A).solve(y, 0.0).coefficients


@step("The unknowns are u and v, end to end. Each costs 1, and A_eq is A beside -A.", _sparse_code)
def check_sparse_code(answer: Callable, rng: Generator) -> None:
    """Basis pursuit."""
    A, _, y = _dictionary(rng)
    result = answer(A, y)
    expect(np.shape(result) != (2 * A.shape[1],), "Those are u and v. Return u - v.")
    x = expect_shape(result, (A.shape[1],))
    expect(close(A @ x, y, 1e-4), "A @ x is not y. Is x = u - v, and A_eq = np.hstack([A, -A])?")
    expect(not close(x, np.linalg.pinv(A) @ y), "That code has the smallest ℓ₂ norm, and uses every atom.")
    cheapest = np.abs(_sparse_code(A, y)).sum()
    expect(np.abs(x).sum() < cheapest * 1.001, "A cheaper code exists. May your x have negative entries?")


def _residuals(A: np.ndarray, classes: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.array([np.linalg.norm(y - A @ (x * (classes == each))) for each in np.unique(classes)])


@step("For class i, keep x only where classes == i, and measure how far A @ that is from y.", _residuals)
def check_residuals(answer: Callable, rng: Generator) -> None:
    """Each class's residual."""
    A, classes, y = _dictionary(rng)
    x = rng.normal(size=len(classes))
    right = _residuals(A, classes, x, y)
    slips = {
        "That is the square. Take the length.": right**2,
        "That is the length of each class's part. Subtract it from y first.": _residuals(
            A, classes, x, 0 * y
        ),
        "There can be more than two classes. Go through np.unique(classes).": right[:2],
    }
    expect_equal(answer(A, classes, x, y), right, "Use only class i's atoms and coefficients.", slips)


def _src(train: np.ndarray, classes: np.ndarray, test: np.ndarray) -> np.ndarray:
    return SRC(tolerance=0).fit(train, classes).predict(test)


@step("The dictionary is unit_length(train).T. Code each row of unit_length(test) over it.", _src)
def check_src(answer: Callable, rng: Generator) -> None:
    """The whole classifier."""
    A, classes, _ = _dictionary(rng)
    train, test = A.T * np.exp(2 * rng.normal(size=(len(classes), 1))), rng.normal(size=(6, len(A)))
    unscaled = [_residuals(train.T, classes, _sparse_code(train.T, y), y).argmin() for y in test]
    slips = {
        "The smallest residual wins, not the largest.": SRC(0).fit(train, classes).residuals(test).argmax(1),
        "Scale the atoms to length 1, or the loud ones are cheap.": unscaled,
    }
    hint = "Return, for each test trial, the class with the smallest residual."
    expect_equal(answer(train, classes, test), _src(train, classes, test), hint, slips)
