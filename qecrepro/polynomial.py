"""The coding map compiled to polynomials, for the same channel on every qubit.

With m = n - 1 generators, Section II C gives each syndrome s, recovered by R, the process matrix

    G[a, b] = eta(R, L_a) / 2^m  sum_{S, T}  (-1)^(s.S) sign(S L_a) sign(T L_b)
                                             prod_i N[(S L_a)_i, (T L_b)_i].

Collecting equal products turns the 4^m terms into few monomials in the 12 free entries of N, and
syndromes with equal polynomials into one class.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from .arrays import Array, IntArray, slices
from .codes import StabilizerCode
from .paulis import ETA
from .recoveries import symmetric_recoveries

# Which of the 12 free entries, ptm[1:], may be non-zero.
Support = tuple[bool, ...]
_ALL: Support = (True,) * 12
# A monomial is stored as an integer with one hexadecimal digit for each exponent.
_SHIFTS = 4 * np.arange(12)
_ZERO = 1 << 48
_MAX_COEFFICIENTS = 10**7


class CodingPolynomial:
    """For each of the 16 entries, its monomials and their integer coefficients in each class."""

    def __init__(self, monomials: list[IntArray], coefficients: list[Array], class_of: IntArray):
        self.monomials, self.coefficients, self.class_of = monomials, coefficients, class_of
        self._values = _multiplier(np.concatenate(monomials)[:, None] >> _SHIFTS & 15, first=0)
        self._ends = np.cumsum([len(m) for m in monomials])

    def __call__(self, ptms: Array) -> Array:
        """2^m times each class's process matrix: (rows, 4, 4) to (rows, classes, 4, 4)."""
        variables = ptms[:, 1:].reshape(-1, 12).T
        used = _restricted(self, tuple((variables != 0).any(axis=1).tolist()))
        classes = self.coefficients[0].shape[1]
        sums = np.empty((16, len(ptms), classes), dtype=ptms.dtype)
        # Enough rows for BLAS to be efficient, and few enough for the values to stay in cache.
        for rows in slices(len(ptms), max(32, 2**17 // int(used._ends[-1]))):
            values = np.split(used._values(variables[:, rows]), used._ends[:-1])
            for entry, coefficients in enumerate(used.coefficients):
                sums[entry, rows] = _combine(values[entry].T, coefficients)
        return np.moveaxis(sums, 0, -1).reshape(len(ptms), classes, 4, 4)


def _combine(values: Array, coefficients: Array) -> Array:
    if values.dtype != object:
        return values @ coefficients
    columns = [values[:, c != 0] @ c[c != 0].astype(int).astype(object) for c in coefficients.T]
    return np.stack(columns, axis=-1)


def _multiplier(exponents: IntArray, first: int) -> Callable[[Array], Array]:
    """A function that evaluates monomials in the variables from `first` on.

    Each monomial is the product of two halves, and few halves are distinct, so it costs little more
    than one multiplication.
    """
    if exponents.shape[1] == 1:

        def powers(variables: Array) -> Array:
            table = np.repeat(variables[first, None], exponents.max() + 1, axis=0)
            table[0] = 1
            return np.cumprod(table, axis=0)[exponents[:, 0]]

        return powers
    half = exponents.shape[1] // 2
    (left, i), (right, j) = (
        np.unique(part, axis=0, return_inverse=True) for part in np.split(exponents, [half], axis=1)
    )
    evaluate_left, evaluate_right = _multiplier(left, first), _multiplier(right, first + half)
    return lambda variables: evaluate_left(variables)[i] * evaluate_right(variables)[j]


@lru_cache(maxsize=64)
def _restricted(polynomial: CodingPolynomial, support: Support) -> CodingPolynomial:
    """Drop the monomials that vanish: nearly all, for Pauli noise, damping or a Pauli axis."""
    if all(support):
        return polynomial
    absent = (15 << _SHIFTS[~np.array(support)]).sum()
    kept = [monomials & absent == 0 for monomials in polynomial.monomials]
    return CodingPolynomial(
        [m[keep] for m, keep in zip(polynomial.monomials, kept, strict=True)],
        [c[keep] for c, keep in zip(polynomial.coefficients, kept, strict=True)],
        polynomial.class_of,
    )


def cosets(code: StabilizerCode) -> tuple[IntArray, IntArray]:
    """The letters (4, 2^m, n) and signs (4, 2^m) of S L_a: the paper's phi and alpha."""
    products = [[s * logical for s in code._group] for logical in code._logicals]
    letters = np.array([[product.letters for product in row] for row in products])
    return letters, np.array([[product.sign for product in row] for row in products])


def recovery_signs(code: StabilizerCode) -> IntArray:
    """eta(R, S) eta(R, L_a), indexed [a, S, syndrome]: the paper's beta / alpha."""
    index = np.arange(len(code._group))
    stabilizers = np.where(np.bitwise_count(index[:, None] & index) % 2, -1, 1)
    logicals = ETA[:, [code._letter(recovery) for recovery in symmetric_recoveries(code)]]
    return stabilizers * logicals[:, None, :]


def collect(code: StabilizerCode, support: Support = _ALL) -> CodingPolynomial | None:
    """The code's polynomials, or None if they have too many terms to be worth holding."""
    letters, alpha = cosets(code)
    eta = recovery_signs(code).astype(float)
    size = len(code._group)
    digits = np.array([0, _ZERO, _ZERO, _ZERO, *np.where(support, 1 << _SHIFTS, _ZERO)])
    monomials: list[IntArray] = []
    coefficients: list[Array] = []
    for a, b in np.ndindex(4, 4):
        terms = np.sum(
            [digits[4 * letters[a, :, i, None] + letters[b, :, i]] for i in range(code.n)], 0
        )
        s, t = np.nonzero(terms < _ZERO)
        distinct, which = np.unique(terms[s, t], return_inverse=True)
        if (len(distinct) + sum(map(len, monomials))) * size > _MAX_COEFFICIENTS:
            return None
        counts = np.bincount(which * size + s, alpha[a, s] * alpha[b, t], len(distinct) * size)
        by_syndrome = counts.reshape(-1, size) @ eta[a]
        survives = by_syndrome.any(axis=1)
        monomials.append(distinct[survives])
        coefficients.append(by_syndrome[survives].astype(np.int32))
    classes: dict[bytes, int] = {}
    columns = np.concatenate(coefficients).T
    class_of = np.array([classes.setdefault(column.tobytes(), len(classes)) for column in columns])
    members = np.unique(class_of, return_index=True)[1]
    return CodingPolynomial(
        monomials, [c[:, members].astype(float) for c in coefficients], class_of
    )


@lru_cache(maxsize=16)
def compiled(code: StabilizerCode) -> CodingPolynomial | None:
    """The code's polynomials where they beat the direct sum, which they never do past 9 qubits."""
    return collect(code) if code.n <= 9 else None
