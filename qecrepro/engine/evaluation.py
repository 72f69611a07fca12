"""Evaluate many polynomials in the same variables, for a batch of floats or of exact numbers."""

from collections.abc import Callable

import numpy as np

from .._support.arrays import Array, IntArray, group_equal, slices

# From the powers of the variables, (exponents, variables, rows), to the values of some monomials.
_Monomials = Callable[[Array], Array]


class Evaluator:
    """Groups of polynomials; those of one group share their monomials.

    Each group is given by its exponents (monomials, variables) and its integer coefficients
    (monomials, polynomials).
    """

    def __init__(self, exponents: list[IntArray], coefficients: list[IntArray]) -> None:
        self._shape = len(coefficients), coefficients[0].shape[1]
        every = np.concatenate(exponents)
        self._used, self._highest = every.any(axis=0), int(every.max())
        self._left, i, self._right, j = _halves(every, np.cumsum(self._used) - 1)
        ends = np.cumsum([len(group) for group in exponents])
        self._groups = [
            (number, i[end - len(c) : end], j[end - len(c) : end], *_up_to_sign(c))
            for number, (c, end) in enumerate(zip(coefficients, ends, strict=True))
            if len(c)
        ]
        # Enough rows for BLAS to be efficient, and few enough for the values to stay in cache.
        self._rows = max(64, 2**15 // max(map(len, exponents)))

    def __call__(self, variables: Array) -> Array:
        """(variables, rows) to (groups, polynomials, rows)."""
        sums = np.zeros((*self._shape, variables.shape[1]), dtype=variables.dtype)
        for rows in slices(variables.shape[1], self._rows):
            used = variables[self._used, rows]
            powers = np.empty((self._highest + 1, *used.shape), used.dtype)
            powers[0] = 1
            for k in range(self._highest):
                np.multiply(powers[k], used, out=powers[k + 1])
            left, right = self._left(powers), self._right(powers)
            for number, i, j, distinct, which, signs in self._groups:
                values = _combine(distinct, _products(left, i, right, j))
                np.multiply(values.take(which, axis=0), signs, out=sums[number, :, rows])
        return sums


def _up_to_sign(coefficients: IntArray) -> tuple[Array, IntArray, IntArray]:
    """The distinct polynomials, and for each given one, which it is and with what sign."""
    columns = coefficients.T
    signs = np.where(columns[np.arange(len(columns)), (columns != 0).argmax(axis=1)] < 0, -1, 1)
    signed = columns * signs[:, None]
    members, which = group_equal(signed)
    return signed[members].astype(float), which, signs[:, None]


def _combine(coefficients: Array, values: Array) -> Array:
    if values.dtype != object:
        return coefficients @ values
    return np.stack([c[c != 0].astype(int).astype(object) @ values[c != 0] for c in coefficients])


def _products(left: Array, i: IntArray, right: Array, j: IntArray) -> Array:
    values = left.take(i, axis=0)
    values *= right.take(j, axis=0)
    return values


def _halves(
    exponents: IntArray, places: IntArray
) -> tuple[_Monomials, IntArray, _Monomials, IntArray]:
    """Monomials in the variables at these places among the powers, each as left[i] * right[j].

    Few halves are distinct, so a monomial costs little more than one multiplication.
    """
    half = exponents.shape[1] // 2
    (left, i), (right, j) = (
        np.unique(part, axis=0, return_inverse=True) for part in np.split(exponents, [half], axis=1)
    )
    return _monomials(left, places[:half]), i.ravel(), _monomials(right, places[half:]), j.ravel()


def _monomials(exponents: IntArray, places: IntArray) -> _Monomials:
    (used,) = np.nonzero(exponents.any(axis=0))
    if not len(used):
        return lambda powers: np.ones((1, powers.shape[-1]), powers.dtype)
    if len(used) == 1:
        place, exponent = places[used[0]], exponents[:, used[0]]
        return lambda powers: powers[exponent, place]
    left, i, right, j = _halves(exponents[:, used], places[used])
    return lambda powers: _products(left(powers), i, right(powers), j)
