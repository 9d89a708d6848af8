"""Arvaneh, Guan, Ang and Quek (2011): sparse CSP as a channel selector."""

from . import figures, steps
from .study import Study

__all__ = ["Study", "steps", "figures"]
