"""Write clean notebooks for students, whatever the teacher has typed into their own.

A notebook cannot tell the course's cells from a teacher's, and git may be absent or hold the answers too.
So the handouts come from the lessons' sources.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Iterable
from pathlib import Path

from nbformat import NotebookNode

from .exercises import is_step, with_checks
from .markers import blank, is_marked
from .notebooks import find_notebooks, has_tag, read_notebook, write_notebook
from .sources import essence, find_sources, is_for_slides, read_source

LEFT_OUT = ("solution", "answer")


def write_handouts(root: Path, folder: Path, *, keep_edits: bool = False) -> None:
    """Write the handouts into `folder`. A file that exists there is kept: it may hold a student's work."""
    handouts = {path.stem: handout_of(read_source(path)) for path in find_sources(root)}
    if handouts and not keep_edits:
        print("Handing out the course without your own edits. To include them, add --keep-edits.")
    else:
        print(
            "Handing out your own notebooks with the exercises blank. Look through the cells that you added."
        )
        course = handouts.values()
        handouts = {path.stem: _blanked(read_notebook(path), course) for path in find_notebooks(root)}
    write_new(folder, handouts)


def write_new(folder: Path, notebooks: dict[str, NotebookNode]) -> None:
    """Write those of `notebooks` that `folder` lacks, and say which."""
    for name, notebook in notebooks.items():
        target = folder / f"{name}.ipynb"
        if target.exists():
            print(f"Kept the existing {target}")
        else:
            write_notebook(target, notebook)
            print(f"Wrote {target}")


def handout_of(source: NotebookNode) -> NotebookNode:
    """A copy with gaps for the marked parts, and no solutions, answers, slides or outputs."""
    handout = essence(source)
    handout.cells = [
        cell
        for cell in handout.cells
        if not is_for_slides(cell) and not any(has_tag(cell, tag) for tag in LEFT_OUT)
    ]
    for cell in handout.cells:
        cell.metadata.pop("slideshow", None)
        if is_step(cell):
            cell.source = blank(cell.source)
    return handout


def without_exams(markdown: str) -> str:
    """A page of the manual as students may see it."""
    return re.sub(r'(?s)<details class="exam">.*?</details>', "", markdown)


def _blanked(notebook: NotebookNode, course: Iterable[NotebookNode]) -> NotebookNode:
    blanks = {check: cell.source for each in course for cell, check in with_checks(each) if check}
    for cell, check in with_checks(notebook):
        if not (is_step(cell) and is_marked(cell.source)):
            cell.source = blanks.get(check) or _skeleton(cell.source)
    return handout_of(notebook)


def _skeleton(source: str) -> str:
    """An exercise that is in no source: as it is if still blank, or else only the names that it defines."""
    try:
        code = ast.parse(source)
    except SyntaxError:
        return "..."
    values = [node.value for node in ast.walk(code) if isinstance(node, ast.Assign | ast.Return | ast.Expr)]
    if any(isinstance(value, ast.Constant) and value.value is ... for value in values):
        return source
    lines = []
    for statement in code.body:
        if isinstance(statement, ast.FunctionDef):
            lines.append(f"def {statement.name}({ast.unparse(statement.args)}):\n    return ...")
        elif isinstance(statement, ast.Assign):
            lines += [f"{target.id} = ..." for target in statement.targets if isinstance(target, ast.Name)]
    return "\n".join(lines) or "..."
