"""Gather the notebooks' claims and deviations on one Markdown page."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path

from nbformat import NotebookNode

from .notebooks import has_tag, note, outputs, title

INTRODUCTION = """\
# Verdicts and deviations

`./run_all.sh --publish` writes this page from the notebooks' outputs; to change it, change a notebook.

A claim holds if our whole 95% interval meets its condition, and does not hold if none of it does. Otherwise,
and always on simulated data, it can't be judged. A verdict is about the data named beside it, which need not
be the paper's own."""


def verdicts_page(notebooks: Mapping[Path, NotebookNode]) -> str:
    """The text of docs/verdicts.md."""
    parts = [INTRODUCTION]
    for path, notebook in notebooks.items():
        claims = [claim for output in outputs(notebook) for claim in note(output, "claims") or []]
        deviations = [cell.source for cell in notebook.cells if has_tag(cell, "deviations")]
        if claims or deviations:
            parts += [f"## {title(notebook)}", f"Notebook: [{path.stem}](../notebooks/{path.name})."]
        if claims:
            if mode := notebook.metadata.get("sparsebci", {}).get("mode"):
                parts[-1] += f" From a {mode} run."
            tally = Counter(claim["verdict"] for claim in claims).most_common()
            parts[-1] += f" Verdicts: {', '.join(f'{verdict} ({count})' for verdict, count in tally)}."
            parts.append(_table(claims))
        parts += [_moved_to_docs(text, path.name) for text in deviations]
    return "\n\n".join(parts) + "\n"


def _table(claims: list[dict[str, str]]) -> str:
    # A saved notebook sorts its keys, so the order of the columns is restored here.
    order = ["claim", "paper", "ours", "holds", "data", "verdict"]
    columns = sorted(claims[0], key=lambda key: [*order, key.split()[0]].index(key.split()[0]))
    rows = [_row(claim.get(column, "") for column in columns) for claim in claims]
    return "\n".join([_row(columns), _row("---" for _ in columns), *rows])


def _row(cells: Iterable[str]) -> str:
    texts = (re.sub(r"([\\|*_`<$])", r"\\\1", " ".join(str(cell).split())) for cell in cells)
    return f"| {' | '.join(texts)} |"


def _moved_to_docs(markdown: str, name: str) -> str:
    """A cell's text one heading level down, with links that work from docs/."""
    markdown = re.sub(r"(?m)^(#+ )", r"#\1", markdown.strip()).replace("](#", f"]({name}#")
    return re.sub(r"\]\((?=[\w-]+\.ipynb)", "](../notebooks/", markdown)
