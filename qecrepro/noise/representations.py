"""The other 4 x 4 matrices that stand for a channel, and how to tell them from a PTM."""

import warnings
from collections.abc import Callable

import numpy as np

from .._support.arrays import ComplexArray, FloatArray
from ..codes.paulis import MATRICES
from .physical import MAX_PTM_DISTANCE, SILENT, distance_to_physical

_ROWS = MATRICES.reshape(4, 4)
_COLUMNS = MATRICES.swapaxes(1, 2).reshape(4, 4)


def _normalized(matrix: ComplexArray) -> tuple[ComplexArray, FloatArray]:
    """Libraries give chi and Choi matrices the trace 1, 2 or 4."""
    trace = np.trace(matrix, axis1=-2, axis2=-1).real[..., None, None]
    scale = 2 ** np.log2(np.clip(trace, 1, 4)).round()
    return matrix / scale, scale


def _from_chi(matrix: ComplexArray) -> ComplexArray:
    chi, scale = _normalized(matrix)
    flip = np.array([1, 1, -1, 1])  # QuTiP, which has the trace 4, takes -Y for Y
    chi = np.where(scale == 4, chi * flip * flip[:, None], chi)
    return np.einsum("...ab,ipq,aqr,jrs,bsp->...ij", chi, *[MATRICES] * 4, optimize=True) / 2


def _from_choi(matrix: ComplexArray, order: str) -> ComplexArray:
    choi = _normalized(matrix)[0].reshape(*matrix.shape[:-2], 2, 2, 2, 2)
    return np.einsum(f"...{order},jab,idc->...ij", choi, MATRICES, MATRICES)


# For each name: what it is, and its PTM.
REPRESENTATIONS: dict[str, tuple[str, Callable[[ComplexArray], ComplexArray]]] = {
    "ptm": ("a PTM", lambda m: m),
    "chi": ("a chi matrix", _from_chi),
    "choi": ("a Choi matrix", lambda m: _from_choi(m, "acbd")),
    "choi-output-first": ("a Choi matrix with the output first", lambda m: _from_choi(m, "cadb")),
    "superop": (
        "a superoperator on stacked columns",
        lambda m: _COLUMNS.conj() @ m @ _COLUMNS.T / 2,
    ),
    "superop-rows": ("a superoperator on stacked rows", lambda m: _ROWS.conj() @ m @ _ROWS.T / 2),
}


def _misfit(ptm: ComplexArray) -> float:
    plain = np.linalg.norm(ptm.imag) + np.linalg.norm(ptm[0].real - [1, 0, 0, 0])
    if plain > 2 * MAX_PTM_DISTANCE:  # not worth a projection
        return float(plain)
    return float(np.hypot(np.linalg.norm(ptm.imag), distance_to_physical(ptm.real)))


def refuse_other_representations(matrices: ComplexArray) -> None:
    """For matrices that are not physical PTMs: refuse those that are clearly something else."""
    for matrix in matrices[:25]:  # an array is all of one kind
        ptms = {name: read(matrix) for name, (_, read) in REPRESENTATIONS.items()}
        as_ptm = _misfit(ptms.pop("ptm"))
        # Any PTM near the identity is also the chi matrix of a channel that erases its qubit.
        misfits = {
            name: _misfit(ptm) if np.linalg.norm(ptm[1:, 1:]) > 0.2 else np.inf
            for name, ptm in ptms.items()
        }
        name = min(misfits, key=lambda name: round(misfits[name], 9))
        if as_ptm <= SILENT or misfits[name] >= min(as_ptm, MAX_PTM_DISTANCE):
            continue
        message = (
            f"the matrix fits {REPRESENTATIONS[name][0]} (off by {misfits[name]:.2g}) better than "
            f"a PTM (off by {as_ptm:.2g}); say which it is with --representation {name}, or with "
            f"Channel.from_matrix(matrix, {name!r})"
        )
        if _misfit(matrix.T) <= misfits[name] + SILENT:  # as for amplitude damping
            message += "; as a PTM it is physical only when transposed, since rows are outputs"
        # Near the identity, a noisy PTM can fit a superoperator a little better by chance.
        if misfits[name] < 0.6 * as_ptm or as_ptm > MAX_PTM_DISTANCE:
            raise ValueError(message)
        warnings.warn(message, stacklevel=3)
