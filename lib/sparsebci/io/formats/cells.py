"""How a text table spells its cells: the separator, the decimal mark, missing values and comments."""

import csv
import re
from itertools import zip_longest

NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*(e[-+]?\d+)?", re.IGNORECASE)
MISSING = re.compile(r"(?i)|-|-?nan|na|n/a|null|#[#A-Z/0!?.]+")  # the last: a spreadsheet's errors
COMMENT = re.compile(r"\s*(%|#(?![#A-Z/0!?.]+([,;|\t]| +[-+]?[\d#])))")  # but no row that starts with #N/A
_BOTH_MARKS = {".": re.compile(r"\d,\d{3}\.\d"), ",": re.compile(r"\d\.\d{3},\d")}  # by decimal mark
_OPENING = re.compile(r'(^|[,;|\t ])"([^"]|"")*$')
_CLOSING = re.compile(r'([^"]|"")*"($|[,;|\t ])')
LONGEST_QUOTE = 20  # lines; a quote that is still open then is a stray one
N_SAMPLED_LINES = 100
FEWEST_UNMARKED = 3  # different numbers; a writer of decimals may leave one or two bare, such as 0


def find_separator(lines: list[str]) -> str:
    """Take the first candidate that most rows have. The comma comes late, as it may be a decimal mark."""
    sample = [re.sub(r'"[^"]*"', "", line) for line in lines[:: len(lines) // N_SAMPLED_LINES + 1]]
    return next((mark for mark in "\t;|," if sum(mark in line for line in sample) > len(sample) / 2), " ")


def split(line: str, separator: str) -> list[str]:
    if '"' in line:
        return next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
    return line.split(None if separator == " " else separator)


def opens_quote(line: str) -> bool:
    """Whether a line ends inside a quoted cell. An inch mark in the middle of a cell opens none."""
    return line.count('"') % 2 == 1 and bool(_OPENING.search(line))


def with_quotes_closed(lines: dict[int, str]) -> dict[int, str]:
    """Join the lines of each quoted cell that has line breaks in it, under the first one's number."""
    lines = dict(lines)
    for first in [number for number, line in lines.items() if opens_quote(line)]:
        if first not in lines:  # it closed an earlier quote
            continue
        following = [number for number in range(first + 1, first + LONGEST_QUOTE) if number in lines]
        last = next((number for number in following if lines[number].count('"') % 2), None)
        if last and _CLOSING.match(lines[last]):
            lines[first] = " ".join([lines[first], *(lines.pop(n) for n in following if n <= last)])
    return lines


def number_style(rows: list[list[str]]) -> tuple[str, str | None]:
    """Return the decimal mark, and the thousands mark if the numbers prove that there is one."""
    columns = [_numbers_among(column) for column in zip_longest(*rows, fillvalue="")]
    numbers = [number for column in columns for number in column]
    for decimal, thousands in ((".", ","), (",", ".")):
        if any(map(_BOTH_MARKS[decimal].search, numbers)) or _groups_whole_numbers(thousands, columns):
            return decimal, thousands
    more_commas = sum("," in number for number in numbers) > sum("." in number for number in numbers)
    return "," if more_commas else ".", None


def _numbers_among(cells: tuple[str, ...]) -> list[str]:
    return list(filter(NUMBER.fullmatch, map(str.strip, cells)))


def _groups_whole_numbers(mark: str, columns: list[list[str]]) -> bool:
    """Whether a column runs like 996 and 1,000: a writer of decimals would pad the one or trim the other."""
    grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+")
    is_mixed = False
    for column in map(set, columns):
        marked = {number for number in column if mark in number}
        if not all(map(grouped.fullmatch, marked)):
            return False
        is_mixed |= len(column - marked) >= FEWEST_UNMARKED and any(each.endswith("0") for each in marked)
    return is_mixed
