"""Check a given matrix: which representation of a channel it is, and whether it is physical."""

import warnings
from collections.abc import Callable

import numpy as np

from .._support.arrays import BoolArray, ComplexArray, FloatArray
from ..codes.paulis import MATRICES
from . import chi

ROUNDING = 1e-13  # anything smaller needs no repair
SILENT = 1e-9  # anything smaller is repaired without a warning
MAX_PTM_DISTANCE = 0.08  # Frobenius norm; covers errors of about 0.02 in every entry
MAX_KRAUS_DEFECT = 0.005  # covers entries rounded to three decimals
_FIRST_ROW = np.array([1.0, 0, 0, 0])
_MOST_PROJECTIONS = 2000
_CONVERGED = 2e-15  # a projection that moves no entry further is the last

_MATRICES_CHECKED = 25  # of an array, which is all of one representation
# Any PTM near the identity is also the chi matrix of a channel that erases its qubit. So another
# reading only counts if its 3 x 3 block has at least this norm.
_NOT_ERASED = 0.2
# Near the identity, a noisy PTM can fit a superoperator a little better by chance. So another
# reading is only certain if its misfit is below this fraction of the PTM's.
_CLEARLY_BETTER = 0.6

_ROWS = MATRICES.reshape(4, 4)
_COLUMNS = MATRICES.swapaxes(1, 2).reshape(4, 4)


def _normalized(matrix: ComplexArray) -> tuple[ComplexArray, FloatArray]:
    """Libraries give chi and Choi matrices the trace 1, 2 or 4."""
    trace = np.trace(matrix, axis1=-2, axis2=-1).real[..., None, None]
    scale = 2 ** np.log2(np.clip(trace, 1, 4)).round()
    return matrix / scale, scale


def _from_chi(matrix: ComplexArray) -> ComplexArray:
    unit, scale = _normalized(matrix)
    flip = np.array([1, 1, -1, 1])  # QuTiP, which has the trace 4, takes -Y for Y
    unit = np.where(scale == 4, unit * flip * flip[:, None], unit)
    return np.einsum("...ab,ipq,aqr,jrs,bsp->...ij", unit, *[MATRICES] * 4, optimize=True) / 2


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
    """How far it is from the PTM of any channel."""
    plain = np.linalg.norm(ptm.imag) + np.linalg.norm(ptm[0].real - [1, 0, 0, 0])
    if plain > 2 * MAX_PTM_DISTANCE:  # not worth a projection
        return float(plain)
    return float(np.hypot(np.linalg.norm(ptm.imag), distance_to_physical(ptm.real)))


