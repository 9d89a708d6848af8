"""One function a command, each called inside the project's environment."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from . import Failure
from .batch import execute_all
from .exercises import write_student_copy
from .notebooks import find_notebooks, parameter_value, read_notebook, with_parameters
from .pages import write_pages
from .processes import LAB, hand_over, own_kernel_first
from .publishing import publish, refuse_simulated
from .recordings import OPEN_DATA_SETS, download, offer_download

CELL_SECONDS = {"quick": 600, "full": 24 * 3600}


def run(options: Namespace, root: Path) -> None:
    """Execute the notebooks and make pages of them; or, with still pictures, publish them."""
    out = (options.out or root / "results").resolve()
    paths = _execute_all(options, root, out, interactive=False if options.publish else "frames")
    index = write_pages(root, out, out)
    print(f"Executed notebooks: {out}\nFigures: {out / 'figures'}\nRead them in a browser: {index.as_uri()}")
    if options.publish:
        publish(root, paths, out, allow_simulated=options.allow_simulated)
        print("Published to notebooks/, figures/ and docs/verdicts.md.")


def site(options: Namespace, root: Path) -> None:
    """Make the same pages as `run`, with the executed notebooks kept apart from them."""
    out = (options.out or root / "results" / "site").resolve()
    _execute_all(options, root, out / "executed", interactive="frames")
    print(f"The site is in {out}\nOpen {write_pages(root, out / 'executed', out).as_uri()}")


def student(options: Namespace, root: Path) -> None:
    """Copy the notebooks without their solutions."""
    for path in find_notebooks(root):
        target = options.folder.resolve() / path.name
        print(f"Wrote {target}" if write_student_copy(path, target) else f"Kept the existing {target}")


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
    notice = ""
    if options.download is not None:
        notice = download(options.download or OPEN_DATA_SETS)
    elif parameters.get("dataset", "auto") == "auto" and not parameters.get("files"):
        notice = offer_download(root)
    if notice:
        print(notice, flush=True)
    if not os.environ.get("SPARSEBCI_RESULTS_CACHE"):
        os.environ["SPARSEBCI_RESULTS_CACHE"] = str(root / "results" / "cache")
    if options.scheduler:
        os.environ["SPARSEBCI_SCHEDULER"] = options.scheduler

    def publishable(path: Path, executed: Any) -> None:
        if not options.allow_simulated:
            refuse_simulated(path, executed)  # now, rather than after every other notebook

    try:
        execute_all(
            notebooks,
            out,
            mode=parameters["mode"],
            at_once=options.at_once or (1 if "n_jobs" in parameters else None),  # a limit on cores holds
            required=publishable if options.publish else None,
            timeout=options.timeout or CELL_SECONDS[parameters["mode"]],
            check_exercises=options.check_exercises,
        )
    except Failure as failure:
        raise Failure(f"{failure}\nNothing was published." if options.publish else failure) from None
    if notice:  # by now it has scrolled away
        print(notice)
    return paths


def _is_users_own(path: Path) -> bool:
    return path.exists() and "papermill" not in read_notebook(path).metadata
