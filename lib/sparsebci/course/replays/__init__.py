"""The methods at work: replays of a speller and a cursor."""

from . import checks, figures
from .study import Study

__all__ = ["Study", "checks", "figures"]
