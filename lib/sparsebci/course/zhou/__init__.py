"""Zhou (2017): sparse CSP as a semidefinite programme."""

from . import figures, steps
from .study import Study

__all__ = ["Study", "steps", "figures"]
