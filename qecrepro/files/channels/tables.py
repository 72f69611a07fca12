"""4 x 4 matrices as rows of a table, with or without labels."""

import re

import numpy as np

from ..._support.arrays import ComplexArray
from ..._support.typed import naming
from ...codes.paulis import LETTERS
from ..cells import Rows, decimal_mark, splittings
from ..literals import entry, join_complex
from ..text import Notes


def read(text: str, notes: Notes) -> ComplexArray:
    """Rows of four numbers, with any title lines, and with or without I, X, Y, Z labels."""
    text = re.sub(r"(?m)(^|[ \t])#.*$|[\[\]]", lambda found: found[1] or " ", join_complex(text))
    delimiter, rows = max(splittings(text), key=lambda split: _count_numbers(split[1]))
    mark = decimal_mark((cell for _, cells in rows for cell in cells), delimiter)
    columns, labels = list(LETTERS), []
    entries: list[list[complex]] = []
    for line, padded in rows:
        filled = [i for i, cell in enumerate(padded) if cell]
        cells = [cell.upper() for cell in padded[filled[0] : filled[-1] + 1]]
        if sorted(cells[-4:]) == list(LETTERS):
            columns = cells[-4:]
        elif cells[-4:] != list("0123") and sum(map(_is_number, cells)) > 2:
            # A row label is a Pauli letter, or the index that a data frame writes.
            indexed = len(cells) == 5 and cells[0] in list("IXYZ01234")
            labels.append(cells.pop(0) if indexed else "")
            with naming(f"line {line}"):
                if len(cells) != 4:
                    raise ValueError(f"a PTM has shape 4 x 4, but this row has {len(cells)} cells")
                entries.append([entry(cells[columns.index(c)].lower(), mark) for c in LETTERS])
        elif cells[-4:] != list("0123"):
            if re.search(r"\d\s*\*$", " ".join(cells)):
                raise ValueError(f"line {line} is a factor for the matrix; multiply it in")
            notes.skip([line], "not a row of a matrix")
    if not entries or len(entries) % 4:
        raise ValueError(
            f"found {len(entries)} rows of four numbers, but a PTM has shape 4 x 4 "
            "(and a calibration table has columns T1 and T2)"
        )
    ptms = np.reshape(entries, (-1, 4, 4))
    for ptm, names in zip(ptms, np.reshape(labels, (-1, 4)).tolist(), strict=True):
        if "".join(names) not in ("", "0123", "1234") and sorted(names) != list(LETTERS):
            raise ValueError(f"a PTM has shape 4 x 4, and these are not row labels: {names}")
        # Rows without labels are in the order of the columns.
        order = names if names[0] in list(LETTERS) else columns
        ptm[:] = ptm[[order.index(letter) for letter in LETTERS]]
    return ptms


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"'?\(?[-+]?([\d.,]*\d\.?([-+\d.e]*[ij%]?)|nan|inf)\)?", cell.lower()))


def _count_numbers(rows: Rows) -> tuple[int, int]:
    """How many rows have four numbers, then how many numbers there are in all."""
    counts = [sum(map(_is_number, cells)) for _, cells in rows]
    return counts.count(4), sum(counts)
