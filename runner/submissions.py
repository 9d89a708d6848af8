"""Find out whose files are in a folder of handed-in notebooks, and take each student's work out of them."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import nbformat
from nbformat import NotebookNode

from .sources import essence

LARGEST_FILE = 200_000_000  # bytes
# How learning platforms name a file or a folder. Each pattern's group is the student.
PLATFORMS = (
    r"(.+?_\d+)_assignsubmission_",  # Moodle
    r".*_([^_]+)_attempt_\d{4}-",  # Blackboard
    r"([^_]+_\d+)_\d+_",  # Canvas, once the word LATE is gone
)


class Cell(NamedTuple):
    """All that is taken from a student's cell. `name` is nbgrader's, and empty for a cell that they added."""

    kind: str
    text: str
    name: str


@dataclass
class Submission:
    """What a student handed in for one assignment. Without `cells`, `problem` says why."""

    student: str
    files: list[str]
    cells: list[Cell] = field(default_factory=list)
    problem: str = ""


def files_by_student(folder: Path, assignments: list[str]) -> dict[str, list[Path]]:
    """Each student's files. A student is a folder, or else the name in a file's name."""
    found: dict[str, list[Path]] = defaultdict(list)
    for entry in sorted(folder.iterdir()):
        if not _is_hidden(Path(entry.name)):
            inside = sorted(entry.rglob("*")) if entry.is_dir() else [entry]
            name = student_in(entry.name, []) if entry.is_dir() else student_in(entry.stem, assignments)
            found[name] += [
                path for path in inside if path.is_file() and not _is_hidden(path.relative_to(folder))
            ]
    return dict(found)


def printable(text: str) -> str:
    """`text` without what UTF-8 cannot hold, such as a file name in another system's encoding."""
    return text.encode(errors="replace").decode()


def _is_hidden(path: Path) -> bool:
    return any(
        part.startswith(".") or part in ("__MACOSX", "Thumbs.db", "desktop.ini") for part in path.parts
    )


def student_in(name: str, assignments: list[str]) -> str:
    """The student in a platform's name for a file; else what stands beside the assignment's name."""
    name = printable(name)
    for pattern in PLATFORMS:
        if match := re.match(pattern, name.replace("_LATE_", "_")):
            return match[1]
    name = re.sub(r"( ?\(\d+\)|-Copy\d+)$", "", name)
    titles = [*map(re.escape, assignments), r"hw\d+"] if assignments else []
    sides = re.split(rf"(?i)(?<![a-z])(?:{'|'.join(titles)})", name, maxsplit=1) if titles else [name]
    return next(filter(None, (side.strip(" _-") for side in sides)), name)


def read_cells(path: Path) -> list[Cell] | None:
    """A notebook's cells, or None if the file is no notebook. Outputs and other metadata are not trusted."""
    try:
        if path.stat().st_size > LARGEST_FILE:
            return None
        return [
            Cell(
                cell["cell_type"],
                printable("".join(cell["source"])),
                str(cell.get("metadata", {}).get("nbgrader", {}).get("grade_id", "")),
            )
            for cell in json.loads(path.read_bytes())["cells"]
        ]
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None


def week_of(cells: list[Cell] | None) -> str:
    """The assignment that a notebook is a copy of, such as "hw2"; empty if none."""
    return next((match[1] for cell in cells or [] if (match := re.match(r"(hw\d+)-", cell.name))), "")


def submission(student: str, files: dict[str, list[Cell] | None], week: str) -> Submission:
    """The one notebook of `week` among a student's files, given by name."""
    notebooks = {name: cells for name, cells in files.items() if cells is not None}
    own = {name: cells for name, cells in notebooks.items() if week_of(cells) == week}
    if len(set(map(tuple, own.values()))) == 1:
        return Submission(student, list(own), next(iter(own.values())))
    if own:
        return Submission(
            student, list(own), problem=f"There are {len(own)} different notebooks. Keep one, and run again."
        )
    if notebooks:
        return Submission(student, list(notebooks), problem=f"The notebook has no cell of {week}.")
    return Submission(student, list(files), problem="No file is a readable notebook.")


def with_work(copy: NotebookNode, cells: list[Cell]) -> NotebookNode:
    """The students' `copy`, with one student's answers and added cells. All other cells are the teacher's."""
    notebook = essence(copy)
    known = {cell.metadata.nbgrader.grade_id: cell for cell in notebook.cells}
    added, seen, latest = defaultdict(list), set(), next(iter(known))
    for kind, text, name in cells:
        if name in known and (name not in seen or known[name].metadata.nbgrader.locked):
            seen.add(latest := name)
            if known[name].metadata.nbgrader.solution:
                known[name].source = text
        elif kind == "code":  # also the second copy of an answer's cell
            added[latest].append(nbformat.v4.new_code_cell(text))
        else:
            added[latest].append(nbformat.v4.new_markdown_cell(text))
    notebook.cells = [each for name, cell in known.items() for each in (cell, *added[name])]
    return notebook
