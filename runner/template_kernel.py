"""A process that imports the library once, then turns a copy of itself into each kernel that is asked for.

`forking.py` starts it. A request is a line of JSON on its input, and the answer is the kernel's process id.
"""

from __future__ import annotations

import contextlib
import gc
import importlib
import json
import os
import signal
import sys
from typing import Any

# What every notebook imports. This takes a fifth of a quick notebook's time.
SHARED_MODULES = (
    "sparsebci.course.building",
    "sklearn.discriminant_analysis",
    "mne.dipole",
    "mne.viz.utils",
    "matplotlib.pyplot",
    "ipykernel.debugger",
)


def main() -> None:
    """Serve until the input closes. Only a copy gets as far as the kernel."""
    answers = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)  # whatever an import prints is no answer
    gc.disable()
    # A kernel would set this itself, but by then Matplotlib has been imported.
    os.environ["MPLBACKEND"] = os.environ.get("MPLBACKEND") or "module://matplotlib_inline.backend_inline"
    os.environ["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # or the unused debugger would print advice
    from ipykernel.kernelapp import IPKernelApp

    with contextlib.suppress(Exception):  # the notebook will meet the same error, and name its cell
        for name in SHARED_MODULES:
            importlib.import_module(name)
    gc.freeze()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # kernels that end need no waiting for
    for line in sys.stdin:
        if process_id := os.fork():
            print(process_id, file=answers)
            continue
        answers.close()
        request = json.loads(line)
        _stand_alone(request)
        IPKernelApp.instance(parent_handle=os.getppid()).launch_instance(request["arguments"])
        return


def _stand_alone(request: dict[str, Any]) -> None:
    """Make this copy like a process that was started afresh."""
    import numpy as np

    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.chdir(request["folder"])
    os.environ.update(request["variables"] | {"MPLBACKEND": os.environ["MPLBACKEND"]})
    np.random.seed()  # noqa: NPY002 (or every notebook would draw the same unseeded numbers)
    gc.enable()


if __name__ == "__main__":
    main()
