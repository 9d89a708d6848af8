"""Protocols and statistics: estimators and recordings in, tidy DataFrames out."""

from importlib import import_module
from typing import Any

from ..data.recordings import Recording
from ..methods._core.covariances import restrict
from .answers import class_1_scores
from .estimators import as_covariances, evaluate
from .folds import Tally, covariances_and_codes, leads, rows, summarise
from .montages import QuickLDA, predict_on, score_on
from .selectors import compare_selectors, random_sets
from .splits import both_ways, cross_validation_splits, held_out_splits, last_run_split, without_overlap
from .subjects import over_subjects
from .verdicts import Claim

__all__ = [
    "Claim",
    "QuickLDA",
    "Recording",
    "Tally",
    "as_covariances",
    "both_ways",
    "class_1_scores",
    "compare_selectors",
    "covariances_and_codes",
    "cross_validation_splits",
    "evaluate",
    "held_out_splits",
    "last_run_split",
    "leads",
    "over_subjects",
    "predict_on",
    "random_sets",
    "recommend",
    "restrict",
    "rows",
    "score_on",
    "summarise",
    "without_overlap",
]


def __getattr__(name: str) -> Any:
    if name == "recommend":  # the tool builds on this package, so it is imported late
        return import_module("..tool.recommendation", __name__).recommend
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
