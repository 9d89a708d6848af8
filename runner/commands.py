"""One function a command, each called inside the project's environment."""

from __future__ import annotations

import contextlib
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from . import Failure
from .batch import execute_all, kernels_for
from .handouts import write_handouts
from .notebooks import find_notebooks, parameter_value, read_notebook, with_parameters
from .pages import write_pages
from .processes import LAB, hand_over, own_kernel_first
from .publishing import collecting_tables, publish, refuse_simulated
from .recordings import OPEN_DATA_SETS, download, offer_download
from .reference import write_reference
from .slides import write_decks
from .sources import record_sources, write_notebooks

CELL_SECONDS = {"quick": 600, "full": 24 * 3600}


def run(options: Namespace, root: Path) -> None:
    """Execute the notebooks and make pages of them; or, with still pictures, publish them."""
    out = (options.out or root / "results").resolve()
    with collecting_tables(out) if options.publish and not options.quick else contextlib.nullcontext():
        paths = _execute_all(options, root, out, interactive=False if options.publish else "frames")
    index = write_pages(root, out, out)
    print(f"Executed notebooks: {out}\nFigures: {out / 'figures'}\nRead them in a browser: {index.as_uri()}")
    if options.publish:
        publish(root, paths, out, allow_simulated=options.allow_simulated)
        print("Published to notebooks/, figures/, docs/ and the package's result tables.")


def site(options: Namespace, root: Path) -> None:
    """Make the pages of `run` and the API reference, with the executed notebooks kept apart from them."""
    out = (options.out or root / "results" / "site").resolve()
    _execute_all(options, root, out / "executed", interactive="frames")
    index = write_pages(root, out / "executed", out, reference=write_reference(out))
    print(f"The site is in {out}\nOpen {index.as_uri()}")


def slides(options: Namespace, root: Path) -> None:
    """Make the decks, from a fresh run or an earlier one."""
    out = (options.out or root / "results" / "slides").resolve()
    if not options.executed:
        _execute_all(options, root, out / "executed", interactive="frames")
    decks = write_decks(root, options.executed or out / "executed", out, options.only)
    print(f"The slides are in {out}\nOpen {(out / 'slides.html').as_uri()}")
    if options.check:
        _check_decks(decks, out / "pictures")


def _check_decks(decks: list[Path], pictures: Path) -> None:
    if not find_spec("playwright"):
        raise Failure("--check needs Playwright. Run: pip install playwright")
    from .chromium import new_page
    from .slide_check import deck_faults

    with new_page() as page:
        faults = [fault for deck in decks for fault in deck_faults(page, deck, pictures)]
    print(f"A picture of each slide is in {pictures}")
    if faults:
        raise Failure("\n".join(["Some slides need work.", *faults]))


def notebooks(options: Namespace, root: Path) -> None:
    """Make the notebooks from their sources."""
    changed = write_notebooks(root, options.only, overwrite=options.overwrite)
    print("\n".join(f"Wrote {path}" for path in changed) or "The notebooks match their sources.")


def student(options: Namespace, root: Path) -> None:
    """Write the handouts, or the sources that they are made from."""
    if options.record:
        print(f"Recorded the notebooks in {record_sources(root)}")
    else:
        write_handouts(root, options.folder.resolve(), keep_edits=options.keep_edits)


def homework(options: Namespace, root: Path) -> None:
    """Write the students' copies of the assignments, or the teacher's."""
    _require_nbgrader()
    from .homework import new_seed, write_copies, write_course

    folder = options.folder.resolve()
    if not options.nbgrader:
        write_copies(root, folder, options.only)
    elif folder == root / "student":
        raise Failure("These hold the solutions, so they can't go to student/. Name your course's folder.")
    else:
        write_course(root, folder, new_seed() if options.seed is None else options.seed, options.only)


def grade(options: Namespace, root: Path) -> None:
    """Mark the handed-in notebooks."""
    _require_nbgrader()
    from . import grading

    os.environ.update(own_kernel_first())  # nbgrader calls the command alembic
    folder = options.folder.resolve()
    out = (options.out or folder.with_name(f"{folder.name}_marks")).resolve()
    settings = {"only": options.only, "seed": options.seed, "at_once": options.at_once}
    rows = grading.grade(root, folder, out, seconds=options.timeout, **settings)
    problems, open_rows = (
        sum(bool(row.get("problem")) for row in rows),
        sum(not row.get("total") for row in rows),
    )
    print(f"Students: {len(rows)}. With a problem: {problems}. Waiting for your mark: {open_rows}.")
    print(f"Marks: {out / 'marks.csv'}\nFeedback: {out / 'feedback'}")
    if open_rows:
        print(f"Fill in the column 'written' by {out / 'marking_guide.md'}, then run this again.")


