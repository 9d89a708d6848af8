"""Gather the notebooks' verdicts and deviations: as a table, on one Markdown page, and in one figure."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from nbformat import NotebookNode

from sparsebci.course.published import PREFIX
from sparsebci.evaluation.verdicts import COLUMNS
from sparsebci.plots.style import to_png
from sparsebci.plots.verdicts import by_asker, plot_verdicts

from .notebooks import has_tag, note, outputs, title

TEMPLATE = Path(__file__).with_name("templates") / "verdicts.md"
NUMBERS = [
    "effect",
    "low",
    "high",
    "printed",
    "bound",
    "kept",
    "kept_low",
    "kept_high",
    "printed_kept",
    "headroom",
    "at_most",
]
NOT_GIVEN = {"at_most": None, "control": None, "beside": ()}  # by a notebook that an earlier version ran
Notebooks = Mapping[Path, NotebookNode]


def gather(notebooks: Notebooks) -> pd.DataFrame:
    """The rows that each notebook's `findings` or `verdicts` carry. Of a quick run, the published ones."""
    lines = []
    for path, notebook in notebooks.items():
        shown = [row for output in outputs(notebook) for row in note(output, "verdicts") or []]
        kept = [row for row in shown if row["source"].startswith(PREFIX)] or shown
        author = title(notebook).rpartition("· ")[2].partition(":")[0]
        lines += [
            {"notebook": path.stem, "author": author, **NOT_GIVEN, **row}
            for row in {row["claim"]: row for row in kept}.values()
        ]
    table = pd.DataFrame(lines, columns=None if lines else list({"notebook", *COLUMNS, *NUMBERS}))
    return table.astype(dict.fromkeys(NUMBERS, float))


def verdicts_csv(notebooks: Notebooks) -> str:
    """The text of docs/verdicts.csv."""
    return gather(notebooks)[["notebook", *COLUMNS]].to_csv(
        index=False, float_format="%.3f", lineterminator="\n"
    )


def verdicts_page(notebooks: Notebooks) -> str:
    """The text of docs/verdicts.md."""
    table = gather(notebooks)
    tallies = {asker: _tally(table.loc[table["asked_by"] == asker, "verdict"]) for asker in ("paper", "us")}
    doing = _tally(table["control"].dropna())
    parts = [TEMPLATE.read_text(encoding="utf-8").format(doing=doing, **tallies).strip()]
    for path, notebook in notebooks.items():
        own = table[table["notebook"] == path.stem]
        deviations = [cell.source for cell in notebook.cells if has_tag(cell, "deviations")]
        if len(own) or deviations:
            parts += [f"## {title(notebook)}", f"Notebook: [{path.stem}](../notebooks/{path.name})."]
        if len(own):
            people = own.loc[own["people"].idxmax(), "data"]
            parts += [f"Data: {_plain(people)}.", *map(_markdown, by_asker(own))]
            parts.append(_folded("Details of each verdict", _markdown(_details(own))))
        parts += [_folded("Deviations", _moved_to_docs(text, path.name)) for text in deviations]
    return "\n\n".join(parts) + "\n"


def verdicts_figure(notebooks: Notebooks) -> bytes | None:
    """figures/verdicts.png: the papers' own claims. None if there are none."""
    table = gather(notebooks).query("asked_by == 'paper'")
    if table.empty:
        return None
    figure = plot_verdicts(table.assign(source=table["author"]))
    return to_png(figure, dpi=130, small=True)


def _tally(verdicts: pd.Series) -> str:
    return "; ".join(f"{verdict} ({count})" for verdict, count in verdicts.value_counts().items()) or "none"


def _details(table: pd.DataFrame) -> pd.DataFrame:
    details = {
        "claim": table["claim"],
        "people": table["people"],
        "measure": table["measure"].str.replace("_", " "),
        "bound": table["bound"].map("{:g}".format),
        "above chance, at least": table["headroom"].map(
            lambda points: "" if pd.isna(points) else f"{points:.1f}"
        ),
        "corrected for many tests": table["corrected"].where(
            table["corrected"] != table["verdict"], "the same"
        ),
    }
    return pd.DataFrame(details)


def _markdown(table: pd.DataFrame) -> str:
    lines = [list(table), ["---"] * table.shape[1], *table.to_numpy().tolist()]
    return "\n".join(f"| {' | '.join(map(_plain, line))} |" for line in lines)


def _folded(summary: str, markdown: str) -> str:
    return f"<details><summary>{summary}</summary>\n\n{markdown}\n\n</details>"


def _plain(text: object) -> str:
    return re.sub(r"([\\|*_`<$])", r"\\\1", " ".join(str(text).split()))


def _moved_to_docs(markdown: str, name: str) -> str:
    """A cell's text without its heading, and with links that work from docs/."""
    markdown = re.sub(r"^#+ .*", "", markdown.strip()).strip().replace("](#", f"]({name}#")
    return re.sub(r"\]\((?=[\w-]+\.ipynb)", "](../notebooks/", markdown).replace("](../docs/", "](")
