"""The lessons: a folder each, on the `Study` that they share."""

from ..evaluation.statistics import accuracy_interval, chance_level
from ..plots.differences import plot_differences
from ..plots.display import say
from ..plots.verdicts import plot_verdicts
from .building import beside_the_library, explore_path, show_accuracies, small_cap
from .cue import plot_regions
from .printed import paper_table

__all__ = [
    "accuracy_interval",
    "beside_the_library",
    "chance_level",
    "explore_path",
    "paper_table",
    "plot_differences",
    "plot_regions",
    "plot_verdicts",
    "say",
    "show_accuracies",
    "small_cap",
]
