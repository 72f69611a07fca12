"""Turn notebooks into figure files."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import nbformat

from .._support.progress import PROGRESS_VARIABLE
from .._support.staging import OUT_VARIABLE, staging
from .catalog import Notebook
from .kernel import Execution, NotebookFailed
from .manifest import write_manifest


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
