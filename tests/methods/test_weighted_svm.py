"""Spüler's classifier against LibSVM with weights worked out by hand."""

import numpy as np
import pytest
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import parametrize_with_checks

from sparsebci import WeightedSVM
from sparsebci.methods._core import weighted_svm


@pytest.mark.parametrize("most_kernel_trials", [10, 4000])
@pytest.mark.parametrize("gamma", [None, 0.02])
@pytest.mark.parametrize(
    ("n_a", "n_b", "weights"), [(76, 74, {"a": 74 / 76}), (50, 100, {"b": 0.5}), (125, 25, {"a": 0.3})]
)
def test_the_weights_follow_the_classes_sizes(n_a, n_b, weights, gamma, most_kernel_trials, monkeypatch):
    monkeypatch.setattr(weighted_svm, "MOST_KERNEL_TRIALS", most_kernel_trials)
    y = np.repeat(["a", "b"], [n_a, n_b])
    X = np.random.default_rng(0).normal(size=(150, 5)) + 0.5 * (y == "b")[:, None]
    ours, theirs = (
        WeightedSVM(gamma=gamma).fit(X, y),
        SVC(gamma=gamma or "auto", class_weight=weights).fit(X, y),
    )
    np.testing.assert_allclose(ours.decision_function(X), theirs.decision_function(X), atol=3e-3)


@parametrize_with_checks([WeightedSVM()])
def test_it_is_a_scikit_learn_classifier(estimator, check):
    if "array_api" not in str(check):  # which would be skipped
        check(estimator)
