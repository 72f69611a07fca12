"""Pauli strings with phases. Letters are numbered I, X, Y, Z = 0 to 3, so XOR multiplies them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support.arrays import Array, library, quote

LETTERS = "IXYZ"
MATRICES = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
# ETA[a, b] is +1 where two letters commute and -1 where they anticommute.
ETA = np.array([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]])
# P_a P_b = sum_c PRODUCTS[a, b, c] P_c
PRODUCTS = np.einsum("aij,bjk,cki->abc", *[MATRICES] * 3) / 2
_LOW = (1 << 32) - 1


@dataclass(frozen=True, slots=True)
class Pauli:
    """The operator i^phase X^x Z^z on n qubits; bit q of x and z belongs to qubit q."""

    n: int
    x: int = 0
    z: int = 0
    phase: int = 0

    @classmethod
    def from_letters(cls, letters: Iterable[int], sign: int = 1) -> "Pauli":
        letters = list(letters)
        x = sum(1 << q for q, letter in enumerate(letters) if letter in (1, 2))
        z = sum(1 << q for q, letter in enumerate(letters) if letter in (2, 3))
        return cls(len(letters), x, z, ((x & z).bit_count() + (0 if sign > 0 else 2)) % 4)

    @classmethod
    def parse(cls, value: object) -> "Pauli":
        """Read text such as "-XZ_y", which is also how Stim prints, or a Pauli of Qiskit."""
        if library(value) == "qiskit":
            value = _from_qiskit(value)
        text = "".join(str(value).split()).replace("−", "-")
        signed = text.startswith(("+", "-"))
        if text[signed:].startswith("i") and text[signed + 1 :].isupper():
            raise ValueError(f"{quote(text)} has an imaginary sign, so it is not an observable")
        body = text[signed:].upper().replace("_", "I")
        if not body or set(body) - set(LETTERS):
            raise ValueError(
                f"{quote(value)} is not a Pauli string: use I (or _), X, Y, Z and an optional sign"
            )
        return cls.from_letters(map(LETTERS.index, body), -1 if text[0] == "-" else 1)

    @classmethod
    def single(cls, n: int, qubit: int, letter: int) -> "Pauli":
        return cls.from_letters(letter * (q == qubit) for q in range(n))

    # Large tables hold a Pauli without its phase in one integer: its bits x, and above them z.

    @property
    def bits(self) -> int:
        return self.x | self.z << 32

    @classmethod
    def from_bits(cls, n: int, bits: int) -> "Pauli":
        return cls(n, bits & _LOW, bits >> 32).unsigned()

    @staticmethod
    def z_part(bits: Array) -> Array:
        return bits >> 32

    @staticmethod
    def support(bits: Array) -> Array:
        return (bits | bits >> 32) & _LOW

    @staticmethod
    def hermitian_phase(bits: Array) -> Array:
        return np.bitwise_count(bits & bits >> 32).astype(np.int8) % 4

    def anticommutes_with(self, bits: Array) -> Array:
        return np.bitwise_count(bits & (self.z | self.x << 32)) & 1

    @property
    def letters(self) -> list[int]:
        return [(self.x >> q & 1) ^ 3 * (self.z >> q & 1) for q in range(self.n)]

    @property
    def sign(self) -> int:
        """The sign in front of the letters, for a Hermitian operator."""
        return 1 if (self.phase - (self.x & self.z).bit_count()) % 4 == 0 else -1

    def unsigned(self) -> "Pauli":
        return Pauli(self.n, self.x, self.z, (self.x & self.z).bit_count() % 4)

    def anticommutes(self, other: "Pauli") -> int:
        return ((self.x & other.z) ^ (self.z & other.x)).bit_count() % 2

    def __mul__(self, other: "Pauli") -> "Pauli":
        phase = self.phase + other.phase + 2 * (self.z & other.x).bit_count()
        return Pauli(self.n, self.x ^ other.x, self.z ^ other.z, phase % 4)

    def __str__(self) -> str:
        return "-" * (self.sign < 0) + "".join(LETTERS[letter] for letter in self.letters)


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
    return "-" * bool(factor == -1) + label[::-1]


def span(generators: Iterable[Pauli], n: int) -> list[Pauli]:
    """Every product of the generators. The first generator is the highest bit of the index."""
    products = [Pauli(n)]
    for generator in reversed(list(generators)):
        products += [generator * product for product in products]
    return products
