"""Check a given matrix: which representation of a channel it is, and whether it is physical."""

import warnings
from dataclasses import dataclass

import numpy as np

from .._support.arrays import BoolArray, ComplexArray, FloatArray
from ..codes.paulis import MATRICES
from . import chi

ROUNDING = 1e-13  # anything smaller needs no repair
SILENT = 1e-9  # anything smaller is repaired without a warning
MAX_PTM_DISTANCE = 0.08  # Frobenius norm; covers errors of about 0.02 in every entry
MAX_KRAUS_DEFECT = 0.005  # covers entries rounded to three decimals
HUGE = 1e6  # an entry that no repair is tried on, since it might overflow
_FIRST_ROW = np.array([1.0, 0, 0, 0])
_MOST_PROJECTIONS = 2000
_CONVERGED = 2e-15  # a projection that moves no entry further is the last

_MATRICES_CHECKED = 25  # of an array, which is all of one representation
# Near the identity, chi is also the PTM of a channel that erases its qubit, and a PTM is also the
# chi of one. A reading whose 3 x 3 block has less than this norm is taken for that mistake.
_ERASED = 0.2
# Noise in the entries can favour another reading a little by chance. It only counts as better if
# its misfit is below this fraction. A variant differs in few entries, so chance does more for it.
_BETTER_FAMILY = 0.8
_BETTER_VARIANT = 0.5
# A transposed PTM, or chi with another phase on Y, only moves the noise of three entries.
_BETTER_REARRANGED = 0.2
_CLOSE_CALL = 0.02  # between the misfits of two chi matrices; errors of 0.002 seldom give more
_ROUGHLY = 4 * MAX_PTM_DISTANCE  # a misfit beyond which a reading is out of the question

_ROWS = MATRICES.reshape(4, 4)
_COLUMNS = MATRICES.swapaxes(1, 2).reshape(4, 4)

Phases = tuple[complex, ...]  # of I, X, Y and Z in a basis
PAULI_BASIS: Phases = (1, 1, 1, 1)
_MINUS_Y: Phases = (1, 1, -1, 1)


def in_pauli_basis(matrix: ComplexArray, phases: Phases) -> ComplexArray:
    """A PTM or chi matrix in the basis I, X, Y, Z, from the basis that has these phases."""
    return matrix * np.outer(phases, np.conj(phases))


def usual_trace(matrix: ComplexArray) -> FloatArray:
    """Libraries give chi and Choi matrices the trace 1, 2 or 4: the nearest of those."""
    trace = np.trace(matrix, axis1=-2, axis2=-1).real[..., None, None]
    return 2 ** np.log2(np.clip(trace, 1, 4)).round()


@dataclass(frozen=True)
class Representation:
    """One way to write a channel as a 4 x 4 matrix."""

    family: str  # the name of the usual way that it is a variant of
    what: str
    phases: Phases = PAULI_BASIS
    # The two indices of a PTM or chi, or the two factors of a Choi matrix or superoperator.
    exchanged: bool = False

    def ptm(self, matrix: ComplexArray) -> ComplexArray:
        """The PTM, which is real only if the matrix is what it is said to be."""
        if self.family == "superop":
            paulis = _ROWS if self.exchanged else _COLUMNS
            return paulis.conj() @ matrix @ paulis.T / 2
        trace = usual_trace(matrix)
        if self.family == "choi":
            choi = (matrix / trace).reshape(*matrix.shape[:-2], 2, 2, 2, 2)
            order = "cadb" if self.exchanged else "acbd"
            return np.einsum(f"...{order},jab,idc->...ij", choi, MATRICES, MATRICES)

        matrix = in_pauli_basis(matrix.swapaxes(-1, -2) if self.exchanged else matrix, self.phases)
        if self.family == "ptm":
            return matrix
        if self == REPRESENTATIONS["chi"]:  # the trace 4 gives away QuTiP's to_chi
            matrix = np.where(trace == 4, in_pauli_basis(matrix, _MINUS_Y), matrix)
        subscripts = "...ab,ipq,aqr,jrs,bsp->...ij"  # Tr(P_i P_a P_j P_b)
        return np.einsum(subscripts, matrix / trace, *[MATRICES] * 4, optimize=True) / 2


