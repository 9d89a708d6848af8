"""Write a file so that a reader finds the old content or the new, never half of either."""

from __future__ import annotations

import uuid
from pathlib import Path


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside `path`, then rename. A failure names `path`, and keeps its class and `errno`."""
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        failure = type(error)(
            f"Could not write {path} ({error.strerror or error}). Check that its folder has room and may be "
            "written to, and that no other program has the file open; or write to another place."
        )
        failure.errno = error.errno
        raise failure from error
