"""Build a table over all errors one qubit at a time.

An error's syndrome, or its *label* (syndrome and logical class), is the XOR of those of its
letters. The table is indexed by coordinates in a basis that grows with each qubit, so it stays as
small as the qubits so far allow.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from .._support.arrays import IntArray
from .binary import Span

_BLOCK = 2**14  # entries that stay in the cache


class Walk:
    def __init__(self, flips: Sequence[Sequence[int]]) -> None:
        """`flips` has, for each qubit in turn, what each of its letters adds."""
        self.span = Span()
        self.moves: list[list[int]] = []  # the same in coordinates
        self.sizes: list[int] = []  # of the table after each qubit
        for letters in flips:
            self.moves.append([self.span.add(flip) for flip in letters])
            self.sizes.append(1 << len(self.span.basis))

    def places(self, vectors: Sequence[int]) -> list[int]:
        return [self.span.reduce(vector)[1] for vector in vectors]


def shifts(size: int, move: int) -> Iterator[tuple[slice, slice, IntArray]]:
    """Blocks such that entry i of a table goes to i ^ move if new[to] takes old[source][order]."""
    block = min(size, _BLOCK)
    order, high = np.arange(block) ^ move % block, move - move % block
    for start in range(0, size, block):
        yield slice(start ^ high, (start ^ high) + block), slice(start, start + block), order
