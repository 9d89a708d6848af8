"""The last lesson: which electrodes to keep, and whether they hold on another day."""

from ...tool.adaptation import session_centre
from ...tool.recommendation import recommend
from . import figures, steps
from .study import Study

__all__ = ["Study", "steps", "figures", "recommend", "session_centre"]
