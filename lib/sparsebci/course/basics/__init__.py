"""The first lesson: from raw EEG to CSP."""

from . import steps
from .study import Study

__all__ = ["Study", "steps"]
