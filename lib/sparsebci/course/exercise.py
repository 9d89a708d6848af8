"""Check a student's answer and give a hint, without ever stopping the notebook."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from ..plots.display import publish


class Hint(Exception):
    """The answer is not right yet; the message says what to try."""


class Blank(Hint):
    """There is no answer yet."""


def expect(condition: Any, hint: str) -> None:
    """Give `hint` unless `condition` holds."""
    if not condition:
        raise Hint(hint)


def answered(value: Any) -> Any:
    """Return `value`, unless it is still the blank's ``...`` or None."""
    if value is None or value is ...:
        raise Blank
    return value


def close(value: Any, expected: Any, tolerance: float = 1e-6) -> bool:
    """Whether an answer has the expected shape and, within a relative tolerance, the expected values."""
    value, expected = np.asarray(answered(value), dtype=float), np.asarray(expected, dtype=float)
    slack = tolerance * (np.abs(expected).max() or 1.0)
    return value.shape == expected.shape and bool(np.all(np.abs(value - expected) <= slack))


def exercise(start: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Make a check of a function whose first argument is the answer and which raises `Hint`.

    `start` is the hint for a student who has not begun. The outcome (``"passed"``, ``"blank"`` or
    ``"wrong"``) is kept in the output's metadata, where the project's own tests read it.
    """

    def decorate(function: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(function)
        def check(answer: Any, *context: Any) -> None:
            try:
                function(answered(answer), *context)
                outcome, text = "passed", "✓ Correct."
            except Blank:
                outcome, text = "blank", f"Not answered yet. Hint: {start}"
            except Hint as hint:
                outcome, text = "wrong", f"✗ Not yet. {hint}"
            except Exception as error:  # the student's own code may fail in any way
                outcome, text = (
                    "wrong",
                    f"✗ Your answer raised {type(error).__name__}: {error}. Hint: {start}",
                )
            publish({"text/plain": text}, {"sparsebci": {"check": outcome}})

        return check

    return decorate
