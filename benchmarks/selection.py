"""Our selector against its rivals at 8 channels, on every window and data set that the docs quote."""

from __future__ import annotations

from collections.abc import Iterator

from sparsebci.data import subjects_at_hand
from sparsebci.data.study import choose_recordings, describe
from sparsebci.evaluation import compare_selectors, over_subjects
from sparsebci.evaluation.folds import accuracy_of, gain

METHODS = ["stable", "pyriemann", "arvaneh"]
# Data set, end of the window, and folds (None: first session to second).
CASES = [("physionet", 2.5, 5), ("physionet", 3.5, 5), ("iia-a09", 2.5, None)]


def run() -> Iterator[dict]:
    """Accuracy in percent of each method and our lead over it, with 95% intervals. Needs real data."""
    for dataset, tmax, n_folds in CASES:
        if not subjects_at_hand(dataset):
            continue
        recordings = choose_recordings([dataset], task="left-right")
        table = over_subjects(
            compare_selectors,
            recordings,
            window={"tmax": tmax},
            methods=METHODS,
            n_folds=n_folds,
            progress=False,
        )
        for method in [*METHODS, "motor", "c3_cz_c4", "all"]:
            ours, rows = (table[table["method"] == each] for each in ("stable", method))
            yield {
                "data": describe(recordings) + (f", 0.5-{tmax} s" if n_folds else ""),
                "method": method,
                "accuracy": f"{accuracy_of(rows)}",
                "stable leads by": "" if method == "stable" else f"{gain(ours, rows)}",
                "ms to choose": 1000 * rows["seconds"].median(),
                "chance": rows["chance"].mean(),
            }
