"""Protocols and statistics: estimators and recordings in, tidy DataFrames out."""

from .._compat import moved_names
from ..data.recordings import Recording
from .estimators import evaluate
from .selectors import compare_selectors
from .subjects import over_subjects

__all__ = ["Recording", "compare_selectors", "evaluate", "over_subjects", "recommend"]
__getattr__ = moved_names(__name__)
