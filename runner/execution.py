"""Execute one notebook with papermill."""

from __future__ import annotations

import contextlib
import logging
import os
import re
import signal
import sys
import tempfile
from pathlib import Path
from typing import Any

import papermill
import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from tqdm import tqdm

from . import GARBAGE_THRESHOLD, Failure
from .notebooks import PARAMETERS_TAG, code_cells, has_tag, outputs

logging.getLogger("papermill").addHandler(logging.NullHandler())  # we report its errors ourselves
# ipykernel logs its own shutdown as an error, and now and then races it into a traceback from tornado.
QUIET_SHUTDOWN = (
    "--IPKernelApp.log_level=CRITICAL",
    "--IPKernelApp.exec_lines=__import__('logging').getLogger('tornado').setLevel('CRITICAL')",
)
RARE_COLLECTIONS = f"--IPKernelApp.exec_lines=__import__('gc').set_threshold({GARBAGE_THRESHOLD})"
QUOTED_LINES = 4  # enough to recognise a cell by
KERNEL_START_SECONDS = 180  # the first start compiles every module that it imports
_BAR = re.compile(r"\[[\d:]+[<,].*\]\s*$")  # tqdm's closing "[00:03<00:09, 1.2subject/s]"


class Kernels:
    """The kernels of one run, which share some environment variables and can be stopped together."""

    def __init__(self, variables: dict[str, str]) -> None:
        self.variables, self.stopped = variables, False
        self.processes: list[Any] = []

    def manager(self, folder: Path, variables: dict[str, str], **launch: Any) -> type[AsyncKernelManager]:
        """A kernel manager that starts in `folder`; papermill would move the whole process there."""
        kernels = self

        class OwnKernel(AsyncKernelManager):
            def __init__(self, **settings: Any) -> None:
                # With nowhere to look, "python3" can only be the Python that is running.
                super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **settings)
                # Newer kernels warn at every start unless their connection is encrypted.
                if self.has_trait("transport_encryption") and zmq.has("curve"):
                    self.transport_encryption = "auto"

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                options |= {"cwd": str(folder), "env": {**os.environ, **kernels.variables, **variables}}
                await super().start_kernel(**options, **launch)
                kernels.processes.append(self.provisioner.process)  # type: ignore[union-attr]
                if kernels.stopped:
                    kernels.stop()

        return OwnKernel

    def stop(self) -> None:
        """End the kernels that still run, with their workers."""
        self.stopped = True
        for process in self.processes:
            if process.poll() is None:
                with contextlib.suppress(ProcessLookupError):
                    if sys.platform == "win32":
                        process.kill()
                    else:
                        os.killpg(process.pid, signal.SIGTERM)


class Execution:
    """One run of a notebook. It moves the progress bar, and keeps what was made even if a cell fails."""

    def __init__(self, notebook: NotebookNode, bar: tqdm) -> None:
        own = [cell for cell in notebook.cells if not has_tag(cell, PARAMETERS_TAG)]
        self.places = {cell.id: f"cell {number} of {len(own)}" for number, cell in enumerate(own, 1)}
        self.notebook, self.bar = notebook, bar
        self.figures: dict[str, bytes] = {}  # by file name
        self.problem = ""  # the cell that failed, and why
        self._whereabouts = "its start."

    def run(self, kernels: Kernels, folder: Path, variables: dict[str, str], timeout: int) -> None:
        """Run the notebook in `folder`, with more environment `variables` and `timeout` seconds a cell."""
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            figures = Path(scratch, "figures")
            # An empty IPython folder keeps the user's start-up files and history out of the run.
            variables = variables | {"SPARSEBCI_FIGURES": str(figures), "IPYTHONDIR": scratch}
            variables["SPARSEBCI_TRIALS"] = scratch  # here, since a kernel may be killed before it tidies up
            reason = self._execute(kernels.manager(folder, variables), timeout)
            self.figures = {path.name: path.read_bytes() for path in sorted(figures.glob("*.png"))}
        if kernels.stopped:
            raise Failure("The run was stopped.")
        if reason:
            self.problem = f"{self._whereabouts}\n{reason}"
        self.notebook.metadata.pop("papermill", None)  # it holds a second copy of every cell
        for cell in code_cells(self.notebook):
            cell.outputs = without_progress(cell.outputs)

    def write(self, text: str) -> None:
        """Take what the kernel prints, and show its own progress beside ours: one cell may take minutes."""
        bars = [line for line in text.splitlines() if _BAR.search(line)]
        if bars:
            self.bar.set_postfix_str(re.sub(r"\|.*\|", "", bars[-1]).strip())

    def flush(self) -> None:
        """Nothing is held back; papermill expects a file."""

    def _execute(self, manager: type, timeout: int) -> str:
        """What went wrong, or an empty string."""
        try:
            papermill.execute_notebook(
                self.notebook,
                None,
                kernel_name="python3",
                kernel_manager_class=manager,
                extra_arguments=[*QUIET_SHUTDOWN, RARE_COLLECTIONS],
                execution_timeout=timeout,
                start_timeout=KERNEL_START_SECONDS,
                progress_bar=False,
                stdout_file=self,
                stderr_file=sys.stderr,
                record_timing=False,
                store_widget_state=False,
                on_notebook_start=self._notebook_started,
                on_cell_start=self._cell_started,
            )
        except CellTimeoutError:
            return f"The cell took more than {timeout} s. Allow it more with --timeout."
        except DeadKernelError:
            return "The kernel died, perhaps for lack of memory. Try -p n_jobs 1."
        except papermill.PapermillExecutionError as error:
            return re.sub(r"\x1b\[[\d;]*m", "", f"{error.ename}: {error.evalue}")
        # papermill takes sys.exit() for success, though the cells after it never ran.
        exited = any(output.output_type == "error" for output in outputs(self.notebook))
        return "The cell exited." if exited else ""

    def _notebook_started(self, notebook: NotebookNode) -> None:
        self.notebook = notebook  # papermill's copy, which receives the outputs

    def _cell_started(self, cell: NotebookNode, cell_index: int) -> None:
        code = "".join(f"\n    | {line}" for line in cell.source.splitlines()[:QUOTED_LINES])
        self._whereabouts = f"{self.places.get(cell.id, 'the parameters of this run')}:{code}"
        self.bar.set_postfix_str("", refresh=False)
        self.bar.update()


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
