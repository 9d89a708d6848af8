"""Show a notebook's progress in the terminal, and keep progress bars out of what is saved."""

from __future__ import annotations

import re
import shutil
import sys
import time

from nbformat import NotebookNode

_BAR = re.compile(r"\[[\d:]+[<,].*\]\s*$")  # tqdm's closing "[00:03<00:09, 1.2subject/s]"
_INDENT = " " * 6
SECONDS_BETWEEN_LOG_LINES = 5


class Progress:
    """One line that is redrawn on a terminal; an occasional new line in a log."""

    def __init__(self) -> None:
        self.place, self.logged = "", -float("inf")

    def at(self, place: str) -> None:
        """A cell has started."""
        self.place = place
        self._redraw(place)

    def write(self, text: str) -> None:
        """Take the kernel's standard output and relay its latest progress bar."""
        bars = [part for part in text.splitlines() if _BAR.search(part)]
        if not bars:
            return
        numbers = re.sub(r"\|.*\|", "", bars[-1]).strip()  # the drawn bar would push them off the screen
        line = _printable(f"{self.place}  {numbers}")
        self._redraw(line)
        if not sys.stdout.isatty() and time.monotonic() - self.logged > SECONDS_BETWEEN_LOG_LINES:
            self.logged = time.monotonic()
            print(_INDENT + line, flush=True)

    def flush(self) -> None:
        """Nothing is held back; papermill expects a file."""

    def finish(self, text: str = "") -> None:
        """Clear the line, and leave `text` in its place."""
        self._redraw("")
        if text:
            print(_INDENT + _printable(text), flush=True)

    def _redraw(self, line: str) -> None:
        if sys.stdout.isatty():
            width = shutil.get_terminal_size().columns - 1
            print((_INDENT + line)[:width].ljust(width), end="\r", flush=True)


def _printable(text: str) -> str:
    """A Windows log may lack the characters of a name."""
    encoding = sys.stdout.encoding or "ascii"
    return text.encode(encoding, "replace").decode(encoding)


def without_progress(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """The outputs with printed text joined up, and with whatever a carriage return overwrote left out."""
    joined: list[NotebookNode] = []
    for output in outputs:
        if joined and output.get("name") == joined[-1].get("name") == "stdout":
            joined[-1].text += output.text
        else:
            joined.append(NotebookNode(output))
    for output in joined:
        if output.get("name") == "stdout":
            output.text = re.sub(r"(?m)^.*\r(.*\n?)", _last_state, output.text.replace("\r\n", "\n"))
    return [output for output in joined if output.get("name") != "stdout" or output.text.strip()]


def _last_state(line: re.Match[str]) -> str:
    return "" if _BAR.search(line[1]) or not line[1].strip() else line[1]
