"""Linear algebra over GF(2), with each vector held as the bits of an integer."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .._support.arrays import Array, IntArray


class Span:
    """A growing basis. Bit k of a vector's coordinates says whether it has basis vector k."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self.basis: list[int] = []
        self._echelon: list[tuple[int, int]] = []
        for vector in vectors:
            self.add(vector)

    def reduce(self, vector: int) -> tuple[int, int]:
        """What is left of a vector outside the span, and the coordinates of the rest."""
        coordinates = 0
        for row, made_of in self._echelon:
            if vector ^ row < vector:
                vector, coordinates = vector ^ row, coordinates ^ made_of
        return vector, coordinates

    def add(self, vector: int) -> int:
        """Its coordinates, after making it a basis vector if it is new."""
        rest, coordinates = self.reduce(vector)
        if not rest:
            return coordinates
        self._echelon.append((rest, coordinates | 1 << len(self.basis)))
        self.basis.append(vector)
        return 1 << len(self.basis) - 1


def combine(vectors: Sequence[int], coordinates: int) -> int:
    total = 0
    for k, vector in enumerate(vectors):
        total ^= vector * (coordinates >> k & 1)
    return total


def kernel(images: Sequence[int]) -> list[int]:
    """A basis of the combinations of `images` that vanish."""
    span = Span()
    found: list[int] = []
    places: list[int] = []
    for k, image in enumerate(images):
        coordinates = span.add(image)
        if len(span.basis) > len(places):
            places.append(1 << k)
        else:
            found.append(combine(places, coordinates) | 1 << k)
    return found


def every_sum(vectors: Sequence[int], dtype: Any = np.intp) -> Array:
    """`combine(vectors, i)` for each i."""
    sums = np.zeros(1 << len(vectors), dtype)
    for k, vector in enumerate(vectors):
        np.bitwise_xor(sums[: 1 << k], dtype(vector), out=sums[1 << k : 2 << k])
    return sums


def every_sum_in_chunks(vectors: Sequence[int], bits: int = 16) -> Iterator[tuple[slice, Array]]:
    """The same without ever holding it whole."""
    low = every_sum(vectors[:bits], np.int64)
    for i, high in enumerate(every_sum(vectors[bits:], np.int64)):
        yield slice(i * len(low), (i + 1) * len(low)), low ^ high


def parity(bits: Array) -> Array:
    return np.bitwise_count(bits) & 1


_BLOCK = 2**14  # entries that stay in the cache


class Walk:
    """The plan for building a table over all errors, one qubit at a time.

    An error's syndrome, or its *label* (syndrome and logical class), is the XOR of those of its
    letters. The table is indexed by coordinates in a basis that grows with each qubit, so it stays
    as small as the qubits so far allow.
    """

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
