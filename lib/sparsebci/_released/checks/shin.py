"""Checks for the exercises of notebook 04."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...course.exercise import answered, close, exercise, expect
from ...methods.shin import SRC


@exercise("Write y = x₀a₀ + x₁a₁ + x₂a₂ with as few atoms as you can, and add up the sizes of the x's.")
def check_cheapest_norm(answer: float) -> None:
    """The l1 norm of the cheapest code of (0.8, 0.6) over (1, 0), (0, 1) and (0.6, 0.8)."""
    atoms = np.array([[1, 0], [0, 1], [0.6, 0.8]])
    src = SRC().fit(np.vstack([atoms, atoms]), [0, 0, 0, 1, 1, 1])
    code = src.sparse_code([[0.8, 0.6]])[0]
    expect(not close(answer, 1.4, 1e-3), "That is the price with a₀ and a₁. Try the two atoms nearest to y.")
    expect(not close(answer, np.linalg.norm(code), 1e-2), "That is the ℓ₂ norm. Add the absolute values.")
    expect(
        close(answer, np.abs(code).sum(), 1e-3),
        "y lies between a₀ and a₂. Only a₂ can supply its second entry: start there.",
    )


@exercise("Keep only the entries of x whose atoms belong to the class, multiply by A, and compare with y.")
def check_class_residual(class_residual: Callable[..., float]) -> None:
    """A function (A, x, y, members) that gives one class's residual."""
    rng = np.random.default_rng(0)
    labels, target = np.arange(20) % 2, rng.exponential(size=6)
    target /= np.linalg.norm(target)
    src = SRC().fit(rng.exponential(size=(20, 6)), labels)
    code, expected = src.sparse_code([target])[0], src.residuals([target])[0]
    found = [
        answered(class_residual(src.dictionary_, code.copy(), target, labels == label)) for label in (0, 1)
    ]
    expect(np.ndim(found) == 1, "Return one number: the length of the difference, not the difference.")
    expect(
        max(found) > 1e-6, "The whole of x rebuilds y exactly. Set the other class's entries to zero first."
    )
    expect(not close(found, expected[::-1]), "You kept the other class's entries. Keep those in `members`.")
    expect(not close(found, expected**2), "That is the squared length. Take its square root.")
    expect(close(found, expected), "Use np.linalg.norm on y minus A times the class's part of x.")


@exercise("A x = y is one equation a feature, and has one unknown an atom.")
def check_fewest_trials(answer: int) -> None:
    """The trials needed for the equality with 3 pairs of filters, 2 s and 8 to 15 Hz."""
    n_filters, n_bins = 2 * 3, len(np.arange(8, 15.1, 1 / 2))
    hints = {
        n_filters // 2 * n_bins: "Three pairs are six filters.",
        n_filters * (n_bins - 1): "Count the bins at both 8 and 15 Hz.",
        n_filters * 8: "Two seconds give a bin every half hertz.",
        n_filters * 7: "Two seconds give a bin every half hertz.",
        n_bins: "Every filter brings a spectrum of its own.",
    }
    general = "Count the features (filters × bins). The atoms must span that many dimensions."
    expect(answer == n_filters * n_bins, hints.get(answer, general))


@exercise("Find the atom whose inner product with y is largest, and return its label.")
def check_nearest_atom(nearest_atom: Callable[..., int]) -> None:
    """A function (A, labels, y) that classifies by the single most similar atom."""
    rng = np.random.default_rng(1)
    atoms, labels = rng.exponential(size=(5, 12)), 100 + np.arange(12)
    atoms /= np.linalg.norm(atoms, axis=0)
    for target in rng.exponential(size=(10, 5)):
        target /= np.linalg.norm(target)
        distances = np.linalg.norm(atoms - target[:, None], axis=0)
        found = answered(nearest_atom(atoms, labels, target))
        expect(found in labels, "Return the atom's label, not its index or its similarity.")
        expect(
            found != labels[distances.argmax()], "That is the least similar atom. Take the largest product."
        )
        expect(found == labels[distances.argmin()], "The atoms are A's columns, so the products are y @ A.")
