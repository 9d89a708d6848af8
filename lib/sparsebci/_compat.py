"""Released import paths that have moved, and the import hook that keeps them working."""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Released path -> the modules that hold its names now, all from `sparsebci.`.
# "module:name" is one name that has left a module, which then calls `moved_names`.
MOVED: dict[str, list[str]] = {
    "cli": ["tool.cli"],
    "course.checks": [],
    "course.checks.arvaneh": ["_released.checks.arvaneh"],
    "course.checks.basics": ["_released.checks.basics"],
    "course.checks.electrodes": ["_released.checks.electrodes"],
    "course.checks.shin": ["_released.checks.shin"],
    "course.checks.spueler": ["_released.checks.spueler"],
    "course.checks.yong": ["_released.checks.yong"],
    "course.checks.zhou": ["_released.checks.zhou"],
    "course.basics.checks": ["_released.checks.basics"],
    "course.yong.checks": ["_released.checks.yong"],
    "course.arvaneh.checks": ["_released.checks.arvaneh"],
    "course.zhou.checks": ["_released.checks.zhou"],
    "course.shin.checks": ["_released.checks.shin"],
    "course.spueler.checks": ["_released.checks.spueler"],
    "course.electrodes.checks": ["_released.checks.electrodes"],
    "course.setting": ["_released.setting"],
    "data.study": ["data.recordings", "course.people"],
    "evaluation:recommend": ["tool.recommendation"],
    "evaluation.arvaneh": ["_released.arvaneh"],
    "evaluation.claims": ["_released.claims"],
    "evaluation.printed": ["course.printed"],
    "evaluation.shin": ["_released.shin"],
    "evaluation.spueler": ["_released.spueler"],
    "evaluation.yong": ["_released.yong"],
    "evaluation.zhou": ["course.zhou.protocol"],
    "methods.base": ["methods._core.base"],
    "methods.decoder": ["tool.decoder"],
    "methods.erp_chain": ["methods._core.erp_chain"],
    "methods.inputs": ["methods._core.inputs"],
    "methods.rank": ["methods._core.rank"],
    "methods.scoring": ["methods._core.scoring"],
    "methods.sparse": ["methods._core.filters"],
    "plots.arvaneh": ["course.arvaneh.figures"],
    "plots.basics": ["course.basics.figures"],
    "plots.explorer": ["plots.explorers.toy"],
    "plots.path_explorer": ["_released.path_explorer"],
    "plots.report": ["tool.report"],
    "plots.selectors": ["_released.selectors"],
    "plots.shin": ["_released.shin"],
    "plots.spueler": ["_released.spueler"],
    "plots.yong": ["course.yong.figures"],
    "plots.zhou": ["course.zhou.figures"],
}
_PREFIX = "sparsebci."


def moved_names(released: str) -> Callable[[str], object]:
    """A module's ``__getattr__`` that finds the names of the path `released` in their new homes."""
    path = released.removeprefix(_PREFIX)

    def find(name: str) -> object:
        homes = MOVED.get(f"{path}:{name}") or MOVED.get(path, [])
        for home in homes:
            if hasattr(module := import_module(_PREFIX + home), name):
                return getattr(module, name)
        raise AttributeError(f"module {released!r} has no attribute {name!r}")

    return find


class _MovedModules:
    """Answers the import of a released path with the very module that took its place, if one did."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if not name.startswith(_PREFIX) or name.removeprefix(_PREFIX) not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's own empty module will do."""

    def exec_module(self, module: ModuleType) -> None:
        homes = MOVED[module.__name__.removeprefix(_PREFIX)]
        if len(homes) == 1:
            sys.modules[module.__name__] = import_module(_PREFIX + homes[0])
        else:
            vars(module)["__getattr__"] = moved_names(module.__name__)


def install() -> None:
    """Ask the table last, so that it costs other imports nothing."""
    sys.meta_path.append(_MovedModules())
