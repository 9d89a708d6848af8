from collections.abc import Sequence

from ..problems import listed

CLASSES = ("left", "right", "feet", "tongue")


def chosen_classes(classes: Sequence[str] | str) -> list[str]:
    """Check the option `classes`: 'all', or two or more of the four names."""
    chosen = list(CLASSES) if classes == "all" else list(classes) if isinstance(classes, list | tuple) else []
    if len(set(chosen)) < max(2, len(chosen)) or not set(chosen) <= set(CLASSES):
        raise ValueError(
            f"classes must be 'all' or a list of two or more of {listed(CLASSES)}; got {classes!r}."
        )
    return chosen