def _require_nbgrader() -> None:
    if not find_spec("nbgrader"):
        raise Failure('Homework needs nbgrader. In the checkout, run: pip install ".[grading]"')


def animation(options: Namespace, root: Path) -> None:
    """Record figures/speller.gif and figures/explorer.gif."""
    if not find_spec("playwright"):
        raise Failure("The animation needs Playwright. Run: pip install playwright")
    from .animation import published_explorer, published_speller, record

    record(published_speller(), root / "figures" / "speller.gif")
    record(published_explorer(), root / "figures" / "explorer.gif")
    print(f"Recorded speller.gif and explorer.gif in {root / 'figures'}")


def setup(options: Namespace, root: Path) -> None:
    """Getting here was the work."""
    print(f"The environment is ready. Its Python is {sys.executable}")


def lab(options: Namespace, root: Path) -> int:
    """Open JupyterLab on the checkout."""
    if notice := offer_download(root):
        print(notice)
    os.environ.update(own_kernel_first())
    start = [f"--ServerApp.root_dir={root}", "--LabApp.default_url=/lab/tree/notebooks"]
    return hand_over([*LAB, *start, *options.rest])


def test(options: Namespace, root: Path) -> int:
    """Run pytest from the checkout, on up to four cores unless its arguments say otherwise."""
    arguments = [_anchored(argument) for argument in options.rest]
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    os.chdir(root)
    parallel = ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"]
    return hand_over([sys.executable, "-m", "pytest", *parallel, *arguments])


def _anchored(argument: str) -> str:
    """A test file named from the caller's directory, as an absolute path; anything else unchanged."""
    path = argument.partition("::")[0]
    is_path = (os.sep in path or path.endswith(".py")) and os.path.exists(path)
    return os.path.abspath(path) + argument[len(path) :] if is_path else argument


def _parameters(options: Namespace, interactive: bool | str) -> dict[str, Any]:
    full = options.full or (options.publish and not options.quick)
    parameters = {"mode": "full" if full else "quick", "interactive": interactive}
    if options.dataset:
        parameters["dataset"] = options.dataset
    parameters |= {name: parameter_value(name, text) for name, text in options.parameters}
    if parameters["mode"] not in tuple(CELL_SECONDS):
        raise Failure(f"mode is {parameters['mode']!r}. Choose quick or full.")
    if options.publish and parameters["interactive"] is not False:
        raise Failure("Published notebooks hold still pictures. Leave out -p interactive.")
    return parameters


def _execute_all(options: Namespace, root: Path, out: Path, interactive: bool | str) -> list[Path]:
    paths = find_notebooks(root, options.only)
    if out in (root, root / "notebooks") or any(_is_users_own(out / path.name) for path in paths):
        raise Failure(f"Results in {out} would replace files that are not results. Choose another --out.")
    parameters = _parameters(options, interactive)
    notebooks = {path: with_parameters(path, parameters) for path in paths}
    mode = parameters["mode"]
    at_once = options.at_once or (1 if "n_jobs" in parameters else None)  # a limit on cores holds
    _tell_the_kernels(options, root)
    with kernels_for(len(paths), mode, at_once) as kernels:  # they get ready while we look for data
        if notice := _get_data(options, root, parameters):
            print(notice, flush=True)
        try:
            execute_all(
                notebooks,
                out,
                kernels,
                mode=mode,
                required=_publishing_check(options),
                timeout=options.timeout or CELL_SECONDS[mode],
                check_exercises=options.check_exercises,
            )
        except Failure as failure:
            raise Failure(f"{failure}\nNothing was published." if options.publish else failure) from None
    if notice:  # by now it has scrolled away
        print(notice)
    return paths


def _get_data(options: Namespace, root: Path, parameters: dict[str, Any]) -> str:
    """Download what was asked for, or offer to. Return a notice of what is missing, or nothing."""
    if options.download is not None:
        return download(options.download or OPEN_DATA_SETS)
    if parameters.get("dataset", "auto") == "auto" and not parameters.get("files"):
        return offer_download(root)
    return ""


def _tell_the_kernels(options: Namespace, root: Path) -> None:
    if not os.environ.get("SPARSEBCI_RESULTS_CACHE"):
        os.environ["SPARSEBCI_RESULTS_CACHE"] = str(root / "results" / "cache")
    if options.scheduler:
        os.environ["SPARSEBCI_SCHEDULER"] = options.scheduler


def _publishing_check(options: Namespace) -> Callable[[Path, Any], None] | None:
    """What each notebook must pass as soon as it ends, so that a run that can't be published stops early."""
    if not options.publish:
        return None
    return (lambda path, executed: None) if options.allow_simulated else refuse_simulated


def _is_users_own(path: Path) -> bool:
    return path.exists() and "papermill" not in read_notebook(path).metadata
