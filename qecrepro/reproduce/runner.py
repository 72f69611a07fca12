"""Turn notebooks into figure files."""

import logging
import os
import signal
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import papermill
import psutil
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbformat import NotebookNode

from .._support.progress import PROGRESS_VARIABLE
from .._support.staging import OUT_VARIABLE, staging
from .catalog import Notebook
from .parameters import write_manifest


class NotebookFailed(Exception):
    """A notebook stopped before its end; the message names the cell."""


class _Kernel(AsyncKernelManager):
    """Ignores installed kernelspecs, where a user's `python3` could be another environment."""

    environment: dict[str, str]

    @property
    def kernel_spec(self) -> KernelSpec:
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        options = ["--log-level=ERROR", "--InteractiveShellApp.ignore_cwd=True"]
        return KernelSpec(argv=[*argv, *options], language="python")

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        await super().start_kernel(**{**options, "env": self.environment})

    def terminate(self) -> None:
        """Ask the kernel and its workers to end. Unlike a kill, this spares joblib's trackers,
        which then free the semaphores and folders in shared memory.
        """
        with suppress(OSError):
            if group := getattr(self.provisioner, "pgid", None):
                os.killpg(group, signal.SIGTERM)
            elif process := getattr(self.provisioner, "process", None):
                process.terminate()

    def end(self) -> None:
        if os.name == "posix":
            self.terminate()
            deadline, group = time.monotonic() + 5, getattr(self.provisioner, "pgid", None)
            while _is_alive(group) and time.monotonic() < deadline:
                time.sleep(0.01)
        if self.has_kernel:
            run_sync(self.shutdown_kernel)(now=True)
        self.provisioner = None  # its process ids may now be given to others


def _is_alive(group: int | None) -> bool:
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if os.getpgid(pid) == group and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                return True
    return False


class Execution:
    """One run of a notebook, which another thread can stop."""

    def __init__(self, path: Path, parameters: dict[str, Any]) -> None:
        self.path, self.parameters = path, parameters
        self._place = "before its first cell"
        self._stopped = False
        self._kernel = _Kernel()

    def run(self, variables: dict[str, str]) -> NotebookNode:
        """The executed notebook, with `variables` added to its environment."""
        logging.getLogger("papermill").setLevel(logging.ERROR)
        kernel = self._kernel
        # MPLBACKEND would turn off inline figures, and an IPython profile could change anything.
        inherited = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
        with tempfile.TemporaryDirectory() as private:
            kernel.connection_file = str(Path(private, "kernel.json"))
            kernel.environment = {**inherited, **variables, "IPYTHONDIR": private}
            kernel.environment["PYTHONSAFEPATH"] = "1"  # a user's files must not shadow modules
            # Freeing what the workers held is the trackers' job here, and no cause for a warning.
            filters = [os.environ.get("PYTHONWARNINGS"), "ignore:resource_tracker"]
            kernel.environment["PYTHONWARNINGS"] = ",".join(filter(None, filters))
            # Kernels that start together could pick one TCP port. Socket files need a short path.
            if os.name == "posix" and len(os.fsencode(private)) < 90:
                kernel.transport, kernel.ip = "ipc", str(Path(private, "k"))
            try:
                notebook = papermill.execute_notebook(
                    str(self.path).replace("{", "{{").replace("}", "}}"),  # it is a template
                    None,
                    self.parameters,
                    progress_bar=False,
                    km=kernel,
                    on_cell_execute=self._enter,
                )
            except papermill.PapermillExecutionError as error:
                cause = f"{error.ename}: {error.evalue}"
                raise NotebookFailed(f"failed {self._place}: {cause}") from None
            except RuntimeError:  # the kernel died, or never started
                event = "was interrupted" if self._stopped else "lost its kernel"
                raise NotebookFailed(f"{event} {self._place}") from None
            finally:
                kernel.end()
        return _without_stamps(notebook)

    def stop(self) -> None:
        self._stopped = True
        self._kernel.terminate()

    def _enter(self, cell: NotebookNode, cell_index: int) -> None:
        if self._stopped:
            raise RuntimeError
        self._place = f"in cell {cell_index + 1} (`{cell.source.splitlines()[0][:60]}`)"


def _without_stamps(notebook: NotebookNode) -> NotebookNode:
    """Remove paths and timings, so that equal runs give equal files."""
    notebook.metadata.pop("papermill", None)
    notebook.metadata.language_info = {"name": "python"}
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata.tags} if cell.metadata.get("tags") else {}
        outputs = cell.get("outputs", [])
        # How printed text is split into messages depends on timing.
        for i in range(len(outputs) - 1, 0, -1):
            if "text" in outputs[i] and outputs[i].name == outputs[i - 1].get("name"):
                outputs[i - 1].text += outputs.pop(i).text
    return notebook


def run(
    jobs: list[tuple[Notebook, dict[str, Any]]],
    out: Path,
    executed: Path | None,
    variables: dict[str, str],
    at_once: int,
) -> list[str]:
    """Run each notebook with its changed parameters; returns the names of those that failed."""
    jobs = sorted(jobs, key=lambda job: not job[0].slow)  # so that no core idles at the end
    executions = [Execution(notebook.path, changed) for notebook, changed in jobs]
    # The matrices are small, and BLAS threads would only compete with the other processes.
    variables = {"OPENBLAS_NUM_THREADS": "1", PROGRESS_VARIABLE: "0", **variables}

    def make(number: int) -> bool:
        notebook, changed = jobs[number]
        name, start = f"[{number + 1}/{len(jobs)}] {notebook.name}", time.perf_counter()
        print(f"{name} started\n", end="", flush=True)
        try:
            with staging(out) as scratch:
                result = executions[number].run({**variables, OUT_VARIABLE: str(scratch)})
                write_manifest(scratch, notebook.name, notebook.defaults | changed)
        except NotebookFailed as failure:
            print(f"qecrepro: {notebook.name} {failure}\n", end="", file=sys.stderr, flush=True)
            return False
        if executed:
            with staging(executed) as scratch:
                nbformat.write(nbformat.from_dict(result), scratch / notebook.path.name)
        print(f"{name} done in {time.perf_counter() - start:.1f} s\n", end="", flush=True)
        return True

    with ThreadPoolExecutor(at_once) as pool:
        futures = []
        try:
            futures += [pool.submit(make, number) for number in range(len(jobs))]
            # An untimed wait can sleep through Ctrl-C, and on Windows always does.
            while (state := wait(futures, timeout=0.1)).not_done:
                for future in state.done:
                    future.result()
            made = [future.result() for future in futures]
        except BaseException:
            pool.shutdown(wait=False, cancel_futures=True)
            for execution in executions:
                execution.stop()
            while not all(future.done() for future in futures):  # a kernel may be starting
                time.sleep(0.1)
                for execution in executions:
                    execution.stop()
            raise
    return [notebook.name for (notebook, _), ok in zip(jobs, made, strict=True) if not ok]
