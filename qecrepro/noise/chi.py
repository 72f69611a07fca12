"""Conversions between a channel's Pauli transfer matrix and its chi matrix.

N(rho) = sum_ab chi[a, b] P_a rho P_b. A PTM holds a small error as a deviation from 1, where
rounding destroys it; chi holds it as an entry of its own. Chi is Hermitian, so it is stored as
the *real chi matrix*: real parts on and above the diagonal, imaginary parts below it.
"""

import numpy as np

from .._support.arrays import Array, ComplexArray, FloatArray
from ..codes.paulis import MATRICES

_DIAGONAL = np.eye(4, dtype=bool)
_ON_OR_ABOVE = np.triu(np.ones((4, 4), dtype=bool))


def pack(real: Array, imaginary: Array) -> Array:
    return np.where(_ON_OR_ABOVE, real, imaginary)


def unpack(real_chi: Array) -> Array:
    below = np.tril(real_chi, -1)
    real = np.where(_ON_OR_ABOVE, real_chi, real_chi.swapaxes(-1, -2))
    return real + 1j * (below - below.swapaxes(-1, -2))


def from_amplitudes(real: Array, imaginary: Array) -> Array:
    """Real chi of Kraus operators given by their Pauli coefficients, shape (..., k, 4)."""
    re, im = real.swapaxes(-1, -2), imaginary.swapaxes(-1, -2)
    return pack(re @ real + im @ imaginary, im @ real - re @ imaginary)


# ptm[i, j] = Tr(P_i N(P_j)) / 2, applied to each of the 16 real entries.
_TRACES = np.einsum("ipq,aqr,jrs,bsp->abij", *[MATRICES] * 4).reshape(16, 16) / 2
_TO_PTM = (unpack(np.eye(16).reshape(16, 4, 4)).reshape(16, 16) @ _TRACES).real
_FROM_PTM = _TO_PTM.T / (_TO_PTM**2).sum(axis=1)


def _transform(matrices: Array, linear: FloatArray) -> Array:
    flat = matrices.reshape(-1, 16)
    if flat.dtype != object:
        return (flat @ linear).reshape(matrices.shape)
    # Long floats are slow, and no output has more than four terms.
    terms = np.argsort(linear.T == 0, axis=1, kind="stable")[:, :4]
    weights = np.take_along_axis(linear.T, terms, axis=1)
    return (flat[:, terms] * weights).sum(axis=-1).reshape(matrices.shape)


def to_ptm(real_chi: Array) -> Array:
    return _transform(real_chi, _TO_PTM)


def from_ptm(ptm: Array) -> Array:
    return _transform(ptm, _FROM_PTM)


def infidelity(real_chi: Array) -> Array:
    """(4 - Tr ptm) / 6 without the cancellation: two thirds of the Pauli error probability."""
    return (real_chi[..., 1, 1] + real_chi[..., 2, 2] + real_chi[..., 3, 3]) * 2 / 3


def is_pauli(real_chi: Array) -> bool:
    """Whether all these are Pauli channels, up to the rounding of float64 input."""
    off_diagonal = real_chi * (1 - np.eye(4, dtype=int))
    if real_chi.dtype == object or not off_diagonal.any():
        return not off_diagonal.any()
    sizes = np.sqrt(np.abs(real_chi.diagonal(axis1=-2, axis2=-1)))
    return bool((np.abs(off_diagonal) <= 1e-15 * sizes[..., None] * sizes[..., None, :]).all())


def unitaries(real_chi: FloatArray) -> ComplexArray | None:
    """The Pauli coefficients (..., 4) of each channel's unitary, if all are unitary."""
    matrix, diagonal = unpack(real_chi), real_chi.diagonal(axis1=-2, axis2=-1)
    column = np.take_along_axis(matrix, diagonal.argmax(axis=-1)[..., None, None], axis=-1)
    column = column / np.sqrt(diagonal.max(axis=-1))[..., None, None]
    defect = np.abs(column * column.conj().swapaxes(-1, -2) - matrix)
    # Each entry is judged against its own size, so that the weakest other error still counts.
    rounding = 2e-15 * np.abs(column) * np.abs(column).swapaxes(-1, -2) + np.finfo(float).tiny
    return column[..., 0] if (defect <= rounding).all() else None


def without_rounding(real_chi: Array, resolution: object) -> Array:
    """Zero what the arithmetic cannot tell from zero, and any negative probability.

    A decoder that ignores some kind of error multiplies its probability by about n a level, and
    would do the same to a rounding error that stands in for it.
    """
    lost = (real_chi < resolution) & (_DIAGONAL | (-real_chi < resolution))
    return real_chi * ~lost


def diamond_distance(real_chi: FloatArray) -> float:
    """Half the diamond norm of N - I: the largest trace distance that N causes in any state.

    Up to a unitary on the reference qubit, a pure input is (A x I) sum |ii> with A = I + v . sigma.
    The distance is concave in the reduced state A^2, so a local search over v finds the maximum.
    """
    from scipy.optimize import minimize

    difference = unpack(real_chi)
    # chi[0, 0] - 1 would cancel, and the real parts beside it may have been rounded away. Trace
    # preservation gives them from the small entries.
    first_row = difference[[3, 1, 2], [2, 3, 1]].imag + 1j * difference[0, 1:].imag
    difference[0, 1:], difference[1:, 0] = first_row, first_row.conj()
    difference[0, 0] = -np.trace(difference[1:, 1:])
    scale = np.abs(difference).max()
    if scale < np.finfo(float).tiny:
        return 0.0

    def minus_distance(v: FloatArray) -> float:
        a = np.tensordot(np.array([1, *v]), MATRICES, axes=1)
        errors = (MATRICES @ a).reshape(4, 4) / np.linalg.norm(a)  # the input after each Pauli
        return (
            -np.abs(np.linalg.eigvalsh(errors.T @ (difference / scale) @ errors.conj())).sum() / 2
        )

    v = np.zeros(3)
    for size in (0.5, 0.05):  # a restart frees a simplex that has collapsed on a kink
        simplex = v + size * np.eye(4, 3, k=-1)
        options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-11}
        v = minimize(minus_distance, v, method="Nelder-Mead", options=options).x
    return float(-minus_distance(v) * scale)
