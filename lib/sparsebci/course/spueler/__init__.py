"""Spüler (2017): spatial filters by regression."""

from . import steps, tables
from .study import Study

__all__ = ["Study", "steps", "tables"]
