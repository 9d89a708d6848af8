"""LDA and SVM for thousands of small fits. Both answer as scikit-learn's do, many times faster.

`features` are finite, shape (n_trials, n_features), and `codes` number the classes from 0.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from sklearn.svm import SVC

from ...solvers.svm import svm_decisions

BATCH_POINTS = 2**15  # machines times trials: a batch of SVMs stays in the processor's cache
MOST_BATCHED_TRIALS = 400  # beyond this, whole kernel matrices cost more than scikit-learn's checks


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


def svm_predictions(features: Sequence[np.ndarray], codes: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """Every trial's class by several ``SVC(C, gamma=1)`` on each set of `features`.

    `costs`, shape (n_sets, n_machines, n_trials), is a machine's C for its training trials, and 0 for the
    others. The answer has the same shape.
    """
    if codes.max() != 1 or len(codes) > MOST_BATCHED_TRIALS:
        sets = zip(features, costs, strict=True)
        return np.array([[_by_scikit_learn(each, codes, row) for row in machines] for each, machines in sets])
    predicted, size = [], max(1, BATCH_POINTS // costs[0].size)
    for start in range(0, len(features), size):
        batch = slice(start, start + size)
        kernels = np.array([_rbf(each) for each in features[batch]])
        # Backwards, since of equal points LibSVM takes the last: so both take the same steps.
        decisions = svm_decisions(kernels, 1 - 2 * codes[::-1], costs[batch, :, ::-1])
        predicted.append(decisions[..., ::-1] <= 0)
    return np.concatenate(predicted).astype(int)


def _by_scikit_learn(features: np.ndarray, codes: np.ndarray, costs: np.ndarray) -> np.ndarray:
    machine = SVC(C=costs.max(), gamma=1, random_state=0)
    return machine.fit(features[costs > 0], codes[costs > 0]).predict(features)


def _rbf(features: np.ndarray) -> np.ndarray:
    """The kernel matrix of the trials, last first, in LibSVM's single precision."""
    scaled = features[::-1] * np.sqrt(2)
    exponents = scaled @ scaled.T
    halves = exponents.diagonal() / 2
    exponents -= halves
    exponents -= halves[:, None]
    return np.exp(np.maximum(exponents, -60), dtype=np.float32)  # subnormal numbers would be slow
