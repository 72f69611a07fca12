"""Work on a Dask cluster, and notice when it is gone.

Dask alone waits for ever for a worker to come back, and so does joblib on top of it.
"""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import contextmanager, suppress
from functools import partial
from importlib.util import find_spec
from typing import Any, TypeVar

from .arrays import quote

Result = TypeVar("Result")

PATIENCE_SECONDS = 30  # for a worker to appear or come back, and for a silent scheduler to answer
_CONNECT_SECONDS = 3
_POLL_SECONDS = 0.5
_CLIENT_LOGS = ("distributed.client", "tornado.application")


class ClusterError(RuntimeError):
    """The cluster cannot finish the work."""


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`, once a worker there can import qecrepro."""
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('a scheduler needs Dask: pip install ".[dask]" in a clone') from None
    with _without_client_logs():
        try:
            client = Client(address, timeout=_CONNECT_SECONDS)
        except (OSError, ValueError, TypeError):
            raise ValueError(f"cannot reach a Dask scheduler at {quote(address)}") from None
        try:
            if not _has_workers(client):
                raise ValueError(f"the Dask scheduler at {quote(address)} has no workers")
            (package,) = results(client, [partial(find_spec, "qecrepro")])
            if package is None:
                raise ValueError(f"the workers of {quote(address)} cannot import qecrepro")
            yield client
        finally:
            with suppress(OSError):  # a scheduler that is gone takes no leave
                client.close()


@contextmanager
def _without_client_logs() -> Iterator[None]:
    """A client that has lost its scheduler logs a traceback for each heartbeat."""

    def drop(_: logging.LogRecord) -> bool:
        return False

    for name in _CLIENT_LOGS:
        logging.getLogger(name).addFilter(drop)
    try:
        yield
    finally:
        for name in _CLIENT_LOGS:
            logging.getLogger(name).removeFilter(drop)


def results(client: Any, calls: Sequence[Callable[[], Result]]) -> Iterator[Result]:
    """The result of each call on the cluster, in order."""
    from distributed import KilledWorker

    futures = []
    try:
        for call in calls:
            futures.append(client.submit(call, pure=False))
        for future in futures:
            yield _result(client, future)
    except KilledWorker:
        raise ClusterError(
            "each Dask worker died that took one part of the work; they may need more memory"
        ) from None
    except Exception:
        if client.status != "running":  # Dask has many errors for this one cause
            raise _lost_scheduler() from None
        raise
    finally:
        for future in futures:
            future.release()  # so that no worker goes on with what nobody awaits


def _result(client: Any, future: Any) -> Any:
    """Fetch a result in the client's own thread, and watch the cluster from this one.

    `future.result()` would block this thread, which then could not notice that the cluster is gone.
    """
    import asyncio

    async def fetch() -> Any:
        return await future

    fetching = asyncio.run_coroutine_threadsafe(fetch(), client.loop.asyncio_loop)
    try:
        while not wait([fetching], timeout=_POLL_SECONDS).done:
            if not _has_workers(client):
                raise ClusterError(
                    f"the Dask cluster lost all its workers, and none came in {PATIENCE_SECONDS} s"
                )
        return fetching.result()
    finally:
        fetching.cancel()


def _has_workers(client: Any) -> bool:
    """Whether the cluster has a worker now, or gets one in time."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        if client.status != "running":
            raise _lost_scheduler()
        try:
            if client.sync(client.nthreads, callback_timeout=PATIENCE_SECONDS):
                return True
        except OSError:  # which includes the timeout
            raise _lost_scheduler() from None
        time.sleep(_POLL_SECONDS)
    return False


def _lost_scheduler() -> ClusterError:
    return ClusterError("the Dask scheduler has ended or no longer answers")
