"""4 x 4 matrices as rows of a table, with or without labels.

Qubit 3             a title, which is skipped
   I  Z  X  Y       the order of the columns, and of rows that have no label
I  1  0  0  0       four rows, each with a letter, a data frame's index or no label
...
"""

import re
from typing import NamedTuple

import numpy as np

from ..._support.arrays import ComplexArray
from ..._support.typed import naming
from ...codes.paulis import LETTERS
from .. import literals
from ..text import Notes

_PAULIS = list(LETTERS)
_ROW_LABELS = [*LETTERS, *"01234"]


class _Row(NamedTuple):
    label: str
    entries: list[complex]  # in the order I, X, Y, Z
    columns: list[str]  # the order in the file


def read(text: str, notes: Notes) -> ComplexArray:
    """The matrices, of shape (count, 4, 4), with rows and columns in the order I, X, Y, Z."""
    lines, mark = literals.table(text, width=4)
    columns = _PAULIS
    rows = []
    for line, given in lines:
        cells = [cell.upper() for cell in given]
        if cells[-4:] == list("0123"):  # a data frame's heading
            continue
        if sorted(cells[-4:]) == _PAULIS:
            columns = cells[-4:]
        elif sum(map(literals.is_number, cells)) > 2:
            with naming(f"line {line}"):
                rows.append(_row(cells, columns, mark))
        elif re.search(r"\d\s*\*$", " ".join(cells)):
            raise ValueError(f"line {line} is a factor for the matrix; multiply it in")
        else:
            notes.skip([line], "not a row of a matrix")
    if not rows or len(rows) % 4:
        raise ValueError(
            f"found {len(rows)} rows of four numbers, but a PTM has shape 4 x 4 "
            "(and a calibration table has columns T1 and T2)"
        )
    return np.array([_matrix(rows[start : start + 4]) for start in range(0, len(rows), 4)])


def _row(cells: list[str], columns: list[str], mark: str | None) -> _Row:
    label = ""
    if len(cells) == 5 and cells[0] in _ROW_LABELS:
        label, *cells = cells
    if len(cells) != 4:
        raise ValueError(f"a PTM has shape 4 x 4, but this row has {len(cells)} cells")
    entries = [literals.entry(cells[columns.index(letter)].lower(), mark) for letter in LETTERS]
    return _Row(label, entries, columns)


def _matrix(rows: list[_Row]) -> list[list[complex]]:
    labels = [row.label for row in rows]
    if sorted(labels) == _PAULIS:
        order = labels
    elif "".join(labels) in ("", "0123", "1234"):
        order = rows[0].columns
    else:
        raise ValueError(f"a PTM has shape 4 x 4, and these are not row labels: {labels}")
    return [rows[order.index(letter)].entries for letter in LETTERS]
