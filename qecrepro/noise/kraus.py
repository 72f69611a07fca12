"""Kraus operators by their Pauli coefficients, or amplitudes.

The flip of probability 0.36 has the operators 0.8 I and 0.6 X, and so the amplitudes

    [[0.8, 0,   0, 0],
     [0,   0.6, 0, 0]]

Products and mixtures are formed here, and not from chi, where a strong rotation would round a weak
error away. Here a weak flip keeps an operator of its own, and a weak rotation is kept as a second
term of its operator. And when rotations cancel, what is left can be compared with the rounding of
the terms that it was added from.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support.arrays import Array, BoolArray, ComplexArray, FloatArray
from ..codes.paulis import MATRICES, PRODUCTS
from . import chi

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


_ENOUGH = 4  # operators, for any channel on one qubit
_WEAK = 1e-5  # an amplitude below this fraction of its operator is carried apart


@dataclass(frozen=True)
class Kraus:
    """The operators of a channel, or of an array of channels. Each is the sum of two terms."""

    strong: Rounded
    weak: Rounded | None = None

    @classmethod
    def from_matrices(cls, operators: ComplexArray) -> "Kraus":
        """From shape (..., k, 2, 2). An amplitude is half the sum of two of the entries."""
        terms = np.einsum("aij,...ji->...ai", MATRICES, operators) / 2
        real, imaginary = (
            _above(part.sum(axis=-1), EPSILON * np.abs(part).sum(axis=-1))
            for part in (terms.real, terms.imag)
        )
        return cls(Rounded.of(real + 1j * imaginary))

    @classmethod
    def from_chi(cls, real_chi: FloatArray, resolution: float = 0) -> "Kraus":
        """By Cholesky's method, for a chi that is known to its last digit, or to `resolution`."""
        if not (real_chi * (1 - np.eye(4))).any():
            return cls(without_empty(Rounded.of(np.sqrt(np.maximum(real_chi, 0)) + 0j)))
        rest = chi.unpack(real_chi)
        terms = np.abs(rest)
        operators, variances = [], []
        for _ in range(_ENOUGH):
            diagonal = rest.real.diagonal(axis1=-2, axis2=-1)
            pivot = diagonal.argmax(axis=-1)[..., None, None]
            root = np.sqrt(np.maximum(diagonal.max(axis=-1, keepdims=True), 0))
            if not root.any():
                break
            operator = _ratio(_column(rest, pivot), root)
            # Only a chi that is not quite positive has an amplitude above its pivot's.
            operator *= _ratio(root, np.maximum(np.abs(operator), root))
            operators.append(operator)
            variances.append(_ratio(_column(terms, pivot), root) ** 2 * (operator != 0))
            taken = operator[..., :, None] * operator[..., None, :].conj()
            terms = terms + np.abs(taken)
            rest = _above(rest - taken, NOTHING * terms + resolution)
        return cls(Rounded(np.stack(operators, axis=-2), np.stack(variances, axis=-2)))

    @property
    def total(self) -> Rounded:
        return self.strong if self.weak is None else self.strong + self.weak

    @property
    def amplitudes(self) -> ComplexArray:
        """Of shape (..., operators, 4)."""
        return self.total.values

    @property
    def real_chi(self) -> FloatArray:
        amplitudes = self.amplitudes
        return chi.from_amplitudes(amplitudes.real, amplitudes.imag)

    @property
    def relative_error(self) -> float:
        """The most that rounding may have changed a probability of I, X, Y or Z, as a fraction."""
        total = self.total
        sizes = np.abs(total.values)
        errors = 2 * EPSILON * np.einsum("...ka,...ka->...a", sizes, np.sqrt(total.variance))
        return float(_ratio(errors, np.einsum("...ka,...ka->...a", sizes, sizes)).max(initial=0))

    def __getitem__(self, index: Any) -> "Kraus":
        return Kraus(self.strong[index], self.weak and self.weak[index])

    def __matmul__(self, first: "Kraus") -> "Kraus":
        """Each operator times each of `first`, without what is only left over from rounding."""
        a, b = self._split()._fewest(), first._split()._fewest()
        weak = a.weak and a.weak @ b.total
        if b.weak:
            weak = weak + a.strong @ b.weak if weak else a.strong @ b.weak
        return Kraus((a.strong @ b.strong).cleaned(), weak and weak.cleaned())

    def mixed(self, other: "Kraus", weight: FloatArray) -> "Kraus":
        """These operators with probability 1 - weight, and the others with probability weight."""
        f = weight[..., None, None]
        parts = (self._fewest(), np.sqrt(1 - f)), (other._fewest(), np.sqrt(f))
        strong = in_turn([part.strong * root for part, root in parts])
        if not any(part.weak for part, _ in parts):
            return Kraus(strong)
        return Kraus(strong, in_turn([part._weak_or_zero * root for part, root in parts]))

    @property
    def _weak_or_zero(self) -> Rounded:
        return self.weak or Rounded.of(np.zeros_like(self.strong.values))

    def _split(self) -> "Kraus":
        """The same operators, with every small amplitude in the weak term."""
        sizes = np.abs(self.strong.values)
        small = (sizes > 0) & (sizes < _WEAK * (sizes @ np.ones((4, 1))))
        if not small.any():
            return self
        weak = self.strong.only(small).cleaned() + self._weak_or_zero
        return Kraus(self.strong.only(~small), weak)

    def _fewest(self) -> "Kraus":
        """The same channel from four operators at most, and four more for the weak terms.

        Any orthonormal combinations of the operators give the same channel.
        """
        if self.strong.values.shape[-2] <= _ENOUGH:
            return self
        strong, directions = _orthogonal(self.strong)
        if self.weak is None:
            return Kraus(without_empty(strong))
        along, rest = [], self.weak
        for shares in directions:
            along.append(rest.combined(shares))
            rest = (rest + along[-1] * -shares).cleaned()
        rest = _orthogonal(rest)[0]
        strong, weak = in_turn([strong, rest]), in_turn([*along, rest * np.zeros(1)])
        return Kraus(strong, weak)[..., _used(strong) | _used(weak), :]


