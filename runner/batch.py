"""Execute several notebooks side by side, each in a kernel of its own, and save them."""

from __future__ import annotations

import copy
import os
import sys
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path

from joblib import cpu_count
from nbformat import NotebookNode
from tqdm import tqdm

from . import Failure
from .execution import Execution, Kernels
from .exercises import exercise_faults, handout_faults, is_step, restore_markers
from .handouts import handout_of
from .notebooks import PARAMETERS_TAG, has_tag, notebook_bytes
from .privacy import hide_folders
from .publishing import READY, empty_tables_folder, is_simulated, refuse_simulated
from .sources import source_of
from .written import write_results

# A long notebook that started last would leave the other cores idle.
SLOWEST_FIRST = {
    "quick": ("01", "05", "02", "04", "03", "06", "08", "07", "00"),
    "full": ("02", "03", "01", "04", "05", "06", "07", "08", "00"),
}
# A kernel takes half a gigabyte. In a full run each also has a worker a core, so two fill all gaps.
MOST_AT_ONCE = {"quick": 4, "full": 2}
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
BAR_FORMAT = "{percentage:3.0f}%|{bar:20}| {elapsed}{postfix}"  # cells differ too much to tell the time left


@dataclass
class Settings:
    """What the notebooks of one run have in common."""

    root: Path
    out: Path
    mode: str
    timeout: int
    at_once: int | None = None  # by default, as many as suit the computer
    check_exercises: bool = False  # a notebook with steps runs a second time, as its handout
    publish: bool = False  # the first failure stops them all
    allow_simulated: bool = False


def execute_all(notebooks: Mapping[Path, NotebookNode], settings: Settings) -> None:
    """Execute `notebooks`, with a line for each that ends, and report the failures at the end."""
    started = time.monotonic()
    at_once = min(settings.at_once or min(cpu_count(), MOST_AT_ONCE[settings.mode]), len(notebooks))
    kernels = Kernels(_variables(at_once, settings))
    order = sorted(notebooks, key=lambda path: _rank(path, settings.mode)) if at_once > 1 else notebooks
    n_cells = sum(len(notebook.cells) for notebook in notebooks.values()) * (1 + settings.check_exercises)
    bar = tqdm(total=n_cells, bar_format=BAR_FORMAT, file=sys.stdout, leave=False, disable=None)
    pool = ThreadPoolExecutor(at_once)
    failures = {}
    try:
        paths = {pool.submit(_execute, path, notebooks[path], settings, kernels, bar): path for path in order}
        for number, done in enumerate(as_completed(paths), 1):
            try:
                outcome = done.result()
            except Failure as failure:
                if settings.publish:
                    raise Failure(f"{failure}\nNothing was published.") from None
                outcome, failures[paths[done]] = "failed; the reason is at the end", str(failure)
            bar.write(f"[{number}/{len(paths)}] {paths[done].stem}: {outcome}", file=sys.stdout)
            sys.stdout.flush()
    finally:  # Ctrl-C reaches neither the other threads nor their kernels
        pool.shutdown(wait=False, cancel_futures=True)
        kernels.stop()
        pool.shutdown()
        bar.close()
    if failures:
        reasons = [failures[path] for path in sorted(failures)]
        raise Failure("\n\n".join([f"{len(failures)} of {len(notebooks)} notebooks failed.", *reasons]))
    print(f"All done in {time.monotonic() - started:.0f} s.")


def _execute(path: Path, notebook: NotebookNode, settings: Settings, kernels: Kernels, bar: tqdm) -> str:
    """Execute and save one notebook, and its handout if that is checked. Return a few words on it."""
    started = time.monotonic()
    handout = _handout_to_try(path, notebook) if settings.check_exercises else None
    variables = {}
    tables = empty_tables_folder(settings.out, path)
    if settings.publish and settings.mode == "full":
        variables["SPARSEBCI_PUBLISH_TO"] = str(tables)

    lesson = Execution(notebook, bar)
    lesson.run(kernels, settings.out, variables, settings.timeout)
    if settings.publish and not lesson.problem:
        lesson.notebook.metadata[READY] = True
    _save(lesson, settings.out / path.name, settings)
    if settings.publish and not settings.allow_simulated:
        refuse_simulated(path, lesson.notebook)
    if handout:
        _refuse(path.name, exercise_faults(lesson.notebook, lesson.places))
        blank, target = Execution(handout, bar), settings.out / "handouts" / f"{path.stem}_handout.ipynb"
        blank.run(kernels, settings.out, {}, settings.timeout)
        _save(blank, target, settings)
        _refuse(target.name, handout_faults(blank.notebook, blank.places))
    return f"{time.monotonic() - started:.0f} s" + (", simulated" if is_simulated(lesson.notebook) else "")


def _save(execution: Execution, target: Path, settings: Settings) -> None:
    """Save a notebook, with its figures in figures/ beside it. If it failed, say so afterwards."""
    notebook = execution.notebook
    notebook.metadata.sparsebci["figures"] = list(execution.figures)
    hide_folders(notebook, settings.root, settings.out)
    figures = {target.parent / "figures" / name: picture for name, picture in execution.figures.items()}
    write_results({**figures, target: notebook_bytes(notebook)})
    if execution.problem:
        raise Failure(f"{target.name} failed in {execution.problem}\nSee {target}")


def _refuse(name: str, faults: list[str]) -> None:
    if faults:
        raise Failure("\n".join(f"{name}, {fault}" for fault in faults))


def _handout_to_try(path: Path, notebook: NotebookNode) -> NotebookNode | None:
    """The handout of a notebook with steps, set for a quick run with still pictures."""
    if not any(map(is_step, notebook.cells)):
        return None
    marked = copy.deepcopy(notebook)
    restore_markers(marked, source_of(path), path.name)
    handout = handout_of(marked)
    position = next(at for at, cell in enumerate(handout.cells) if has_tag(cell, "parameters"))
    parameters = next(cell for cell in marked.cells if has_tag(cell, PARAMETERS_TAG))
    parameters.source += '\nmode = "quick"\ninteractive = False'
    handout.cells.insert(position + 1, parameters)
    handout.metadata["sparsebci"] = {"mode": "quick"}
    return handout


def _rank(path: Path, mode: str) -> int:
    number, order = path.name[:2], SLOWEST_FIRST[mode]
    return order.index(number) if number in order else len(order)


def _variables(at_once: int, settings: Settings) -> dict[str, str]:
    """The kernels' environment, where the user has set none. Most of it shares out the cores."""
    variables = dict.fromkeys(THREAD_LIMITS, "1") if at_once > 1 else {}
    if settings.mode == "full" or settings.publish:
        variables["SPARSEBCI_SLIDES"] = "1"  # figures at slide size take twice the time
    if settings.mode == "quick" and at_once > 1:  # a worker takes longer to start than a quick subject needs
        variables["LOKY_MAX_CPU_COUNT"] = str(max(1, cpu_count() // at_once))
    return {name: os.environ.get(name, value) for name, value in variables.items()}
