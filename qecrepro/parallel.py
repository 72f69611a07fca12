"""Spread the chunks of a sweep over processes."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


def spread(
    function: Callable[[Task], Result], tasks: Sequence[Task], *, heavy: bool = False
) -> Iterable[Result]:
    """`function` of each task, in order. Unless told otherwise, only heavy work uses every core."""
    if len(tasks) < 2 or not heavy:
        return map(function, tasks)
    import joblib

    return joblib.Parallel(n_jobs=-1, max_nbytes=None)(joblib.delayed(function)(t) for t in tasks)