def _orthogonal(given: Rounded) -> tuple[Rounded, list[ComplexArray]]:
    """Four operators that hold all of these, by Gram and Schmidt's method, and their directions.

    Each takes all of the largest column that is left. What it leaves of a strong operator is
    dropped if it is only rounding, before it can drown a weak operator.
    """
    rest, doubt = given.values, given.variance + square(given.values)
    operators, directions = [], []
    for _ in range(_ENOUGH):
        norms = np.sqrt(square(rest).sum(axis=-2, keepdims=True))
        pivot, norm = norms.argmax(axis=-1, keepdims=True), norms.max(axis=-1, keepdims=True)
        shares = _ratio(_column(rest, pivot)[..., None], norm)
        # Other shares would serve as well, so their own error is no error of the operator.
        operator = Rounded(rest, given.variance).combined(shares)
        operators.append(operator)
        directions.append(shares)
        weights = square(shares)
        from_operator = weights * (weights.swapaxes(-1, -2) @ doubt)
        from_shares = _column(doubt, pivot)[..., None] * square(_ratio(operator.values, norm))
        doubt = doubt + from_operator + from_shares
        rest = _above(rest - shares * operator.values, NOTHING * np.sqrt(doubt))
    return in_turn(operators), directions


def _used(operators: Rounded) -> Array:
    """Which operators some channel of the array has. An empty array has them all."""
    values = operators.values
    return np.logical_or(values.any(axis=(*range(values.ndim - 2), -1)), values.size == 0)


def without_empty(operators: Rounded) -> Rounded:
    """Without the operators that are zero for every channel of the array."""
    return operators[..., _used(operators), :]


def _column(matrices: Array, index: Array) -> Array:
    return np.take_along_axis(matrices, index, axis=-1)[..., 0]


def _above(values: Array, rounding: Array) -> Array:
    return np.where(np.abs(values) > rounding, values, 0)


def _ratio(values: Array, divisor: Array) -> Array:
    """The quotient, or zero where the divisor is zero."""
    return values / np.where(divisor > 0, divisor, np.inf)
