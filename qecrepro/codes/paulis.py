"""Pauli strings with phases. Letters are numbered I, X, Y, Z = 0 to 3, so XOR multiplies them.

A string is held as i^phase X^x Z^z, where bit q of x and of z belongs to qubit q, and qubit 0 is
the leftmost letter. Since Y = i X Z:

    >>> Pauli.parse("XYI")
    Pauli(n=3, x=3, z=2, phase=1)

Large tables drop the phase, and hold a string as one integer, its `bits`: x + 2^32 z.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support.arrays import Array, library, quote
from .binary import bit

LETTERS = "IXYZ"
X, Y, Z = 1, 2, 3
MATRICES = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
# ETA[a, b] is +1 where two letters commute and -1 where they anticommute.
ETA = np.array([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]])
# P_a P_b = sum_c PRODUCTS[a, b, c] P_c
PRODUCTS = np.einsum("aij,bjk,cki->abc", *[MATRICES] * 3) / 2
_Z_SHIFT = 32
_X_MASK = (1 << _Z_SHIFT) - 1


@dataclass(frozen=True, slots=True)
class Pauli:
    """The operator i^phase X^x Z^z on n qubits."""

    n: int
    x: int = 0
    z: int = 0
    phase: int = 0

    @classmethod
    def from_letters(cls, letters: Iterable[int], sign: int = 1) -> "Pauli":
        letters = list(letters)
        x = sum(1 << q for q, letter in enumerate(letters) if letter in (X, Y))
        z = sum(1 << q for q, letter in enumerate(letters) if letter in (Y, Z))
        phase = (x & z).bit_count() + (0 if sign > 0 else 2)  # an i for each Y, and i^2 = -1
        return cls(len(letters), x, z, phase % 4)

    @classmethod
    def parse(cls, value: object) -> "Pauli":
        """Read text such as "-XZ_y", which is also how Stim prints, or a Pauli of Qiskit."""
        if library(value) == "qiskit":
            value = _from_qiskit(value)
        text = "".join(str(value).split()).replace("−", "-")
        unsigned = text[1:] if text.startswith(("+", "-")) else text
        if unsigned.startswith("i") and unsigned[1:].isupper():
            raise ValueError(f"{quote(text)} has an imaginary sign, so it is not an observable")
        body = unsigned.upper().replace("_", "I")
        if not body or set(body) - set(LETTERS):
            raise ValueError(
                f"{quote(value)} is not a Pauli string: use I (or _), X, Y, Z and an optional sign"
            )
        return cls.from_letters(map(LETTERS.index, body), -1 if text[0] == "-" else 1)

    @classmethod
    def single(cls, n: int, qubit: int, letter: int) -> "Pauli":
        return cls.from_letters(letter if q == qubit else 0 for q in range(n))

    @classmethod
    def on_qubit(cls, n: int, qubit: int) -> list["Pauli"]:
        """I, X, Y and Z on that qubit."""
        return [cls.single(n, qubit, letter) for letter in range(4)]

    @property
    def bits(self) -> int:
        return self.x | (self.z << _Z_SHIFT)

    @classmethod
    def from_bits(cls, n: int, bits: int) -> "Pauli":
        return cls(n, bits & _X_MASK, bits >> _Z_SHIFT).unsigned()

    @staticmethod
    def z_part(bits: Array) -> Array:
        return bits >> _Z_SHIFT

    @staticmethod
    def support(bits: Array) -> Array:
        """The qubits on which each string acts, as bits."""
        return (bits | (bits >> _Z_SHIFT)) & _X_MASK

    @staticmethod
    def hermitian_phase(bits: Array) -> Array:
        """The phase that gives each string the sign +."""
        return np.bitwise_count(bits & (bits >> _Z_SHIFT)).astype(np.int8) % 4

    def anticommutes_with(self, bits: Array) -> Array:
        """1 or 0, for each string of an array."""
        return np.bitwise_count(bits & (self.z | (self.x << _Z_SHIFT))) & 1

    @property
    def letters(self) -> list[int]:
        return [(X * bit(self.x, q)) ^ (Z * bit(self.z, q)) for q in range(self.n)]

    @property
    def sign(self) -> int:
        """The sign in front of the letters, for a Hermitian operator."""
        return 1 if (self.phase - (self.x & self.z).bit_count()) % 4 == 0 else -1

    def unsigned(self) -> "Pauli":
        return Pauli(self.n, self.x, self.z, (self.x & self.z).bit_count() % 4)

    def anticommutes(self, other: "Pauli") -> int:
        return ((self.x & other.z) ^ (self.z & other.x)).bit_count() % 2

    def __mul__(self, other: "Pauli") -> "Pauli":
        swaps = (self.z & other.x).bit_count()  # Z X = -X Z
        phase = self.phase + other.phase + 2 * swaps
        return Pauli(self.n, self.x ^ other.x, self.z ^ other.z, phase % 4)

    def __str__(self) -> str:
        text = "".join(LETTERS[letter] for letter in self.letters)
        return text if self.sign > 0 else f"-{text}"


def _from_qiskit(value: Any) -> str:
    """Qiskit writes qubit 0 on the right."""
    from qiskit import QiskitError
    from qiskit.quantum_info import SparsePauliOp

    try:
        ((label, factor),) = SparsePauliOp(value).to_list()
    except (QiskitError, ValueError, TypeError):
        raise ValueError(f"{quote(value)} is not a single Pauli operator") from None
    if factor not in (1, -1):
        cause = "an imaginary sign" if factor in (1j, -1j) else "a factor other than 1 or -1"
        raise ValueError(f"{quote(value)} has {cause}, so it is not a stabilizer")
    return label[::-1] if factor == 1 else f"-{label[::-1]}"


def span(generators: Iterable[Pauli], n: int) -> list[Pauli]:
    """Every product of the generators. The first generator is the highest bit of the index."""
    products = [Pauli(n)]
    for generator in reversed(list(generators)):
        products += [generator * product for product in products]
    return products
