"""Everything that moves with a slider.

The browser draws `PathExplorer` and `BudgetExplorer` from a whole path that Python sends once. A toy, in
`toy.py`, is a Matplotlib picture that Python redraws.
"""

from .linked import BudgetExplorer, PathExplorer

__all__ = ["BudgetExplorer", "PathExplorer"]
