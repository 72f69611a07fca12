"""From text to rows of cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator

from .._support.typed import GROUPED

# Each row that is not blank, with the number of its line.
Rows = list[tuple[int, list[str]]]


def splittings(text: str) -> Iterator[tuple[str, Rows]]:
    """The rows under each delimiter in turn; the reader keeps the one that makes sense."""
    for delimiter in "\t;,|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error:
            continue
        yield delimiter, [(line, cells) for line, cells in rows if any(cells)]
    # In text aligned with spaces, a unit in brackets belongs to the word before it.
    lines = enumerate(text.splitlines(), start=1)
    yield (
        " ",
        [(n, re.findall(r"\S+(?: [(\[]\w+[)\]])?", line)) for n, line in lines if line.strip()],
    )


def decimal_mark(cells: Iterable[str], delimiter: str) -> str | None:
    """Which of . and , the cells use, judged by those that could not be grouped thousands."""
    marks = set()
    for cell in cells:
        found = re.fullmatch(r"[-+]?[\d.,]*([.,])\d+(e[-+]?\d+)?", cell, re.IGNORECASE)
        if found and not GROUPED[found[1]].fullmatch(cell) and cell.count(found[1]) == 1:
            marks.add(found[1])
    return marks.pop() if len(marks) == 1 else "," if delimiter == ";" and not marks else None
