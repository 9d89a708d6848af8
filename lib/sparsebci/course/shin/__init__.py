"""Shin (2011): classification by sparse representation."""

from . import figures, steps, tables
from .study import Study

__all__ = ["Study", "steps", "figures", "tables"]
