"""The parts of run_all.py. They serve the checkout and are not installed with the library."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


class Failure(Exception):
    """A command cannot go on; the message, shown without a traceback, says why and what to do."""
