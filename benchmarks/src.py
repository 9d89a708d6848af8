"""SRC's leave-one-out on 200 trials, against one HiGHS programme a trial."""

from __future__ import annotations

import time

import numpy as np
from scipy.optimize import linprog
from sklearn.pipeline import make_pipeline
from threadpoolctl import threadpool_limits

from sparsebci import CSP, SRC, FFTFeatures
from sparsebci.data import simulate_motor_imagery

TARGET = 5


def compare(features: np.ndarray, labels: np.ndarray) -> dict:
    """Ours is the whole estimator, refitted for each trial; the baseline is the programme alone."""
    features = features / np.linalg.norm(features, axis=1, keepdims=True)
    folds = [
        (np.delete(features, at, axis=0), np.delete(labels, at), features[at]) for at in range(len(labels))
    ]
    start = time.process_time()
    codes = [SRC().fit(atoms, others).sparse_code(target[np.newaxis])[0] for atoms, others, target in folds]
    middle = time.process_time()
    norms = [
        linprog(np.ones(2 * len(atoms)), A_eq=np.hstack([atoms.T, -atoms.T]), b_eq=target, method="highs").fun
        for atoms, _, target in folds
    ]
    ours, baseline = middle - start, time.process_time() - middle
    worst = np.abs(np.abs(codes).sum(axis=1) - norms).max()
    return {
        "work": f"SRC, leave-one-out on {len(features)} trials",
        "data": f"simulated, {features.shape[1]} features",
        "baseline": "one HiGHS programme a trial",
        "ours_s": ours,
        "baseline_s": baseline,
        "ratio": baseline / ours,
        "target": TARGET,
        "quality": f"l1 norms differ by {worst:.0e} at most",
        "met": bool(baseline / ours >= TARGET and worst <= 1e-6),
    }


def run() -> list[dict]:
    """One row for one pair of CSP filters, and one for three. Both sides get the same features."""
    epochs = simulate_motor_imagery(1, n_trials=200).epochs
    trials, labels, rows = epochs.get_data(), epochs.events[:, 2], []
    with threadpool_limits(1):
        for n_pairs in (1, 3):
            steps = make_pipeline(CSP(n_pairs, transform_into="signals"), FFTFeatures(epochs.info["sfreq"]))
            rows.append(compare(steps.fit_transform(trials, labels), labels))
    return rows
