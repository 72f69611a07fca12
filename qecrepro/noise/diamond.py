"""The diamond distance of a single-qubit channel from the identity."""

import numpy as np

from .._support.arrays import FloatArray
from ..codes.paulis import MATRICES
from . import chi


def diamond_distance(real_chi: FloatArray) -> float:
    """Half the diamond norm of N - I: the largest trace distance that N causes in any state.

    Up to a unitary on the reference qubit, a pure input is (A x I) sum |ii> with A = I + v . sigma.
    The distance is concave in the reduced state A^2, so a local search over v finds the maximum.
    """
    from scipy.optimize import minimize

    difference = chi.unpack(real_chi)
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
