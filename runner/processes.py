"""Start other programs: this environment's Python, and JupyterLab. Standard library only."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from pathlib import Path

# -P keeps this folder's modules from hiding packages of the same names.
LAB = [sys.executable, "-P", str(Path(__file__).with_name("lab.py"))]


def hand_over(command: list[str]) -> int:
    """Become `command`, so that Ctrl-C reaches it alone. Windows can only wait for it."""
    sys.stdout.flush()
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def own_kernel_first() -> dict[str, str]:
    """Variables that put this environment's "python3" kernel and commands before the user's own."""
    first = {"JUPYTER_PATH": Path(sys.prefix, "share", "jupyter"), "PATH": Path(sys.executable).parent}
    return {
        name: os.pathsep.join(filter(None, [str(folder), os.environ.get(name)]))
        for name, folder in first.items()
    }
