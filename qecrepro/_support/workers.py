"""Spread the chunks of a sweep over joblib's local processes or a Dask cluster."""

import atexit
import os
import signal
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from typing import TypeVar

from ..limits import MAX_JOBS
from . import cluster
from .arrays import quote, whole_number
from .progress import in_worker, progress

Task = TypeVar("Task")
Result = TypeVar("Result")

# How `qecrepro reproduce` tells a notebook's kernel where to compute.
JOBS_VARIABLE = "QECREPRO_JOBS"
SCHEDULER_VARIABLE = "QECREPRO_SCHEDULER"
_EVERY_CORE = -1  # as joblib counts


@contextmanager
def workers(*, jobs: int | None = None, scheduler: str | None = None) -> Iterator[None]:
    """Choose where sweeps run inside a `with` block: in local processes or on a Dask cluster.

    Outside such a block, meshes of thresholds use every core. The results are the same either way.

    Args:
        jobs: The number of local processes. With 1, all work stays in this process. The default is
            one for each core.
        scheduler: The address of a running Dask scheduler, such as "tcp://127.0.0.1:8786", in place
            of `jobs`. Its workers must be able to import qecrepro. If the scheduler or all its
            workers die, a sweep raises a RuntimeError within a minute.

    Returns:
        A context manager. When its block ends, the earlier choice holds again.

    Examples:
        >>> import qecrepro as qr
        >>> with qr.workers(jobs=1):
        ...     round(qr.threshold("five-qubit", qr.depolarizing).value, 3)
        0.138
    """
    import joblib

    if scheduler is None:
        count = _EVERY_CORE if jobs is None else whole_number("jobs", jobs, 1, MAX_JOBS)
        with joblib.parallel_config(backend="loky", n_jobs=count):
            yield
    elif jobs is not None:
        raise ValueError(f"give jobs or a scheduler, not both; got {jobs} and {quote(scheduler)}")
    else:
        with (
            cluster.connect(scheduler) as client,
            joblib.parallel_config("dask", n_jobs=_EVERY_CORE, client=client),
        ):
            yield


def spread(
    function: Callable[[Task], Result], tasks: Sequence[Task], *, heavy: bool = False
) -> Iterable[Result]:
    """`function` of each task, in order. Unless told otherwise, only heavy work uses every core."""
    if in_worker.get() or (len(tasks) < 2 and not heavy):
        return map(function, tasks)  # a lone heavy task still goes to a cluster, if there is one
    import joblib

    _, jobs = joblib.parallel.get_active_backend()
    if jobs is None:  # outside any `with workers(...)`
        _obey_environment()
    backend, jobs = joblib.parallel.get_active_backend()
    if hasattr(backend, "client"):  # Dask, where joblib only keeps the client for us
        calls = [partial(_run, function, task) for task in tasks]
        return list(progress(cluster.results(backend.client, calls), "parts", len(tasks)))
    if len(tasks) < 2 or jobs == 1 or (jobs is None and not heavy):
        return map(function, progress(tasks, "parts"))
    parallel = joblib.Parallel(jobs or _EVERY_CORE, max_nbytes=None, return_as="generator")
    with _safe_path():
        _start_trackers()
        results = parallel(joblib.delayed(_run)(function, task) for task in tasks)
        return list(progress(results, "parts", len(tasks)))


@contextmanager
def _safe_path() -> Iterator[None]:
    """New workers must not import from the current folder, where `signal.py` may be."""
    before = os.environ.get("PYTHONSAFEPATH")
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        if before is None:
            os.environ.pop("PYTHONSAFEPATH", None)
        else:
            os.environ["PYTHONSAFEPATH"] = before


def _start_trackers() -> None:
    """Start the processes that clean up after joblib, deaf to a hang-up.

    They outlast Ctrl-C by themselves. One that dies with the terminal is replaced by another, which
    prints a traceback for each semaphore that it does not know.
    """
    if os.name != "posix":
        return
    from multiprocessing import resource_tracker

    from joblib.externals.loky.backend import resource_tracker as loky_tracker

    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])  # a child inherits this
    try:
        resource_tracker.ensure_running()
        loky_tracker.ensure_running()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _run(function: Callable[[Task], Result], task: Task) -> Result:
    """A task never spreads further, since every worker is busy already."""
    token = in_worker.set(True)
    try:
        return function(task)
    finally:
        in_worker.reset(token)


@cache
def _obey_environment() -> None:
    """In a notebook's kernel, use to the end the workers that `qecrepro reproduce` was given."""
    jobs = os.environ.get(JOBS_VARIABLE)
    scheduler = os.environ.get(SCHEDULER_VARIABLE)
    if jobs or scheduler:
        stack = ExitStack()
        try:
            stack.enter_context(workers(jobs=int(jobs) if jobs else None, scheduler=scheduler))
        except ValueError as error:  # the command has checked both, so the cluster has gone since
            raise cluster.ClusterError(str(error)) from None
        atexit.register(stack.close)
