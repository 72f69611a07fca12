"""From text to rows of cells, and from cells to numbers and times."""

import csv
import io
import re
from collections.abc import Iterable, Iterator

from .._support.arrays import quote

# Each row that is not blank, with the number of its line.
Rows = list[tuple[int, list[str]]]
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}
_PREFIXES = {"": "", "milli": "m", "micro": "u", "nano": "n", "pico": "p"}
_PLAIN = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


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
        if found and not _GROUPED[found[1]].fullmatch(cell) and cell.count(found[1]) == 1:
            marks.add(found[1])
    return marks.pop() if len(marks) == 1 else "," if delimiter == ";" and not marks else None


def number(cell: str, mark: str | None = None) -> float:
    """A finite number with a decimal point or comma, in a table whose decimal mark is `mark`."""
    text = cell.strip().removeprefix("'")
    if (_GROUPED[","].fullmatch(text) and mark != ",") or (
        _GROUPED["."].fullmatch(text) and mark == ","
    ):
        raise ValueError(
            f"{quote(cell)} could be a decimal or grouped thousands; "
            "use one decimal mark throughout, and no thousands separator"
        )
    if grouped := re.fullmatch(r"([-+]?[1-9]\d{0,2}(?:([., '])\d{3})+)(?!\2)([.,]\d+)", text):
        text = grouped[1].replace(grouped[2], "") + grouped[3]
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text) or abs(float(text)) == float("inf"):
        raise ValueError(f"{quote(cell)} is not a finite number")
    return float(text)


def unit(name: str) -> float:
    """A unit of time in seconds."""
    short = name.strip().casefold().replace("\u03bc", "u")
    if spelled := re.fullmatch(r"(|milli|micro|nano|pico|[munp])sec(ond)?s?", short):
        short = _PREFIXES.get(spelled[1], spelled[1]) + "s"
    if short not in SECONDS:
        raise ValueError(f"unknown unit of time {quote(name)}; valid: {', '.join(SECONDS)}")
    return SECONDS[short]


def quantity(cell: str, mark: str | None = None) -> tuple[float, float | None]:
    """The number in a time such as 80us, and its unit in seconds if it has one."""
    found = re.fullmatch(r"(.*[\d.])\s*([^\W\d_]+)", cell.strip())
    return (number(found[1], mark), unit(found[2])) if found else (number(cell, mark), None)


def seconds(text: str) -> float:
    value, size = quantity(text)
    if value < 0 or (value and size is None):
        raise ValueError(f"expected a duration with a unit, such as 1us; got {quote(text)}")
    return value * (size or 0)
