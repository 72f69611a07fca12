"""A progress bar for work that turns out to be long, on a terminal or in Jupyter."""

import os
import sys
import time
from collections.abc import Iterable, Iterator, Sized
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
PROGRESS_VARIABLE = "QECREPRO_PROGRESS"  # 0 turns the bars off
DELAY = 1.5  # seconds
in_worker = ContextVar("in_worker", default=False)  # workers leave the terminal to their parent


def progress(items: Iterable[Item], what: str, total: int | None = None) -> Iterator[Item]:
    """The same items, with a bar once they have taken `DELAY` seconds.

    tqdm's own `delay` makes its bar at once and only hides it. That takes 75 µs a loop against 2 µs
    here, and the five-qubit code's threshold, with its many short loops, 29 ms against 23 ms.
    """
    start = time.monotonic()
    bar = None
    try:
        for done, item in enumerate(items, start=1):
            yield item
            if bar is not None:
                bar.update()
            elif time.monotonic() - start > DELAY and _is_watched():
                from tqdm import tqdm

                if isinstance(items, Sized):
                    total = len(items)
                bar = tqdm(desc=what, total=total, initial=done, leave=False)
    finally:
        if bar is not None:
            bar.close()


def _is_watched() -> bool:
    in_jupyter = type(sys.stderr).__module__.startswith("ipykernel")
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    wanted = os.environ.get(PROGRESS_VARIABLE) != "0" and not in_worker.get()
    return wanted and (in_jupyter or on_terminal)
