"""Have nbgrader mark one notebook, in a course folder of its own and within limits of time and memory."""

from __future__ import annotations

import contextlib
import logging
import shutil
import subprocess
import tempfile
import threading
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment
from nbgrader.converters.base import NbGraderException
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import Execute, SaveAutoGrades

from .batch import THREAD_LIMITS
from .execution import QUIET_SHUTDOWN, RARE_COLLECTIONS, Kernels
from .notebooks import read_notebook, write_notebook

CELLS_IN_TIME = 5  # a whole notebook may take as long as so many cells
MOST_MEMORY = 2_000_000_000  # bytes
MOST_OUTPUT = 3_000_000  # characters in one cell, pictures included
STUDENT = "student"  # real names may hold anything, so they stay out of paths
_LOG = logging.Logger("nbgrader", logging.CRITICAL)  # what went wrong goes into the student's row


class _LimitedExecute(Execute):
    """nbgrader's step that runs a notebook. It drops a flood of output, and notes why a run went wrong."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.problems: list[str] = []
        self.printed: dict[int, int] = {}

    def preprocess(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().preprocess(*arguments, **options)
        except CellTimeoutError:
            self.problems.append(f"A cell took over {self.timeout} s, and could not be stopped alone.")
            raise
        except DeadKernelError:
            self.problems.append("The kernel died.")
            raise

    def output(self, outs: list[NotebookNode], msg: Any, display_id: Any, cell_index: int) -> Any:
        size = len(str(msg["content"]))
        self.printed[cell_index] = self.printed.get(cell_index, 0) + size
        if self.printed[cell_index] > MOST_OUTPUT:
            self.problems.append("A cell's output was too large, and was cut.")
            # nbgrader gives full marks for a test that shows neither an error nor its points.
            if msg["msg_type"] != "error" and (msg["msg_type"] != "execute_result" or size > MOST_OUTPUT):
                return None
        return super().output(outs, msg, display_id, cell_index)

    def on_cell_executed(self, **details: Any) -> None:
        if details["execute_reply"]["content"].get("ename") == self.error_on_timeout["ename"]:
            self.problems.append(f"A cell was stopped after {self.timeout} s.")
        super().on_cell_executed(**details)


def prepare_course(folder: Path, name: str, teachers: NotebookNode) -> NotebookNode:
    """Make `folder` an nbgrader course with one assignment. Return the students' copy."""
    write_notebook(folder / "source" / name / f"{name}.ipynb", teachers)
    GenerateAssignment(CourseDirectory(root=str(folder), assignment_id=name), log=_LOG).start()
    return read_notebook(folder / "release" / name / f"{name}.ipynb")


def autograde(
    course: Path, name: str, notebook: NotebookNode, seconds: int
) -> tuple[NotebookNode, dict[str, float | None], list[str]]:
    """The executed notebook, the points of each graded cell, and what went wrong.

    A written answer has None for its points, unless it is blank. A cell may take `seconds`.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        shutil.copy(course / "gradebook.db", scratch)
        write_notebook(Path(scratch, "submitted", STUDENT, name, f"{name}.ipynb"), notebook)
        Path(scratch, "work").mkdir()
        kernels = Kernels(dict.fromkeys(THREAD_LIMITS, "1") | {"IPYTHONDIR": scratch}, at_once=1)
        silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        execute = _LimitedExecute(
            kernel_manager_class=kernels.manager(Path(scratch, "work"), {}, **silent),
            extra_arguments=[*QUIET_SHUTDOWN, RARE_COLLECTIONS],
            timeout=seconds,
            shutdown_kernel="immediate",
            log=_LOG,
        )
        folders = CourseDirectory(root=scratch, assignment_id=name, student_id=STUDENT)
        converter = Autograde(folders, log=_LOG, autograde_preprocessors=[execute, SaveAutoGrades])
        try:
            with _watched(kernels, CELLS_IN_TIME * seconds, execute.problems), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Object of type .* not in session")  # nbgrader's own
                converter.start()
        except NbGraderException:
            problems = execute.problems or ["nbgrader could not run the notebook. Try again."]
            return notebook, {}, [*dict.fromkeys(problems), "No test counts."]
        with Gradebook(folders.db_url) as gradebook:
            grades = gradebook.find_submission_notebook(name, name, STUDENT).grades
            points = {grade.name: grade.auto_score for grade in grades}
        executed = read_notebook(Path(scratch, "autograded", STUDENT, name, f"{name}.ipynb"))
        return executed, points, list(dict.fromkeys(execute.problems))


@contextlib.contextmanager
def _watched(kernels: Kernels, seconds: float, problems: list[str]) -> Iterator[None]:
    """While this lasts, kill a kernel that takes too long or too much memory, and add why to `problems`."""
    done = threading.Event()

    def watch() -> None:
        started = time.monotonic()
        while not done.wait(0.2):
            if not kernels.processes:
                started = time.monotonic()
                continue
            with contextlib.suppress(psutil.Error):
                kernel = psutil.Process(kernels.processes[0].pid)
                family = [kernel, *kernel.children(recursive=True)]
                if time.monotonic() - started > seconds:
                    problems.append(f"The notebook was stopped after {seconds} s.")
                elif sum(each.memory_info().rss for each in family) > MOST_MEMORY:
                    problems.append(f"The notebook took over {MOST_MEMORY / 1e9:g} GB of memory.")
                else:
                    continue
                for each in family:
                    each.kill()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()
        kernels.stop()
