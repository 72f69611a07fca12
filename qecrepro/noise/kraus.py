"""Kraus operators by their Pauli coefficients, or amplitudes, with the rounding that they carry.

The flip of probability 0.36 has the operators 0.8 I and 0.6 X, and so the amplitudes

    [[0.8, 0,   0, 0],
     [0,   0.6, 0, 0]]

Products and mixtures are formed here, and not from chi, for two reasons. A weak error keeps an
operator of its own, where in chi a strong rotation would round it away. And when rotations cancel,
each amplitude can be compared with the rounding of the terms that it was added from.

That rounding is carried as a variance. A worst-case bound would double with each rotation of a
chain, though the true error of a product of unitaries only adds up.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, ComplexArray, FloatArray
from ..codes.paulis import MATRICES, PRODUCTS
from . import chi

EPSILON = float(np.finfo(float).eps)
_MARGIN = 4  # a value within this many times its rounding counts as zero
_ENOUGH = 4  # operators, for any channel on one qubit
# P_a P_b is a phase times P_c for exactly one b, which is _PARTNER[a, c].
_PARTNER = np.abs(PRODUCTS).argmax(axis=1)
_PHASE = PRODUCTS.sum(axis=1)


@dataclass(frozen=True)
class Kraus:
    """The operators of a channel, or of an array of channels."""

    amplitudes: ComplexArray  # (..., operators, 4)
    variance: FloatArray  # of each amplitude's rounding error, in units of EPSILON squared

    @classmethod
    def of(cls, amplitudes: ComplexArray) -> "Kraus":
        """From amplitudes that are each right to their last digit."""
        return cls(amplitudes, _square(amplitudes))

    @classmethod
    def from_matrices(cls, operators: ComplexArray) -> "Kraus":
        """From shape (..., k, 2, 2). An amplitude is half the sum of two of the entries."""
        terms = np.einsum("aij,...ji->...ai", MATRICES, operators) / 2
        real, imaginary = (
            _above(part.sum(axis=-1), EPSILON * np.abs(part).sum(axis=-1))
            for part in (terms.real, terms.imag)
        )
        return cls.of(real + 1j * imaginary)

    @classmethod
    def from_chi(cls, real_chi: FloatArray, resolution: float = 0) -> "Kraus":
        """By Cholesky's method, for a chi that is known to its last digit, or to `resolution`."""
        if not (real_chi * (1 - np.eye(4))).any():
            return cls.of(np.sqrt(np.maximum(real_chi, 0)).astype(complex))._without_empty()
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
            rest = _above(rest - taken, _MARGIN * EPSILON * terms + resolution)
        return cls(np.stack(operators, axis=-2), np.stack(variances, axis=-2))

    @property
    def real_chi(self) -> FloatArray:
        return chi.from_amplitudes(self.amplitudes.real, self.amplitudes.imag)

    @property
    def relative_error(self) -> float:
        """The most that rounding may have changed a probability of I, X, Y or Z, as a fraction."""
        probabilities = _square(self.amplitudes)
        errors = 2 * EPSILON * np.sqrt(probabilities) * np.sqrt(self.variance)
        return float(_ratio(errors.sum(axis=-2), probabilities.sum(axis=-2)).max(initial=0))

    def __getitem__(self, index: Any) -> "Kraus":
        return Kraus(self.amplitudes[index], self.variance[index])

    def __matmul__(self, first: "Kraus") -> "Kraus":
        """Each operator times each of `first`, without what is only left over from rounding."""
        after, before = self._fewest(), first._fewest()
        sizes_after, sizes_before = _square(after.amplitudes), _square(before.amplitudes)
        amplitudes = _products(after.amplitudes, before.amplitudes, _PHASE)
        variance = _products(after.variance + sizes_after, sizes_before)
        variance += _products(sizes_after, before.variance)
        kept = np.abs(amplitudes) > _MARGIN * EPSILON * np.sqrt(variance)
        # What has cancelled is exactly zero from here on, so a weaker error can take its place.
        return Kraus(amplitudes * kept, variance * kept)

    def mixed(self, other: "Kraus", weight: FloatArray) -> "Kraus":
        """These operators with probability 1 - weight, and the others with probability weight."""
        f = weight[..., None, None]
        a, b = self._fewest(), other._fewest()
        amplitudes = _in_turn(np.sqrt(1 - f) * a.amplitudes, np.sqrt(f) * b.amplitudes)
        return Kraus(amplitudes, _in_turn((1 - f) * a.variance, f * b.variance))

    def _without_empty(self) -> "Kraus":
        used = self.amplitudes.any(axis=(*range(self.amplitudes.ndim - 2), -1))
        return self[..., used, :] if used.any() else self

    def _fewest(self) -> "Kraus":
        """The same channel from four operators at most, by Gram and Schmidt's method.

        Any orthonormal combinations of the operators give the same channel. Each step takes the
        one that holds all of the largest column. What it leaves of a strong operator is dropped
        if it is only rounding, before it can drown a weak operator.
        """
        if self.amplitudes.shape[-2] <= _ENOUGH:
            return self
        rest = self.amplitudes
        own = doubt = self.variance + _square(rest)
        operators, variances = [], []
        for _ in range(_ENOUGH):
            norms = np.sqrt(_square(rest).sum(axis=-2, keepdims=True))
            pivot, norm = norms.argmax(axis=-1, keepdims=True), norms.max(axis=-1, keepdims=True)
            shares = _ratio(_column(rest, pivot)[..., None], norm)
            operator = shares.conj().swapaxes(-1, -2) @ rest
            weights = _square(shares)
            operators.append(operator)
            variances.append(weights.swapaxes(-1, -2) @ own)
            from_operator = weights * (weights.swapaxes(-1, -2) @ doubt)
            from_shares = _column(doubt, pivot)[..., None] * _square(_ratio(operator, norm))
            doubt = doubt + from_operator + from_shares
            rest = _above(rest - shares * operator, _MARGIN * EPSILON * np.sqrt(doubt))
        return Kraus(np.concatenate(operators, -2), np.concatenate(variances, -2))._without_empty()


def padded(arrays: Sequence[Array]) -> list[Array]:
    """Arrays of shape (..., operators, 4), filled up with zeros to one number of operators."""
    most = max(array.shape[-2] for array in arrays)
    return [
        array if array.shape[-2] == most else _in_turn(array, np.zeros((most - array.shape[-2], 4)))
        for array in arrays
    ]


def _products(after: Array, before: Array, phase: Array | None = None) -> Array:
    """The Pauli coefficients of each product of two operators. Without `phase`, terms add."""
    factors = before[..., _PARTNER] if phase is None else before[..., _PARTNER] * phase
    products = after[..., None, :, :] @ factors
    return products.reshape(*products.shape[:-3], before.shape[-2] * after.shape[-2], 4)


def _in_turn(*arrays: Array) -> Array:
    shape = np.broadcast_shapes(*(array.shape[:-2] for array in arrays))
    return np.concatenate([np.broadcast_to(a, (*shape, *a.shape[-2:])) for a in arrays], axis=-2)


def _column(matrices: Array, index: Array) -> Array:
    return np.take_along_axis(matrices, index, axis=-1)[..., 0]


def _square(values: Array) -> FloatArray:
    return values.real**2 + values.imag**2


def _above(values: Array, rounding: Array) -> Array:
    return np.where(np.abs(values) > rounding, values, 0)


def _ratio(values: Array, divisor: Array) -> Array:
    """The quotient, or zero where the divisor is zero."""
    return values / np.where(divisor > 0, divisor, np.inf)
