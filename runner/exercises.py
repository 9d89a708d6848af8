"""Find a notebook's exercises, and judge what their checks said.

A *step* is a finished cell whose marked part the student writes, and a check. The other kind of exercise
is a blank, a check, and a folded solution.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import nbformat
from nbformat import NotebookNode

from . import Failure
from .markers import BEGIN, END, finished, is_marked, marked_like
from .notebooks import has_tag, note

TRIAL_TAG = "injected-solution"
PARTS = ("exercise", "check", "solution")


class Exercise(NamedTuple):
    """The cells of one exercise. A step needs no solution."""

    cell: NotebookNode
    check: NotebookNode
    solution: NotebookNode | None = None


def is_step(cell: NotebookNode) -> bool:
    """Whether a cell holds finished code, of which the student writes a part."""
    return cell.cell_type == "code" and has_tag(cell, "build") and has_tag(cell, "exercise")


def exercises(notebook: NotebookNode, name: str) -> list[Exercise]:
    """Each exercise, in order."""
    groups: list[list[tuple[str, NotebookNode]]] = []
    for part, cell in ((part, cell) for cell in notebook.cells for part in PARTS if has_tag(cell, part)):
        if part == "exercise" or not groups:
            groups.append([])
        groups[-1].append((part, cell))
    for group in groups:
        parts = tuple(part for part, _ in group)
        if parts != PARTS and not (parts == PARTS[:2] and is_step(group[0][1])):
            raise Failure(
                f"{name}: each exercise needs three cells, tagged {', '.join(PARTS)}, in that order. "
                "One that is also tagged build needs only the first two."
            )
    return [Exercise(*(cell for _, cell in group)) for group in groups]


def with_checks(notebook: NotebookNode) -> Iterator[tuple[NotebookNode, str]]:
    """Each exercise's cell, with the code of its check. That code names it: ids and places change."""
    tagged = [cell for cell in notebook.cells if has_tag(cell, "exercise") or has_tag(cell, "check")]
    for cell, following in pairwise([*tagged, nbformat.v4.new_code_cell()]):
        if has_tag(cell, "exercise"):
            yield cell, following.source if has_tag(following, "check") else ""


def restore_markers(notebook: NotebookNode, source: NotebookNode, name: str) -> None:
    """Put the markers back into the steps of a notebook that was made from `source`."""
    models = [(cell.source, check) for cell, check in with_checks(source) if is_step(cell)]
    for cell, check in with_checks(notebook):
        if is_step(cell) and not is_marked(cell.source):
            alike = [code for code, its in models if its == check or finished(code) == cell.source]
            marked = next(filter(None, (marked_like(cell.source, code) for code in alike)), None)
            if marked is None:
                raise Failure(
                    f"{name}: the step that begins {cell.source[:40]!r} is not in the source. Put the part "
                    f"that students write between the lines '{BEGIN}' and '{END}'."
                )
            cell.source = marked


def add_solutions(notebook: NotebookNode, name: str) -> None:
    """After the check of each blank, add a cell with the solution's code and the same check again."""
    for number, (cell, check, solution) in enumerate(exercises(notebook, name), 1):
        if is_step(cell) or solution is None:
            continue
        blocks = re.findall(r"^```python\n(.*?)^```", solution.source, re.MULTILINE | re.DOTALL)
        if len(blocks) != 1:
            raise Failure(f"{name}: solution {number} needs one fenced python block, not {len(blocks)}.")
        trial = nbformat.v4.new_code_cell(f"{blocks[0]}\n{check.source}", metadata={"tags": [TRIAL_TAG]})
        notebook.cells.insert(notebook.cells.index(check) + 1, trial)


def exercise_faults(executed: NotebookNode, places: Mapping[str, str]) -> list[str]:
    """What is wrong with the exercises of a notebook that was run after `add_solutions`."""
    faults = []
    for cell, check, _ in exercises(executed, "The notebook"):
        if is_step(cell):
            fault = _fault(check, solved=True)
        else:
            trial = executed.cells[executed.cells.index(check) + 1]
            fault = _fault(check, solved=False) or _fault(trial, solved=True)
        faults += [f"{places[check.id]}: {fault}"] if fault else []
    return faults


def handout_faults(executed: NotebookNode, places: Mapping[str, str]) -> list[str]:
    """What is wrong with the exercises of a handout that was run with every blank left."""
    faults = {cell.id: _fault(cell, solved=False) for cell in executed.cells if has_tag(cell, "check")}
    return [f"{places[cell]}: {fault}" for cell, fault in faults.items() if fault]


def _fault(check: NotebookNode, *, solved: bool) -> str:
    said = [output for output in check.outputs if note(output, "check")]
    if len(said) != 1:
        return "the cell must call exactly one check."
    if (note(said[0], "check") == "passed") == solved:
        return ""
    if solved:
        return f"the solution fails its check. {said[0].data['text/plain']}"
    return "the blank passes its check."
