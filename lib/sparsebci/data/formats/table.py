"""Delimited text as programs and spreadsheets save it: any encoding, separator and decimal mark."""

import codecs
import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..problems import check_size, reading, tell
from .contents import kind_of

MAX_BYTES = 500_000_000
EXPECTED = "a text table with a header row and one row for each sample"
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*(e[-+]?\d+)?", re.IGNORECASE)
_GROUPED = {".": re.compile(r"\d,\d{3}\.\d"), ",": re.compile(r"\d\.\d{3},\d")}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, which it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass
class Table:
    """A file's cells, indexed by line number, and the lines above them."""

    name: str
    cells: pd.DataFrame
    preamble: str
    decimal: str
    thousands: str | None

    def numbers(self, column: str) -> np.ndarray | None:
        """Return a column as floats; None if it is mostly text or empty, and an error for a stray cell."""
        cells = self.cells[column]
        values = cells
        if not pd.api.types.is_numeric_dtype(cells):
            text = cells.astype(str).str.strip().str.replace(self.thousands or "", "")
            # A spreadsheet may leave time stamps as they were. Elsewhere, a stray point is refused.
            if self.decimal == "," and (kind_of(column) != "time" or text.str.contains(",").any()):
                text = text.str.translate(str.maketrans(",.", ".,"))
            values = pd.to_numeric(text, errors="coerce")
        is_number = np.isfinite(values.to_numpy(float))
        if is_number.all():
            return values.to_numpy(float)
        has_digits_only = cells.head(200).astype(str).str.fullmatch(r"\W*\d[\d\W]*", na=False)
        if is_number.mean() < 0.5 and has_digits_only.mean() < 0.5:
            return None
        line = cells.index[is_number.argmin()]
        raise ValueError(
            f"{self.name}, line {line}: {column} is {str(cells[line])!r}, not a finite number with the "
            f"decimal mark {self.decimal!r}. Correct or delete the line, or exclude= the column."
        )


def read_table(path: Path) -> Table:
    """Read a table, skipping title rows, comments and empty rows."""
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(
            f"{path.name} is over {MAX_BYTES / 1e6:g} MB, the limit for text. Split it into runs."
        )
    with reading(path, EXPECTED):
        text = _decode(path.read_bytes()).replace("\N{MINUS SIGN}", "-").replace("\N{NO-BREAK SPACE}", " ")
    if "\ufffd" in text:
        tell(
            f"{path.name} is not UTF-8 or UTF-16, so some characters are lost. Save it as UTF-8 to keep them."
        )
    all_lines = re.split(r"\r\n|\r|\n", text)
    lines = {n: line for n, line in enumerate(all_lines, start=1) if line.strip(' \t,;|"\x1a')}
    separator = _separator(list(lines.values()))
    with reading(path, EXPECTED):
        header_line, first_line = _find_header(lines, separator)
        names = _column_names(_split(lines[header_line], separator))
        body = {n: line for n, line in lines.items() if n >= first_line and line.lstrip()[0] not in "#%"}
        widths = [len(_split(line, separator)) for line in body.values()]
    check_size(path.name, len(names), len(body))
    _check_widths(path.name, body, widths, names, separator)

    sample = list(body.values())[:: len(body) // 500 + 1]
    decimal, thousands = _number_style([cell for line in sample for cell in _split(line, separator)])
    with reading(path, EXPECTED):
        cells = pd.read_csv(
            io.StringIO("\n".join(body.values())),
            sep=r"\s+" if separator == " " else separator,
            names=names,
            usecols=range(min(len(names), max(widths))),
            index_col=False,
            decimal=decimal,
            thousands=thousands,
            skipinitialspace=True,
            keep_default_na=False,
            low_memory=False,
        )
        cells.index = pd.Index(body)
    return Table(path.name, cells, "\n".join(all_lines[: first_line - 1]), decimal, thousands)


def _decode(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding)
    start = content[:200]
    if start.count(0) > len(start) / 3:  # UTF-16 with no mark: every other byte of plain text is 0
        return content.decode("utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le")
    if b"\0" in start:
        raise ValueError("it is a binary file")
    return content.decode("utf-8-sig", errors="replace").lstrip("\ufeff")


def _separator(lines: list[str]) -> str:
    """Take the first candidate that most rows have. The comma comes late, as it may be a decimal mark."""
    sample = [re.sub(r'"[^"]*"', "", line) for line in lines[:: len(lines) // 100 + 1]]
    return next((mark for mark in "\t;|," if sum(mark in line for line in sample) > len(sample) / 2), " ")


def _split(line: str, separator: str) -> list[str]:
    if '"' in line:
        return next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
    return line.split(None if separator == " " else separator)


def _find_header(lines: dict[int, str], separator: str) -> tuple[int, int]:
    """Return the line numbers of the header and of the first sample."""
    header, best = 0, (False, 0)
    for number, line in lines.items():
        cells = [cell.strip() for cell in _split(line, separator) if cell.strip()]
        n_numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        has_time_column = any(kind_of(cell) == "time" for cell in cells)
        is_comment = line.lstrip()[0] in "#%"
        if n_numbers > len(cells) / 2 and n_numbers > 1 and not has_time_column and not is_comment:
            if not header:
                raise ValueError(f"no row of column names above line {number}; add one")
            return header, number
        # Titles and a row of units have fewer different words than the header. A comment is a last resort.
        merit = (not is_comment, len(set(cells)))
        if len(cells) > 1 and merit >= best:
            header, best = number, merit
    raise ValueError("no rows of numbers")


def _column_names(cells: list[str]) -> list[str]:
    """Trim the names, and number those that repeat as pandas does."""
    names = [cell.strip().lstrip("#% ") or "Unnamed" for cell in cells]
    repeats = [names[:index].count(name) for index, name in enumerate(names)]
    return [f"{name}.{repeat}" if repeat else name for name, repeat in zip(names, repeats, strict=True)]


def _check_widths(
    file_name: str, body: dict[int, str], widths: list[int], names: list[str], separator: str
) -> None:
    """Refuse rows whose cells would land in the wrong columns."""
    # Some programs end a row after its last value, so a missing marker is no fault.
    needed = 1 + max(
        (n for n, name in enumerate(names) if kind_of(name) not in ("marker", "counter")), default=0
    )
    for (number, line), width in zip(body.items(), widths, strict=True):
        if width < needed:
            cause = "If the file was cut short there, or the line is a note, delete the line."
        elif width > len(names) and "".join(_split(line, separator)[len(names) :]).strip():
            cause = (
                "If commas both separate cells and mark decimals, save it with semicolons or decimal points."
            )
        else:
            continue
        raise ValueError(
            f"{file_name}, line {number} has {width} cells but the header has {len(names)}. {cause}"
        )


def _number_style(cells: list[str]) -> tuple[str, str | None]:
    """Return the decimal mark, and the thousands mark if some number shows both."""
    numbers = [cell for cell in cells if _NUMBER.fullmatch(cell.strip())]
    for decimal, thousands in ((".", ","), (",", ".")):
        if any(_GROUPED[decimal].search(number) for number in numbers):
            return decimal, thousands
    more_commas = sum("," in number for number in numbers) > sum("." in number for number in numbers)
    return "," if more_commas else ".", None