# The likelier come first.
REPRESENTATIONS = {
    "ptm": Representation("ptm", "a PTM"),
    "chi": Representation("chi", "a chi matrix"),
    "choi": Representation("choi", "a Choi matrix"),
    "superop": Representation("superop", "a superoperator on stacked columns"),
    "ptm-transposed": Representation("ptm", "a PTM whose rows are inputs", exchanged=True),
    "ptm-qutip": Representation("ptm", "a PTM of QuTiP's to_superpauli, with -Y for Y", _MINUS_Y),
    "chi-qpt": Representation("chi", "a transposed chi matrix, as of QuTiP's qpt", exchanged=True),
    "chi-qutip": Representation("chi", "a chi matrix of QuTiP's to_chi, with -Y for Y", _MINUS_Y),
    "chi-minus-iy": Representation("chi", "a chi matrix in the basis I, X, -iY, Z", (1, 1, -1j, 1)),
    "chi-iy": Representation("chi", "a chi matrix in the basis I, X, iY, Z", (1, 1, 1j, 1)),
    "choi-output-first": Representation(
        "choi", "a Choi matrix with the output first", exchanged=True
    ),
    "superop-rows": Representation("superop", "a superoperator on stacked rows", exchanged=True),
}


# Compare the readings of a matrix, so that no repair hides a wrong one.


@dataclass(frozen=True)
class Reading:
    name: str
    ptm: ComplexArray
    misfit: float  # how far it is from the PTM of any channel

    @property
    def family(self) -> str:
        return REPRESENTATIONS[self.name].family

    @property
    def erases(self) -> bool:
        return bool(np.linalg.norm(self.ptm[1:, 1:]) < _ERASED)

    @property
    def is_real(self) -> bool:
        return bool(np.linalg.norm(self.ptm.imag) < SILENT)

    @property
    def is_plausible(self) -> bool:
        return self.misfit <= MAX_PTM_DISTANCE and not self.erases

    def __str__(self) -> str:
        erases = ", and it would erase the qubit" if self.erases and self.misfit < _ROUGHLY else ""
        misfit = self.misfit if self.misfit > SILENT else 0
        return f"{REPRESENTATIONS[self.name].what} (off by {misfit:.2g}{erases})"


def readings(matrix: ComplexArray) -> dict[str, Reading]:
    """One matrix in each representation."""
    ptms = np.array([each.ptm(matrix) for each in REPRESENTATIONS.values()])
    distance = np.linalg.norm(ptms[:, 0].real - _FIRST_ROW, axis=-1)
    near = distance <= _ROUGHLY
    distance[near] = _project(ptms[near].real)[1]
    misfits = np.hypot(distance, np.linalg.norm(ptms.imag, axis=(-2, -1)))
    found = map(Reading, REPRESENTATIONS, ptms, misfits.tolist())
    return {reading.name: reading for reading in found}


def refuse_other_representations(matrices: ComplexArray, name: str) -> None:
    """Refuse a matrix that needs a repair as the representation `name`, if another fits better."""
    ptms = REPRESENTATIONS[name].ptm(matrices)
    suspect = is_unphysical(ptms.real) | (np.abs(ptms.imag) > SILENT).any(axis=(-2, -1))
    for matrix in matrices[suspect][:_MATRICES_CHECKED]:
        others = readings(matrix)
        given = others.pop(name)
        better = [other for other in others.values() if _fits_better(other, given)]
        if better:
            raise ValueError(_advice(given, better))
        if doubts := [other for other in others.values() if _may_fit_better(other, given)]:
            other = min(doubts, key=lambda reading: reading.misfit)
            warnings.warn(
                f"the matrix was read as {given}. Noise alone can explain why {other} fits a "
                f"little better; only if it is one, use --representation {other.name}",
                stacklevel=3,
            )


