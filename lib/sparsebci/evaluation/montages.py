"""Quick stand-ins for scikit-learn's pipelines, for experiments that fit thousands of them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin, clone

from ..methods._core.classifiers import lda_predictions
from ..methods._core.covariances import restrict
from ..methods._core.inputs import check_choice
from ..methods._core.scoring import LDAS, N_PAIRS, Split, cross_validate, distinct_sets, predict_with_each

NAMED_CLASSIFIERS = (*LDAS, "svm", "tuned_svm")


class QuickLDA(ClassifierMixin, BaseEstimator):
    """LDA, with the answers of scikit-learn's and none of its checks, which take most of the time.

    Parameters
    ----------
    shrinkage : bool
        Shrink the covariance by Ledoit and Wolf's rule, as scikit-learn's ``shrinkage="auto"`` does.
    """

    def __init__(self, shrinkage: bool = False) -> None:
        self.shrinkage = shrinkage

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        """Take the training trials.

        Parameters
        ----------
        X : ndarray, shape (n_trials, n_features)
            Finite features.
        y : ndarray, shape (n_trials,)
            The classes.

        Returns
        -------
        self
            The fitted classifier.
        """
        self.features_ = X
        self.classes_, self.codes_ = np.unique(y, return_inverse=True)
        return self

    def predict(self, X: np.ndarray) -> np.ndarray:
        """Classify.

        Parameters
        ----------
        X : ndarray, shape (n_trials, n_features)
            Finite features.

        Returns
        -------
        ndarray, shape (n_trials,)
            The classes.
        """
        return self.classes_[lda_predictions(self.features_, self.codes_, X, self.shrinkage)]


def predict_on(
    montages: Sequence[np.ndarray],
    covariances: np.ndarray,
    y: np.ndarray,
    split: Split,
    classifier: str | BaseEstimator = "lda",
    n_pairs: int = N_PAIRS,
) -> list[np.ndarray]:
    """Fit CSP and a classifier on each set of electrodes, and predict a split's test trials.

    Parameters
    ----------
    montages : list of ndarray
        Sets of electrodes, as masks or indices.
    covariances : ndarray, shape (n_trials, n_channels, n_channels)
        Of all trials.
    y : ndarray of int, shape (n_trials,)
        The classes, from 0.
    split : (ndarray, ndarray)
        Training and test indices.
    classifier : {"lda", "balanced_lda", "svm", "tuned_svm"} or estimator
        Shrinkage LDA on CSP's log-variances, which if balanced takes the classes to be equally likely.
        Arvaneh's RBF SVM on the standardised variances of trace-normalised CSP, if tuned with a grid search.
        Or, more slowly, a whole classifier of covariances, such as a pipeline that begins with `CSP`.
    n_pairs : int
        Of CSP filters, for a named `classifier`.

    Returns
    -------
    list of ndarray, shape (n_test,)
        The answers for each montage.
    """
    if isinstance(classifier, str):
        check_choice("classifier", classifier, NAMED_CLASSIFIERS)
        return predict_with_each(montages, covariances, y, split, classifier, n_pairs)
    train, test = split
    sets, places = distinct_sets(montages, covariances.shape[1])
    answers = []
    for kept in sets:
        few = restrict(covariances, kept)
        answers.append(clone(classifier).fit(few[train], y[train]).predict(few[test]))
    return [answers[place] for place in places]


def score_on(
    montages: Sequence[np.ndarray],
    covariances: np.ndarray,
    y: np.ndarray,
    splits: Sequence[Split],
    classifier: str = "lda",
    n_pairs: int = N_PAIRS,
) -> np.ndarray:
    """Cross-validate CSP and a classifier on each set of electrodes.

    Parameters
    ----------
    montages : list of ndarray
        Sets of electrodes, as masks or indices.
    covariances : ndarray, shape (n_trials, n_channels, n_channels)
        Of all trials.
    y : ndarray of int, shape (n_trials,)
        The classes, from 0.
    splits : list of (ndarray, ndarray)
        Training and test indices.
    classifier : {"lda", "balanced_lda", "svm", "tuned_svm"}
        As for `predict_on`.
    n_pairs : int
        Of CSP filters.

    Returns
    -------
    ndarray, shape (n_montages,)
        Accuracies in percent.
    """
    check_choice("classifier", classifier, NAMED_CLASSIFIERS)
    return np.array(cross_validate(montages, covariances, y, splits, classifier, n_pairs))
