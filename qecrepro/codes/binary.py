"""Linear algebra over GF(2), with each vector held as the bits of an integer.

Adding vectors is XOR. A vector's *coordinates* in a basis are an integer too, whose bit k says
whether it has basis vector k:

    >>> span = Span([0b110, 0b011])
    >>> span.reduce(0b101)  # nothing is left outside the span, and it takes both basis vectors
    (0, 3)
    >>> bin(combine(span.basis, 3))
    '0b101'
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .._support.arrays import Array, IntArray

_BLOCK = 2**14  # entries of a table that stay in the processor's cache


def bit(vector: int, k: int) -> int:
    return (vector >> k) & 1


def pack(bits: Iterable[int]) -> int:
    """The vector that has these bits, lowest first."""
    return sum(value << k for k, value in enumerate(bits))


class Span:
    """A growing basis."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self.basis: list[int] = []
        self._echelon: list[tuple[int, int]] = []  # reduced vectors, with their coordinates
        for vector in vectors:
            self.add(vector)

    def reduce(self, vector: int) -> tuple[int, int]:
        """What is left of a vector outside the span, and the coordinates of the rest."""
        coordinates = 0
        for row, made_of in self._echelon:
            if (vector ^ row) < vector:  # it has the row's highest bit
                vector ^= row
                coordinates ^= made_of
        return vector, coordinates

    def __contains__(self, vector: int) -> bool:
        return self.reduce(vector)[0] == 0

    def add(self, vector: int) -> int:
        """Its coordinates, after making it a basis vector if it is new."""
        rest, coordinates = self.reduce(vector)
        if not rest:
            return coordinates
        new = 1 << len(self.basis)
        self._echelon.append((rest, coordinates | new))
        self.basis.append(vector)
        return new


def combine(vectors: Sequence[int], coordinates: int) -> int:
    """The sum of the vectors that the bits of `coordinates` select."""
    total = 0
    for k, vector in enumerate(vectors):
        if (coordinates >> k) & 1:
            total ^= vector
    return total


def kernel(images: Sequence[int]) -> list[int]:
    """A basis of the combinations of `images` that vanish."""
    span = Span()
    found: list[int] = []
    places: list[int] = []  # where each basis vector of the span stands among the images
    for k, image in enumerate(images):
        coordinates = span.add(image)
        if len(span.basis) > len(places):
            places.append(1 << k)
        else:
            found.append(combine(places, coordinates) | (1 << k))
    return found


def every_sum(vectors: Sequence[int], dtype: Any = np.intp) -> Array:
    """`combine(vectors, i)` for each i."""
    sums = np.zeros(1 << len(vectors), dtype)
    for k, vector in enumerate(vectors):
        done = 1 << k
        np.bitwise_xor(sums[:done], dtype(vector), out=sums[done : 2 * done])
    return sums


def every_sum_in_chunks(vectors: Sequence[int], bits: int = 16) -> Iterator[tuple[slice, Array]]:
    """The same without ever holding it whole."""
    low = every_sum(vectors[:bits], np.int64)
    for i, high in enumerate(every_sum(vectors[bits:], np.int64)):
        yield slice(i * len(low), (i + 1) * len(low)), low ^ high


def parity(bits: Array) -> Array:
    return np.bitwise_count(bits) & 1


class Walk:
    """The plan for building a table over all errors, one qubit at a time.

    An error's syndrome, or its label, is the XOR of those of its letters. Its *place* in the
    table is its coordinates in a basis that grows with each qubit, so the table stays as small as
    the qubits so far allow. A letter then *moves* each entry from place u to place u ^ move.

    In the code ZZI, IZZ, an X on each qubit in turn has the syndrome 10, 11 and 01. The first two
    become the basis, and the third is their sum:

        >>> walk = Walk([[0, 0b10], [0, 0b11], [0, 0b01]])  # the letters I and X
        >>> walk.moves, walk.sizes
        ([[0, 1], [0, 2], [0, 3]], [2, 4, 4])
        >>> walk.places([0b00, 0b01, 0b10, 0b11])
        [0, 3, 1, 2]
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
    """Move entry u of a table to u ^ move, in blocks: new[target] takes old[source][order].

    The high bits of the move pick the target block, and the low bits the order within it.
    """
    block = min(size, _BLOCK)
    low = move % block
    high = move - low
    order = np.arange(block) ^ low
    for source in range(0, size, block):
        target = source ^ high
        yield slice(target, target + block), slice(source, source + block), order
