"""Start kernels as copies of a process that has done their imports. Only Linux can do so safely."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.provisioning import LocalProvisioner

from . import Failure

CAN_FORK = sys.platform == "linux"


class ForkedKernel(psutil.Process):
    """As much of a `Popen` as Jupyter asks for, of a process that is not our own child."""

    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        """None while it runs. Its exit code is not known."""
        return None if self.is_running() else 0

    def send_signal(self, sig: int) -> None:
        """Like `Popen`, say nothing if it has ended."""
        with contextlib.suppress(psutil.NoSuchProcess):
            super().send_signal(sig)


class Template:
    """The process of `template_kernel.py`, with the environment `variables` that all its kernels share."""

    def __init__(self, variables: dict[str, str]) -> None:
        self.lock = threading.Lock()
        self.process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("template_kernel.py"))],
            env=os.environ | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,  # Ctrl-C is for the runner to handle
        )

    def fork(self, arguments: list[str], folder: str, variables: dict[str, str]) -> ForkedKernel:
        """Start a kernel in `folder`."""
        assert self.process.stdin and self.process.stdout
        request = json.dumps({"arguments": arguments, "folder": folder, "variables": variables})
        with self.lock:
            try:
                print(request, file=self.process.stdin, flush=True)
                return ForkedKernel(int(self.process.stdout.readline()))
            except (OSError, ValueError, psutil.NoSuchProcess):
                raise Failure("A kernel could not be started. Try --at-once 1.") from None

    def stop(self) -> None:
        """End the process."""
        with self.process:  # closes its pipes, and waits
            self.process.kill()


class ForkingProvisioner(LocalProvisioner):
    """Jupyter's way to start a kernel, with `template` in the place of a new Python."""

    def __init__(self, template: Template, **settings: Any) -> None:
        super().__init__(**settings)
        self.template = template

    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        """Return how to connect to the new kernel."""
        arguments = cmd[cmd.index("ipykernel_launcher") + 1 :]
        kernel: Any = self.template.fork(arguments, options["cwd"], options["env"])
        self.process, self.pid, self.pgid = kernel, kernel.pid, kernel.pid
        return self.connection_info
