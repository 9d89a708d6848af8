"""Show the notebooks' progress in the terminal, and keep progress bars out of what is saved."""

from __future__ import annotations

import re
import shutil
import sys
import threading
import time

from nbformat import NotebookNode

_BAR = re.compile(r"\[[\d:]+[<,].*\]\s*$")  # tqdm's closing "[00:03<00:09, 1.2subject/s]"
SECONDS_BETWEEN_LOG_LINES = 5


class Board:
    """The terminal: finished lines, and under them one that is redrawn with every running notebook."""

    def __init__(self) -> None:
        self.states: dict[str, str] = {}
        self.lock = threading.RLock()

    def print(self, text: str) -> None:
        """Add a finished line."""
        with self.lock:
            self._redraw([])
            print(_printable(text), flush=True)
            self._redraw(list(self.states.values()))

    def set(self, name: str, state: str) -> None:
        """Show how far a notebook is; an empty state removes it."""
        with self.lock:
            self.states[name] = state and f"{name}: {state}"
            self._redraw(list(self.states.values()))

    def _redraw(self, states: list[str]) -> None:
        if sys.stdout.isatty():
            states, width = list(filter(None, states)), shutil.get_terminal_size().columns - 1
            line = " | ".join(state[: width // len(states) - 3] for state in states)
            print(_printable(line)[:width].ljust(width), end="\r", flush=True)


class Progress:
    """One notebook's cell and latest progress bar: on the board, or now and then as a line in a log."""

    def __init__(self, board: Board, name: str) -> None:
        self.board, self.name, self.place, self.logged = board, name, "", -float("inf")

    def at(self, place: str) -> None:
        """A cell has started."""
        self.place = place
        self.board.set(self.name, place)

    def write(self, text: str) -> None:
        """Take the kernel's standard output and relay its latest progress bar."""
        bars = [part for part in text.splitlines() if _BAR.search(part)]
        if not bars:
            return
        numbers = re.sub(r"\|.*\|", "", bars[-1]).strip()  # the drawn bar would push them off the screen
        self.board.set(self.name, f"{self.place}  {numbers}")
        if not sys.stdout.isatty() and time.monotonic() - self.logged > SECONDS_BETWEEN_LOG_LINES:
            self.logged = time.monotonic()
            self.board.print(f"      {self.name}: {self.place}  {numbers}")

    def flush(self) -> None:
        """Nothing is held back; papermill expects a file."""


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
