"""scikit-learn's LDA and SVM without its input checks, which cost 15 times a fit on a few dozen trials.

`features` are finite, shape (n_trials, n_features), and `codes` number the classes from 0.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from sklearn import svm


def lda_predictions(
    features: np.ndarray, codes: np.ndarray, unseen: np.ndarray, shrink: bool, balanced: bool = False
) -> np.ndarray:
    """The classes of `unseen` by ``LinearDiscriminantAnalysis("lsqr")``; Ledoit-Wolf's if `shrink`.

    If `balanced`, the answer does not lean towards the commoner class.
    """
    counts = np.bincount(codes)
    classes = counts.nonzero()[0]
    members, counts = codes == classes[:, None], counts[classes]
    means = members @ features / counts[:, None]
    centred = features - means[classes.searchsorted(codes)]
    scatter = sum(_shrunk_scatter(centred[rows]) for rows in members) if shrink else centred.T @ centred
    leaning = 0 if balanced else np.log(counts)
    if features.shape[1] == 1:  # Yong's, for every rho in every fold
        distances = (unseen - means.T) ** 2
        return classes[(2 * np.ravel(scatter) / len(codes) * leaning - distances).argmax(axis=1)]
    # With more features than trials, scikit-learn's cut-off of 2e-16 lets rounding errors decide.
    weights = np.linalg.lstsq(scatter, len(codes) * means.T, rcond=1e-13)[0]
    scores = unseen @ weights - (means.T * weights).sum(axis=0) / 2 + leaning
    return classes[scores.argmax(axis=1)]


def _shrunk_scatter(centred: np.ndarray) -> np.ndarray:
    """One class's scatter matrix, with its correlations shrunk by Ledoit and Wolf's rule."""
    n_trials, n_features = centred.shape
    scale = np.sqrt((centred**2).sum(axis=0) / n_trials)
    scale[scale < 1e-14] = 1.0
    standard = centred / scale
    correlation = standard.T @ standard / n_trials
    towards_sphere = correlation.trace() / n_features * np.eye(n_features) - correlation
    lengths = (standard**2).sum(axis=1)
    noise = (lengths @ lengths / n_trials - np.vdot(correlation, correlation)) / n_trials
    distance = np.vdot(towards_sphere, towards_sphere)
    share = min(noise / distance, 1.0) if distance else 0.0
    return n_trials * scale[:, None] * (correlation + share * towards_sphere) * scale


def svm_predictions(
    features: np.ndarray, codes: np.ndarray, unseen: np.ndarray, cost: float, gamma: float
) -> np.ndarray:
    """The classes of `unseen` by ``SVC(C=cost, gamma=gamma)``."""
    if _libsvm_is_as_known():
        return _by_libsvm(features, codes, unseen, cost, gamma)
    return svm.SVC(C=cost, gamma=gamma).fit(features, codes).predict(unseen)


def linear_svm_weights(features: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """``SVC(kernel="linear").coef_`` up to its sign, shape (n_pairs_of_classes, n_features)."""
    if codes.max() > 1 or not _libsvm_is_as_known():
        return svm.SVC(kernel="linear").fit(features, codes).coef_
    _, vectors, _, weights, *_ = _fit_libsvm(features, codes, kernel="linear")
    return weights @ vectors


def _fit_libsvm(features: np.ndarray, codes: np.ndarray, **settings: float | str) -> tuple:
    svm._libsvm.set_verbosity_wrap(0)
    return svm._libsvm.fit(np.ascontiguousarray(features, float), codes.astype(float), **settings)


def _by_libsvm(
    features: np.ndarray, codes: np.ndarray, unseen: np.ndarray, cost: float, gamma: float
) -> np.ndarray:
    model = _fit_libsvm(features, codes, C=cost, gamma=gamma)
    indices = svm._libsvm.predict(np.ascontiguousarray(unseen, float), *model[:7], gamma=gamma)
    return np.bincount(codes).nonzero()[0][indices.astype(int)]


@cache
def _libsvm_is_as_known() -> bool:
    """scikit-learn's binding of LibSVM is private, so it is used only if it passes a trial."""
    corners, codes = np.eye(3), np.arange(3)
    try:
        return np.array_equal(_by_libsvm(corners, codes, corners, 1.0, 1.0), codes)
    except (AttributeError, TypeError, ValueError, IndexError):
        return False