def refuse_other_representations(matrices: ComplexArray) -> None:
    """For matrices that are not physical PTMs: refuse those that are clearly something else."""
    for matrix in matrices[:_MATRICES_CHECKED]:
        ptms = {name: read(matrix) for name, (_, read) in REPRESENTATIONS.items()}
        as_ptm = _misfit(ptms.pop("ptm"))
        misfits = {
            name: _misfit(ptm) if np.linalg.norm(ptm[1:, 1:]) > _NOT_ERASED else np.inf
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
        if misfits[name] < _CLEARLY_BETTER * as_ptm or as_ptm > MAX_PTM_DISTANCE:
            raise ValueError(message)
        warnings.warn(message, stacklevel=3)


# Repair: bring a measured or rounded matrix to the nearest physical channel, or refuse it.


def is_unphysical(ptm: FloatArray) -> BoolArray:
    return np.maximum(_trace_defect(ptm), -_least_eigenvalue(ptm)) > ROUNDING


def distance_to_physical(ptm: FloatArray) -> float:
    return float(_project(ptm[None])[1][0])


def physical_ptm(ptm: FloatArray) -> FloatArray:
    """The nearest completely positive, trace-preserving PTMs to a stack of matrices."""
    broken = is_unphysical(ptm)
    if not broken.any():
        return ptm
    given = ptm[broken]
    nearest, distance = _project(given)
    transposed = _is_transposed(given, distance)
    if transposed.any():
        raise ValueError(
            f"the PTM is physical only when transposed: its first row is "
            f"{given[transposed][0, 0].tolist()}, but rows are outputs and it must be [1, 0, 0, 0]"
        )
    if distance.max() > MAX_PTM_DISTANCE:
        raise ValueError(
            f"the PTM is {_faults(given[distance.argmax()])}; the nearest physical channel is "
            f"{distance.max():.3g} away, and at most {MAX_PTM_DISTANCE} is repaired"
        )
    if distance.max() > SILENT:
        warnings.warn(
            "the PTM is slightly unphysical and was projected onto the nearest physical channel, "
            f"a distance of {distance.max():.2g} (Frobenius norm)",
            stacklevel=3,
        )
    repaired = ptm.copy()
    repaired[broken] = nearest
    return repaired


def _is_transposed(ptms: FloatArray, distance: FloatArray) -> BoolArray:
    """Which have their shift in the first row, and are much nearer to a channel if transposed."""
    flipped = ptms.swapaxes(-1, -2)
    in_row = np.linalg.norm(ptms[:, 0, 1:], axis=-1)
    in_column = np.linalg.norm(flipped[:, 0, 1:], axis=-1)
    _, flipped_distance = _project(flipped)
    fits_better = flipped_distance < np.minimum(distance / 2, MAX_PTM_DISTANCE)
    return (in_row > 10 * in_column + SILENT) & fits_better


def physical_kraus(operators: ComplexArray) -> ComplexArray:
    """Kraus operators K times (sum K† K)^(-1/2), which makes them trace preserving."""
    total = np.einsum("...kba,...kbc->...ac", operators.conj(), operators)
    defect = np.abs(total - np.eye(2)).max(initial=0)
    if defect <= ROUNDING:
        return operators
    if not defect <= MAX_KRAUS_DEFECT:
        raise ValueError(
            f"the Kraus operators are not trace preserving: sum K† K differs from the identity by "
            f"{defect:.3g}, and at most {MAX_KRAUS_DEFECT} is repaired"
        )
    if defect > SILENT:
        warnings.warn(
            f"the Kraus operators were rescaled: sum K† K was a distance of {defect:.2g} from "
            "the identity",
            stacklevel=3,
        )
    values, vectors = np.linalg.eigh(total)
    root = vectors / np.sqrt(values)[..., None, :] @ vectors.conj().swapaxes(-1, -2)
    return operators @ root[..., None, :, :]


def _trace_defect(ptm: FloatArray) -> FloatArray:
    return np.abs(ptm[..., 0, :] - _FIRST_ROW).max(axis=-1)


def _least_eigenvalue(ptm: FloatArray) -> FloatArray:
    return np.linalg.eigvalsh(chi.unpack(chi.from_ptm(ptm)))[..., 0]


def _faults(ptm: FloatArray) -> str:
    faults = []
    if _trace_defect(ptm) > SILENT:
        faults.append(f"not trace preserving (first row {ptm[0].tolist()}, not [1, 0, 0, 0])")
    if (least := _least_eigenvalue(ptm)) < -SILENT:
        faults.append(f"not completely positive (its chi matrix has eigenvalue {least:.3g})")
    return " and ".join(faults)


def _project(given: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Dykstra's alternating projections; returns the nearest channels and how far they are."""
    ptm = given.copy()
    correction = np.zeros_like(given)
    for _ in range(_MOST_PROJECTIONS):
        ptm[:, 0] = _FIRST_ROW  # trace preserving
        # Completely positive: drop the negative eigenvalues of chi.
        values, vectors = np.linalg.eigh(chi.unpack(chi.from_ptm(ptm + correction)))
        kept = vectors * np.maximum(values, 0)[:, None, :] @ vectors.conj().swapaxes(-1, -2)
        positive = chi.to_ptm(chi.pack(kept.real, kept.imag))
        step = ptm - positive
        ptm = positive
        correction += step
        if np.abs(step).max() < _CONVERGED:
            break
    return ptm, np.linalg.norm(ptm - given, axis=(-2, -1))
