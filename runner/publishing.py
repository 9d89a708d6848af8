"""Copy a run's outputs, and nothing else of it, into the committed notebooks."""

from __future__ import annotations

import contextlib
import os
import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from sparsebci._files import write_atomically

from . import Failure
from .environment import PATH_VARIABLES
from .notebooks import code_cells, data_source, find_notebooks, note, outputs, read_notebook, write_notebook

TABLES = "tables"  # in the folder of results
WIDGET = "application/vnd.jupyter.widget-view+json"


def is_simulated(notebook: NotebookNode) -> bool:
    """Whether its study ran on the simulator."""
    return any(note(output, "simulated") for output in outputs(notebook))


def refuse_simulated(path: Path, executed: NotebookNode) -> None:
    """Stop if simulated outputs would replace those of real recordings in `path`."""
    committed = read_notebook(path)
    if is_simulated(executed) and data_source(committed) and not is_simulated(committed):
        raise Failure(
            f"{path.name} shows real recordings, and this run was simulated. "
            "Set SPARSEBCI_DATA, or add --download or --allow-simulated."
        )


def publish(root: Path, paths: Sequence[Path], results: Path, *, allow_simulated: bool = False) -> None:
    """Refresh `paths`, their figures and result tables, and the verdicts, from the copies in `results`.

    The notebooks are read again now, so text edited during the run is kept. All that can fail comes
    before the first write.
    """
    from .verdicts import verdicts_csv, verdicts_figure, verdicts_page  # too slow for every other command

    notebooks = {path: read_notebook(path) for path in find_notebooks(root)}
    earlier: set[str] = set()
    figures: dict[str, bytes] = {}
    for path in paths:
        executed = read_notebook(results / path.name)
        if not allow_simulated:
            refuse_simulated(path, executed)
        earlier |= set(_figures(notebooks[path]))
        _take_outputs(notebooks[path], executed, path.name, _machine_paths(root, results))
        figures |= {name: (results / "figures" / name).read_bytes() for name in _figures(executed)}
    documents = {"verdicts.md": verdicts_page(notebooks), "verdicts.csv": verdicts_csv(notebooks)}
    if summary := verdicts_figure(notebooks):
        figures["verdicts.png"] = summary

    for path in paths:
        write_notebook(path, notebooks[path])
    for name, content in figures.items():
        write_atomically(root / "figures" / name, content)
    for name in earlier.difference(*map(_figures, notebooks.values())):
        (root / "figures" / Path(name).name).unlink(missing_ok=True)
    for name, text in documents.items():
        write_atomically(root / "docs" / name, text.encode())
    _copy_tables(results / TABLES, root / "lib" / "sparsebci" / "course")


@contextlib.contextmanager
def collecting_tables(results: Path) -> Iterator[None]:
    """While this lasts, the notebooks of a full run leave their result tables for `publish`."""
    for stale in (results / TABLES).glob("*/published/*.json.gz"):
        stale.unlink()
    os.environ["SPARSEBCI_PUBLISH_TO"] = str(results / TABLES)
    try:
        yield
    finally:
        del os.environ["SPARSEBCI_PUBLISH_TO"]


def _copy_tables(fresh: Path, course: Path) -> None:
    """Each lesson that has new tables keeps those alone."""
    tables = {table.relative_to(fresh) for table in fresh.glob("*/published/*.json.gz")}
    for table in tables:
        write_atomically(course / table, (fresh / table).read_bytes())
    for folder in {table.parent for table in tables}:
        for old in (course / folder).glob("*.json.gz"):
            if old.relative_to(course) not in tables:
                old.unlink()


def _figures(notebook: NotebookNode) -> list[str]:
    return notebook.metadata.get("sparsebci", {}).get("figures", [])


def _take_outputs(notebook: NotebookNode, executed: NotebookNode, name: str, paths: dict[str, str]) -> None:
    cells, done = code_cells(notebook), code_cells(executed)
    if [cell.source for cell in cells] != [cell.source for cell in done]:
        raise Failure(f"The code of {name} changed during the run. Nothing was published; publish again.")
    for count, (cell, result) in enumerate(zip(cells, done, strict=True), 1):
        cell.execution_count = count
        cell.outputs = [
            nbformat.from_dict(_portable(output, paths))
            for output in result.outputs
            if output.get("name") != "stderr"
        ]
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = count
        cell.metadata.pop("execution", None)
    notebook.metadata.pop("widgets", None)
    notebook.metadata["sparsebci"] = executed.metadata.sparsebci


def _machine_paths(root: Path, results: Path) -> dict[str, str]:
    """This machine's folders, longest first, and what stands in for each."""
    names = {str(Path.home()): "~", tempfile.gettempdir(): "TMPDIR", sys.prefix: "PYTHON_PREFIX"}
    names |= {str(results): "results", str(root): "."}
    names |= {os.environ[name]: name for name in PATH_VARIABLES if os.environ.get(name)}
    return {path: names[path] for path in sorted(names, key=len, reverse=True) if Path(path).name}


def _portable(value: Any, paths: dict[str, str]) -> Any:
    """An output, or any part of one, without widgets and with the machine's folders replaced."""
    if isinstance(value, dict):
        return {
            key: each if key == "image/png" and isinstance(each, str) else _portable(each, paths)
            for key, each in value.items()
            if key != WIDGET
        }
    if isinstance(value, list):
        return [_portable(each, paths) for each in value]
    if isinstance(value, str):
        for path, name in paths.items():
            value = re.sub(rf"(?<![\w.]){re.escape(path)}(?![\w-])", name, value)
    return value
