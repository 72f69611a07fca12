"""The coding map compiled to polynomials, for the same channel on every qubit.

With m = n - 1 generators, Section II C gives each syndrome s, recovered by R, the process matrix

    G[a, b] = eta(R, L_a) / 2^m  sum_{S, T}  (-1)^(s.S) sign(S L_a) sign(T L_b)
                                             prod_i N[(S L_a)_i, (T L_b)_i].

Collecting equal products turns the 4^m terms into few monomials in the 12 free entries of N, and
syndromes with equal polynomials into one class.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._support.arrays import Array, IntArray, group_equal, slices
from ..codes.paulis import ETA, span
from ..codes.recoveries import recovery_classes
from ..codes.stabilizer import StabilizerCode, per_code
from ..limits import MAX_COMPILED_QUBITS, MAX_QUBITS_IN_LONG_FLOATS

# Which of the 12 free entries, ptm[1:], may be non-zero.
Support = tuple[bool, ...]
_ALL: Support = (True,) * 12
# While terms are collected, a monomial is an integer with one hexadecimal digit for each exponent.
_SHIFTS = 4 * np.arange(12)
_ZERO = 1 << 48
_MAX_COEFFICIENTS = 10**7


@dataclass(frozen=True, eq=False)
class CodingPolynomial:
    """For each of the 16 entries, its monomials and their integer coefficients in each class."""

    exponents: list[IntArray]  # each (monomials, 12)
    coefficients: list[IntArray]  # each (monomials, classes)
    group_of: IntArray  # (syndromes,)

    def __call__(self, ptms: Array) -> Array:
        """2^m times each class's process matrix: (rows, 4, 4) to (rows, classes, 4, 4)."""
        variables = np.ascontiguousarray(ptms[:, 1:].reshape(-1, 12).T)
        sums = _evaluator(self, tuple((variables != 0).any(axis=1).tolist()))(variables)
        return np.ascontiguousarray(sums.T).reshape(len(ptms), -1, 4, 4)


@lru_cache(maxsize=256)
def _evaluator(polynomial: CodingPolynomial, support: Support) -> "Evaluator":
    """Drop the monomials that vanish: nearly all, for Pauli noise, damping or a Pauli axis."""
    kept = [~exponents[:, ~np.array(support)].any(axis=1) for exponents in polynomial.exponents]
    return Evaluator(
        [e[keep] for e, keep in zip(polynomial.exponents, kept, strict=True)],
        [c[keep] for c, keep in zip(polynomial.coefficients, kept, strict=True)],
    )


def cosets(code: StabilizerCode) -> tuple[IntArray, IntArray]:
    """The letters (4, 2^m, n) and signs (4, 2^m) of S L_a: the paper's phi and alpha."""
    stabilizers = span(code.group.generators, code.n)
    products = [[s * logical for s in stabilizers] for logical in code.group.logicals]
    letters = np.array([[product.letters for product in row] for row in products])
    return letters, np.array([[product.sign for product in row] for row in products])


def recovery_signs(code: StabilizerCode) -> IntArray:
    """eta(R, S) eta(R, L_a), indexed [a, S, syndrome]: the paper's beta / alpha."""
    index = np.arange(code.group.size)
    stabilizers = np.where(np.bitwise_count(index[:, None] & index) % 2, -1, 1)
    logicals = ETA[:, recovery_classes(code)]
    return stabilizers * logicals[:, None, :]


def collect(code: StabilizerCode, support: Support = _ALL) -> CodingPolynomial | None:
    """The code's polynomials, or None if they have too many terms to be worth holding."""
    if code.n > MAX_QUBITS_IN_LONG_FLOATS:
        return None
    letters, alpha = cosets(code)
    eta = recovery_signs(code).astype(float)
    size = code.group.size
    digits = np.array([0, _ZERO, _ZERO, _ZERO, *np.where(support, 1 << _SHIFTS, _ZERO)])
    exponents: list[IntArray] = []
    coefficients: list[IntArray] = []
    for a, b in np.ndindex(4, 4):
        terms = np.sum(
            [digits[4 * letters[a, :, i, None] + letters[b, :, i]] for i in range(code.n)], 0
        )
        s, t = np.nonzero(terms < _ZERO)
        distinct, which = np.unique(terms[s, t], return_inverse=True)
        if (len(distinct) + sum(map(len, exponents))) * size > _MAX_COEFFICIENTS:
            return None
        counts = np.bincount(which * size + s, alpha[a, s] * alpha[b, t], len(distinct) * size)
        by_syndrome = counts.reshape(-1, size) @ eta[a]
        survives = by_syndrome.any(axis=1)
        exponents.append(distinct[survives, None] >> _SHIFTS & 15)
        coefficients.append(by_syndrome[survives].astype(np.intp))
    members, group_of = group_equal(np.concatenate(coefficients).T)
    return CodingPolynomial(exponents, [c[:, members] for c in coefficients], group_of)


@per_code
def compiled(code: StabilizerCode) -> CodingPolynomial | None:
    """The code's polynomials where they beat the other sums."""
    return collect(code) if code.n <= MAX_COMPILED_QUBITS else None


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
