"""Held-out recordings played back as a BCI would have answered them: a speller and a cursor.

The browser draws them from a classifier's outputs, with the explorer's code.
"""

from .cursor import CursorReplay
from .speller import SpellerReplay

__all__ = ["CursorReplay", "SpellerReplay"]
