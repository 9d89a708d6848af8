"""The classifier at the end of Spüler's chain."""

from __future__ import annotations

from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import SVC
from sklearn.utils.validation import check_is_fitted, validate_data

MOST_KERNEL_TRIALS = 4000  # up to here, a whole kernel matrix is small, and quicker than LibSVM's loops


class WeightedSVM(ClassifierMixin, BaseEstimator):
    """An RBF support vector machine that counts the errors of a common class for less.

    A class's weight is the rarest class's size over its own, so equal classes count alike.

    Parameters
    ----------
    C : float
        The price of an error in the rarest class.
    gamma : float, optional
        Of the kernel. By default LibSVM's: one over the number of features.
    least_weight : float
        No class counts for less. Spüler's 0.3 suits one rare trial in four.

    Attributes
    ----------
    classes_ : ndarray, shape (n_classes,)
        The labels, sorted.
    class_weight_ : ndarray, shape (n_classes,)
        Their weights.

    References
    ----------
    M. Spüler, "Spatial filtering of EEG as a regression problem", Graz BCI Conference, 2017.

    Examples
    --------
    >>> from sparsebci import WeightedSVM
    >>> WeightedSVM().fit([[0], [1], [4]], ["correct", "correct", "error"]).class_weight_.tolist()
    [0.5, 1.0]
    """

    def __init__(self, C: float = 1.0, gamma: float | None = None, least_weight: float = 0.3) -> None:
        self.C = C
        self.gamma = gamma
        self.least_weight = least_weight

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Weigh the classes, and learn.

        Parameters
        ----------
        X : array of shape (n_trials, n_features)
            As from `ERPFeatures`.
        y : array of shape (n_trials,)
            The classes.

        Returns
        -------
        self
            The fitted classifier.
        """
        features, labels = validate_data(self, X, y)
        self.classes_, counts = np.unique(labels, return_counts=True)
        self.class_weight_ = np.maximum(counts.min() / counts, self.least_weight)
        weights = dict(zip(self.classes_, self.class_weight_, strict=True))
        gamma = 1 / features.shape[1] if self.gamma is None else self.gamma
        kernel = partial(rbf_kernel, gamma=gamma) if len(labels) <= MOST_KERNEL_TRIALS else "rbf"
        self._machine = SVC(C=self.C, kernel=kernel, gamma=gamma, class_weight=weights).fit(features, labels)
        return self

    def decision_function(self, X: ArrayLike) -> np.ndarray:
        """Score trials.

        Parameters
        ----------
        X : array of shape (n_trials, n_features)
            As at `fit`.

        Returns
        -------
        ndarray, shape (n_trials,), or (n_trials, n_classes) for more than two
            Above 0 for ``classes_[1]``.
        """
        check_is_fitted(self)
        return self._machine.decision_function(validate_data(self, X, reset=False))

    def predict(self, X: ArrayLike) -> np.ndarray:
        """Classify trials.

        Parameters
        ----------
        X : array of shape (n_trials, n_features)
            As at `fit`.

        Returns
        -------
        ndarray, shape (n_trials,)
            The classes.
        """
        check_is_fitted(self)
        return self._machine.predict(validate_data(self, X, reset=False))
