"""Mark a folder of handed-in notebooks with nbgrader, and write the marks and each student's feedback."""

from __future__ import annotations

import hashlib
import json
import re
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import Template
from joblib import Parallel, cpu_count, delayed
from nbformat import NotebookNode
from tqdm import tqdm

from sparsebci._files import write_atomically

from . import Failure
from .autograding import autograde, prepare_course
from .homework import assignment, find_assignments, is_written, marking_guide, new_seed
from .marks import Row, number, read_marks, teachers_entries, write_marks
from .submissions import Submission, files_by_student, printable, read_cells, submission, week_of, with_work

FORMAT = 1  # of record.json, which holds the seed and what each run computed
MOST_AT_ONCE = 4
LONGEST_TEXT = 5000  # characters of one output on a page of feedback
FEEDBACK = Path(__file__).with_name("templates") / "feedback.html.j2"
Result = dict[str, Any]


def grade(
    root: Path,
    folder: Path,
    out: Path,
    *,
    seconds: int,
    only: Sequence[str] = (),
    seed: int | None = None,
    at_once: int | None = None,
) -> list[Row]:
    """Mark the notebooks in `folder`, which is only read, into `out`. Return the rows of marks.csv."""
    if out.is_relative_to(folder):
        raise Failure(f"{out} is inside the folder of handed-in files. Choose another --out.")
    source, submissions = _collect(root, folder, only)
    read_marks(out / "marks.csv")  # if it is damaged, say so before the long part
    record = _read_record(out / "record.json", source.stem)
    record["seed"] = record["seed"] if seed is None else seed
    teachers = assignment(source, record["seed"])
    try:
        _mark(submissions, source.stem, teachers, record["results"], seconds, at_once)
    finally:  # an interrupted run resumes
        write_atomically(out / "record.json", json.dumps(record).encode())

    rows, template = read_marks(out / "marks.csv"), Template(FEEDBACK.read_text("utf-8"), autoescape=True)
    most = _most_points(teachers)
    for each in submissions:
        result, earlier = record["results"][each.student], record["rows"].get(each.student, {})
        row, record["rows"][each.student] = _row(each, result, most, rows.get(each.student, {}), earlier)
        rows[each.student] = row
        page = template.render(assignment=source.stem, row=row, most=most, cells=result["cells"])
        write_atomically(out / record["rows"][each.student]["feedback"], page.encode())
    write_marks(
        out / "marks.csv", [rows[name] for name in sorted(rows, key=str.casefold)], ["student", "file"]
    )
    write_atomically(out / "record.json", json.dumps(record).encode())
    write_atomically(out / "marking_guide.md", f"# {source.stem}\n\n{marking_guide(teachers)}\n".encode())
    return list(rows.values())


def _collect(root: Path, folder: Path, only: Sequence[str]) -> tuple[Path, list[Submission]]:
    """The assignment that most notebooks are of, unless `only` names it, and what each student handed in."""
    if not folder.is_dir():
        raise Failure(f"{folder} is not a folder. If it is a zip file, unpack it first.")
    sources = {path.stem.partition("_")[0]: path for path in find_assignments(root, only)}
    files = {
        student: {printable(path.relative_to(folder).as_posix()): read_cells(path) for path in paths}
        for student, paths in files_by_student(folder, [path.stem for path in find_assignments(root)]).items()
    }
    weeks = Counter(week_of(cells) for own in files.values() for cells in own.values())
    week = max(sources, key=weeks.__getitem__)
    if not weeks[week]:
        raise Failure(f"No file in {folder} is a copy of {' or '.join(sources)}. `homework` writes those.")
    return sources[week], [submission(student, own, week) for student, own in files.items()]


def _read_record(path: Path, name: str) -> dict[str, Any]:
    if not path.exists():
        return {"format": FORMAT, "assignment": name, "seed": new_seed(), "results": {}, "rows": {}}
    try:
        record = json.loads(path.read_bytes())
        version, marked = record["format"], record["assignment"]
    except (ValueError, KeyError, TypeError):
        raise Failure(
            f"{path} is damaged. Delete it; your written marks and comments will be kept."
        ) from None
    if version != FORMAT:
        raise Failure(f"{path} is from a later version of sparsebci. Update, or choose another --out.")
    if marked != name:
        raise Failure(f"{path.parent} holds the marks of {marked}, not {name}. Choose another --out.")
    return record


