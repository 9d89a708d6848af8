"""The variables of a MATLAB file, as pymatreader gives them: arrays, numbers, texts, lists and dicts."""

from typing import Any

import numpy as np

Variables = dict[str, Any]


def numeric(variables: Variables) -> dict[str, np.ndarray]:
    """Return the arrays of numbers, without their axes of length 1."""
    plain = [key for key, value in variables.items() if isinstance(value, np.ndarray | int | float)]
    return {key: value for key in plain if (value := np.squeeze(variables[key])).dtype.kind in "iuf"}


def texts(variables: Variables) -> dict[str, list[str]]:
    """Return the cell arrays of texts, and the rows of character matrices."""
    lists = {key: value for key, value in variables.items() if isinstance(value, list | np.ndarray)}
    return {
        key: [text.strip() for text in value]
        for key, value in lists.items()
        if getattr(value, "ndim", 1) == 1 and len(value) and all(isinstance(text, str) for text in value)
    }


def channel_names(variables: Variables, n_channels: int) -> list[str]:
    """Return the one list of as many different texts, or else []."""
    fitting = [names for names in texts(variables).values() if len(names) == len(set(names)) == n_channels]
    return fitting[0] if len(fitting) == 1 else []


def settings(variables: Variables) -> str:
    """Spell the single numbers as the title of a table would: "fs = 250"."""
    return "\n".join(f"{key} = {value}" for key, value in numeric(variables).items() if value.ndim == 0)
