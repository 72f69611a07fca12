"""Arrays of Pauli coefficients, of shape (..., operators, 4), that carry their rounding error.

The error is carried as a variance. A worst-case bound would double with each rotation of a chain,
though the true error of a product of unitaries only adds up.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support.arrays import Array, BoolArray, ComplexArray, FloatArray
from ..codes.paulis import PRODUCTS

EPSILON = float(np.finfo(float).eps)
NOTHING = 4 * EPSILON  # a sum below this fraction of its terms counts as zero
# P_a P_b is a phase times P_c for exactly one b, which is _PARTNER[a, c].
_PARTNER = np.abs(PRODUCTS).argmax(axis=1)
_PHASE = PRODUCTS.sum(axis=1)


@dataclass(frozen=True)
class Rounded:
    values: ComplexArray
    variance: FloatArray  # of each value's rounding error, in units of EPSILON squared

    @classmethod
    def of(cls, values: ComplexArray) -> "Rounded":
        """From values that are each right to their last digit."""
        return cls(values, square(values))

    def __getitem__(self, index: Any) -> "Rounded":
        return Rounded(self.values[index], self.variance[index])

    def __add__(self, other: "Rounded") -> "Rounded":
        return Rounded(self.values + other.values, self.variance + other.variance)

    def __mul__(self, factor: Array) -> "Rounded":
        return Rounded(self.values * factor, self.variance * square(factor))

    def __matmul__(self, first: "Rounded") -> "Rounded":
        """Each operator times each of `first`."""
        sizes = square(self.values)
        variance = _products(self.variance + sizes, square(first.values)[..., _PARTNER])
        variance += _products(sizes, first.variance[..., _PARTNER])
        return Rounded(_products(self.values, first.values[..., _PARTNER] * _PHASE), variance)

    def only(self, kept: BoolArray) -> "Rounded":
        return Rounded(self.values * kept, self.variance * kept)

    def cleaned(self) -> "Rounded":
        """What has cancelled is exactly zero from here on, so a weaker error can take its place."""
        return self.only(np.abs(self.values) > NOTHING * np.sqrt(self.variance))

    def combined(self, shares: ComplexArray) -> "Rounded":
        """The one operator along the unit vector `shares`, of shape (..., operators, 1)."""
        row = shares.conj().swapaxes(-1, -2)
        return Rounded(row @ self.values, square(row) @ (self.variance + square(self.values)))


def in_turn(parts: Sequence[Rounded]) -> Rounded:
    """The operators of all these."""
    return Rounded(_in_turn([p.values for p in parts]), _in_turn([p.variance for p in parts]))


def padded(arrays: Sequence[Array]) -> list[Array]:
    """These, filled up with zeros to one number of operators."""
    most = max(array.shape[-2] for array in arrays)
    return [_in_turn([array, np.zeros((most - array.shape[-2], 4))]) for array in arrays]


def square(values: Array) -> FloatArray:
    return values.real**2 + values.imag**2 if np.iscomplexobj(values) else values**2


def _products(after: Array, factors: Array) -> Array:
    products = after[..., None, :, :] @ factors
    return products.reshape(*products.shape[:-3], factors.shape[-3] * after.shape[-2], 4)


def _in_turn(arrays: Sequence[Array]) -> Array:
    shape = np.broadcast_shapes(*(array.shape[:-2] for array in arrays))
    return np.concatenate([np.broadcast_to(a, (*shape, *a.shape[-2:])) for a in arrays], axis=-2)
