"""Find the header of a text table among titles, comments and rows of units, and name the columns."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..kinds import is_electrode
from .cells import COMMENT, MISSING, NUMBER, split

_SETTING = re.compile(r"\w\s*[:=]")  # as in "rate: 256"
_TIME = re.compile(r"\d.*:\d")  # of day, perhaps after a date
N_SAMPLED_ROWS = 100  # at most, to learn what a row of data is like
USUAL_SHARE = 0.6  # of a usual row's numbers make a line a row of data; a title has fewer
SHORTEST_NUMBERING = 3  # "1, 2" may well be data


@dataclass
class _Line:
    cells: list[str]
    are_values: list[bool]  # numbers, or times of day
    is_comment: bool

    @classmethod
    def of(cls, text: str, separator: str) -> "_Line":
        cells = [cell.strip() for cell in split(text, separator)]
        are_values = [bool(NUMBER.fullmatch(cell) or _TIME.match(cell)) for cell in cells]
        return cls(cells, are_values, bool(COMMENT.match(text)))

    @property
    def n_values(self) -> int:
        return sum(self.are_values)

    @property
    def n_different(self) -> int:
        return len(set(self.cells) - {""})

    @property
    def merit(self) -> tuple[bool, int]:
        """As a header. Titles and a row of units have fewer different words; a comment is a last resort."""
        return not self.is_comment, self.n_different

    @property
    def is_numbering(self) -> bool:
        """Whether the values count up from 0 or 1, as they do where channels are named by number."""
        values = [cell for cell, is_value in zip(self.cells, self.are_values, strict=True) if is_value]
        counts = range(max(SHORTEST_NUMBERING, len(values)))
        return values in ([str(n) for n in counts], [str(n + 1) for n in counts])


class _UsualRow:
    """What a row of data is like, learnt from the second half of the file."""

    def __init__(self, texts: list[str], separator: str) -> None:
        rows = [text for text in texts if not COMMENT.match(text)]
        sample = [
            _Line.of(text, separator) for text in rows[len(rows) // 2 :: len(rows) // N_SAMPLED_ROWS + 1]
        ]
        self.n_values = np.median([line.n_values for line in sample] or [0])
        self.width = np.median([len(line.cells) for line in sample] or [0])
        self.starts_with_value = sum(line.are_values[0] for line in sample) > len(sample) / 2

    def is_like(self, line: _Line) -> bool:
        starts_with_word = not line.are_values[0] and not MISSING.fullmatch(line.cells[0])
        is_title = self.starts_with_value and starts_with_word
        return line.n_values > USUAL_SHARE * self.n_values > 0 and not is_title

    def is_named_by(self, header: _Line) -> bool:
        """Whether a line has a word for each column, bar one, and is surely the header."""
        is_full = header.n_different >= max(self.n_values, len(header.cells) - 1, self.width - 1)
        return is_full and not header.n_values and header.cells[-1] not in _settings(header.cells)


def find_header(lines: dict[int, str], separator: str) -> tuple[int, int]:
    """Return the line numbers of the likeliest header (0 if there is none) and of the first row of data."""
    usual = _UsualRow(list(lines.values()), separator)
    header_number, header = 0, None
    for number, text in lines.items():
        line = _Line.of(text, separator)
        if _is_data(line, header, usual):
            return header_number, number
        if _is_better_header(line, header, usual):
            header_number, header = number, line
    raise ValueError("no rows of numbers")


def _is_data(line: _Line, header: _Line | None, usual: _UsualRow) -> bool:
    if line.is_comment:
        return False
    if header is None:
        return usual.is_like(line) and not line.is_numbering
    # Under a sure header, a row is data even if some of its cells are spoilt.
    is_full_row = usual.is_named_by(header) and len(line.cells) == len(header.cells)
    starts_spoilt = bool(line.cells[0] and MISSING.fullmatch(line.cells[0]))
    return usual.is_like(line) or (is_full_row and (line.n_values > 0 or starts_spoilt))


def _is_better_header(line: _Line, header: _Line | None, usual: _UsualRow) -> bool:
    if line.n_different < 2 and not len(line.cells) == usual.n_values == 1:
        return False
    return header is None or (line.merit >= header.merit and not line.are_values[0])


def column_names(header: str, preamble: list[str], separator: str, width: int) -> list[str]:
    """Name the columns from the header, or from a list in a title such as "labels:C3 C4"; else return []."""
    cells = [cell.strip().lstrip("#% ") for cell in split(header, separator)]
    named = list(filter(None, cells))
    is_short = len(named) < width
    is_title = len(_settings(named)) > len(named) / 2 or (is_short and COMMENT.match(header))
    starts_with_setting = re.match(r"(?i)\w+\s*[:=]\s*[a-z]", header.lstrip("#% "))
    if (is_title or starts_with_setting or is_short) and (names := _names_in_titles(preamble, width)):
        return _made_unique(names)
    return [] if is_title or all(map(str.isdecimal, named)) else _made_unique(cells)


def _settings(cells: list[str]) -> list[str]:
    """Find the cells like "rate: 256". Names like "EEG:C3" share a first part, or hold an electrode."""
    parts = {cell: re.split("[:=]", cell, maxsplit=1) for cell in cells if _SETTING.search(cell)}
    keys = {cell: re.sub(r"\d+", "", key) for cell, (key, _) in parts.items()}
    n_uses = Counter(keys.values())
    return [cell for cell in parts if n_uses[keys[cell]] == 1 and not any(map(is_electrode, parts[cell]))]


def _names_in_titles(preamble: list[str], width: int) -> list[str]:
    lists = re.findall(r"(?i)(?:labels|columns|channels|names)\s*[:=]([^:=\n]+)", "\n".join(preamble))
    # A list ends at the comma before the next setting, or at the line's end.
    choices = [text.split(",")[0].split() for text in lists]
    choices += [re.findall(r"[^\s,;]+", text) for text in lists]
    return next((names for names in choices if len(names) == width and not NUMBER.fullmatch(names[0])), [])


def _made_unique(cells: list[str]) -> list[str]:
    """Number the names that come again, as pandas does."""
    names = [cell.strip('"') or "Unnamed" for cell in cells]
    repeats = [names[:index].count(name) for index, name in enumerate(names)]
    return [f"{name}.{repeat}" if repeat else name for name, repeat in zip(names, repeats, strict=True)]