def is_rather_a_ptm(matrix: ComplexArray, name: str) -> bool:
    """Whether a matrix that is said to be `name` makes more sense as a PTM."""
    found = readings(matrix)
    if found[name].is_plausible:
        return _fits_better(found["ptm"], found[name])
    return found["ptm"].is_plausible


def warn_if_also_chi(ptm: ComplexArray) -> None:
    """For a PTM that was accepted: a rounded chi matrix may be one by accident."""
    if np.linalg.norm(ptm[1:, 1:]) < _ERASED and (other := readings(ptm)["chi"]).is_plausible:
        warnings.warn(
            f"as a PTM the matrix erases the qubit, and it also fits {other}; say which it is with "
            "--representation ptm or --representation chi",
            stacklevel=2,
        )


def _fits_better(other: Reading, given: Reading) -> bool:
    if given.misfit <= SILENT or other.erases:
        return False
    if given.erases and given.misfit <= MAX_PTM_DISTANCE:
        # Nearly all that is close to erasure is a channel, so the small misfit proves nothing.
        return other.misfit <= _ROUGHLY
    if other.misfit > MAX_PTM_DISTANCE:
        return False
    if given.misfit > MAX_PTM_DISTANCE or _has_telling_symmetry(other, given):
        return True
    is_close_call = given.misfit - other.misfit < _CLOSE_CALL
    if other.name == "ptm-transposed" or (is_close_call and other.family == given.family == "chi"):
        return other.misfit < _BETTER_REARRANGED * given.misfit
    # What the user has named gets the benefit of the doubt too.
    is_guess = given.name == "ptm" and other.family != "ptm"
    return other.misfit < (_BETTER_FAMILY if is_guess else _BETTER_VARIANT) * given.misfit


def _may_fit_better(other: Reading, given: Reading) -> bool:
    margin = _BETTER_FAMILY if other.family == given.family else 1
    return other.is_plausible and other.misfit < margin * given.misfit - SILENT


def _has_telling_symmetry(other: Reading, given: Reading) -> bool:
    """Near the identity a superoperator resembles a PTM, but its entries come in conjugate pairs.

    Chance does not give those pairs to a matrix that has noise where a PTM has zeros.
    """
    is_noisy = not given.is_real or abs(given.ptm[0, 1]) > SILENT
    return given.name == "ptm" and other.family == "superop" and other.is_real and is_noisy


def _advice(given: Reading, better: list[Reading]) -> str:
    """Name the likeliest of the readings that fit about best, and those that it may be instead."""
    least = min(reading.misfit for reading in better)
    best, *rest = (each for each in better if _BETTER_VARIANT * each.misfit <= least + SILENT)
    advice = (
        f"the matrix looks more like {best} than like {given}; say which it is with "
        f"--representation {best.name}, or with Channel.from_matrix(matrix, {best.name!r})"
    )
    if different := [each.name for each in rest if np.abs(each.ptm - best.ptm).max() > SILENT]:
        advice += f"; the numbers cannot tell it from {', '.join(different)}"
    if given.name == "ptm" and any(each.name == "ptm-transposed" for each in [best, *rest]):
        advice += "; as a PTM it is physical only when transposed (ptm-transposed)"
    return advice


# Repair: bring a measured or rounded matrix to the nearest physical channel, or refuse it.


def is_unphysical(ptm: FloatArray) -> BoolArray:
    return np.maximum(_trace_defect(ptm), -_least_eigenvalue(ptm)) > ROUNDING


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
        if np.abs(step).max(initial=0) < _CONVERGED:
            break
    return ptm, np.linalg.norm(ptm - given, axis=(-2, -1))