def _mark(
    submissions: list[Submission],
    name: str,
    teachers: NotebookNode,
    results: dict[str, Result],
    seconds: int,
    at_once: int | None,
) -> None:
    """Bring `results` up to date. Unchanged work is run again only if it had a problem."""
    tests = [cell.source for cell in teachers.cells]
    keys = {each.student: _digest([tests, each.cells]) for each in submissions}
    done = {student for student, result in results.items() if result["key"] == keys.get(student)}
    waiting = []
    for each in submissions:
        if each.problem:
            results[each.student] = {"points": {}, "cells": [], "problem": each.problem, "key": ""}
        elif each.student not in done or results[each.student]["problem"]:
            waiting.append(each)
    if not waiting:
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as course:
        copy = prepare_course(Path(course), name, teachers)
        n_jobs = min(at_once or min(cpu_count(), MOST_AT_ONCE), len(waiting))
        jobs = (delayed(_mark_one)(Path(course), name, copy, each, seconds) for each in waiting)
        marked = Parallel(n_jobs, return_as="generator_unordered", batch_size=1)(jobs)
        for student, result in tqdm(marked, f"Marking {name}", len(waiting), unit="student"):
            results[student] = result | {"key": keys[student]}


def _mark_one(
    course: Path, name: str, copy: NotebookNode, work: Submission, seconds: int
) -> tuple[str, Result]:
    executed, points, problems = autograde(course, name, with_work(copy, work.cells), seconds)
    cells = [shown for cell in executed.cells if (shown := _shown(cell))]
    points = {_part(cell): each for cell, each in points.items()}
    return work.student, {"points": points, "cells": cells, "problem": " ".join(problems)}


def _shown(cell: NotebookNode) -> dict[str, Any] | None:
    """What the feedback shows of a cell: the student's text, and what it or a test printed. Never a test."""
    roles = cell.metadata.get("nbgrader", {})
    is_test = roles.get("grade") and not roles["solution"]
    outputs = cell.get("outputs", [])
    errors = [f"{each.ename}: {each.evalue}\n" for each in outputs if each.output_type == "error"]
    if roles.get("locked") and not is_test and not errors:
        return None
    printed = [each.get("text", "") for each in outputs]
    if not is_test:
        printed += [
            each.data.get("text/plain", "") for each in outputs if each.output_type == "execute_result"
        ]
    return {
        "part": _part(roles["grade_id"]) if roles.get("grade") else "",
        "kind": cell.cell_type,
        "source": "" if is_test else cell.source[: 4 * LONGEST_TEXT],
        "printed": "".join(printed)[:LONGEST_TEXT] + "".join(errors)[:LONGEST_TEXT],
        "pictures": [each.data["image/png"] for each in outputs if "image/png" in each.get("data", {})],
    }


def _most_points(teachers: NotebookNode) -> dict[str, float]:
    """What each part is worth. The part that the teacher marks is called "written"."""
    graded = [cell for cell in teachers.cells if cell.metadata.nbgrader["grade"]]
    if [_part(cell.id) for cell in graded if is_written(cell)] != ["written"]:
        raise Failure('An assignment needs exactly one cell to mark by hand, with the grade_id "written".')
    return {_part(cell.id): cell.metadata.nbgrader["points"] for cell in graded}


def _row(work: Submission, result: Result, most: dict[str, float], row: Row, earlier: Row) -> tuple[Row, Row]:
    """A student's row with all that the teacher entered in `row`, and the same row without that."""
    # After a crash nbgrader gives no points at all, but the sentences can still be read.
    points = dict.fromkeys(most, 0) | {"written": None if result["cells"] else 0} | result["points"]
    file_name = re.sub(r"[^\w-]+", "_", work.student)[:50].strip("_")
    computed = {
        "student": work.student,
        **{part: "" if points[part] is None else f"{points[part]:g}" for part in most},
        "total": "",
        "comment": "",
        "problem": result["problem"],
        "file": ", ".join(work.files),
        "feedback": f"feedback/{file_name}_{_digest(work.student)[:6]}.html",
    }
    entries = teachers_entries(
        row, earlier, [name for name in computed if name not in ("written", "comment")]
    )
    marks = [number((computed | entries)[part]) for part in most]
    if None not in marks:
        computed["total"] = f"{sum(filter(None, marks)):g}"
    for part, mark in zip(most, marks, strict=True):
        if part in entries and (mark is None or not 0 <= mark <= most[part]):
            computed["problem"] += f" Your mark for {part} is not a number from 0 to {most[part]:g}."
            computed["problem"], computed["total"] = computed["problem"].strip(), ""
    return dict.fromkeys(computed, "") | dict.fromkeys(row, "") | computed | entries, computed


def _part(grade_id: str) -> str:
    return grade_id.partition("-")[2]


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()
