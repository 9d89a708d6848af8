"""marks.csv, which the teacher also writes in, with any spreadsheet."""

from __future__ import annotations

import csv
import io
import math
from pathlib import Path

from sparsebci._files import write_atomically

from . import Failure

Row = dict[str, str]


def number(text: str) -> float | None:
    """The number in a cell, with a decimal point or comma; None if it holds none."""
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def read_marks(path: Path) -> dict[str, Row]:
    """Each student's row, also if a spreadsheet saved it with semicolons or in its own encoding."""
    if not path.exists():
        return {}
    content = path.read_bytes()
    try:
        text = content.decode("utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.DictReader(io.StringIO(text, newline=""), delimiter=delimiter, restval="")
    if "student" not in (reader.fieldnames or []):
        raise Failure(f"{path} has no column 'student'. Restore its first line, or move the file away.")
    rows: dict[str, Row] = {}
    for line, cells in enumerate(reader, 2):
        if None in cells:
            raise Failure(
                f"Line {line} of {path} has more cells than the first. Quote text that has a comma."
            )
        row = {column: cell.removeprefix("'") for column, cell in cells.items()}
        if any(row.values()) and rows.setdefault(row["student"], row) is not row:
            raise Failure(f"{path} has two rows for {row['student']!r}. Remove one.")
    return rows


def teachers_entries(row: Row, computed: Row, own_columns: list[str]) -> Row:
    """The cells of `row` that are not what the last run `computed`.

    With no such record, only the teacher's columns count: those that are not among `own_columns`.
    """

    def is_entered(column: str, cell: str) -> bool:
        if column not in computed:
            return column not in own_columns
        return cell != computed[column] and (number(cell) is None or number(cell) != number(computed[column]))

    return {column: cell for column, cell in row.items() if cell.strip() and is_entered(column, cell)}


def write_marks(path: Path, rows: list[Row], text_columns: list[str]) -> None:
    """Write the rows so that a spreadsheet takes nothing for a formula, and no name for a number or date."""

    def as_text(column: str, cell: str) -> str:
        is_safe = not cell or cell[0].isalpha() or (column not in text_columns and number(cell) is not None)
        return cell if is_safe else f"'{cell}"

    text = io.StringIO(newline="")
    writer = csv.DictWriter(text, list(dict.fromkeys(column for row in rows for column in row)))
    writer.writeheader()
    writer.writerows({column: as_text(column, cell) for column, cell in row.items()} for row in rows)
    try:
        write_atomically(path, text.getvalue().encode("utf-8-sig"))  # without the mark, Excel garbles names
    except PermissionError:
        raise Failure(f"Cannot write {path}. Close it in your spreadsheet, and run this again.") from None
