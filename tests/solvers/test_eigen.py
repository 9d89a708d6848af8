"""The partial eigensolver on matrices with planted eigenvalues."""

import numpy as np
import pytest

from sparsebci.solvers.eigen import FEWEST_FOR_PARTIAL, outer_eigenvectors


@pytest.mark.parametrize("size", [6, FEWEST_FOR_PARTIAL, 64])
@pytest.mark.parametrize("kind", ["dense", "diagonal", "repeated", "identity"])
def test_outer_eigenvectors_are_orthonormal_and_have_the_outer_eigenvalues(size, kind):
    rng = np.random.default_rng(size)
    values = np.sort(rng.uniform(size=(5, 2, size)))
    values = {"repeated": values.round(1), "identity": np.ones_like(values)}.get(kind, values)
    turns = np.linalg.qr(rng.normal(size=(5, 2, size, size)))[0]
    if kind in ("diagonal", "identity"):
        turns = rng.permutation(np.eye(size))
    matrices = (turns * values[..., None, :]) @ turns.mT

    vectors = outer_eigenvectors(matrices, 3)
    outer = values[..., None, [-1, -2, -3, 0, 1, 2]]
    np.testing.assert_allclose(matrices @ vectors, vectors * outer, atol=1e-10)
    np.testing.assert_allclose(vectors.mT @ vectors - np.eye(6), 0, atol=1e-10)
