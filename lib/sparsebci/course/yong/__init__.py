"""Yong, Ward and Birch (2008): CSP with an l1 penalty."""

from . import figures, steps
from .study import Study

__all__ = ["Study", "steps", "figures"]
