"""Protocols and statistics: estimators and recordings in, tidy DataFrames out."""

from ..data.study import Recording
from .recommendation import recommend
from .selectors import compare_selectors, evaluate
from .subjects import over_subjects

__all__ = ["Recording", "compare_selectors", "evaluate", "over_subjects", "recommend"]
