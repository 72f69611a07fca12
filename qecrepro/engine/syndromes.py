"""Step 2 of Fig. 2: pick the way to sum that suits the code and the noise."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np

from .._support.arrays import Array, FloatArray, group_equal
from ..codes.gates import ALL_GATES, GateNames
from ..codes.paulis import ETA, Pauli, Z
from ..codes.recoveries import recovery_bits, recovery_classes
from ..codes.stabilizer import StabilizerCode
from ..limits import MAX_LISTED_QUBITS, MAX_QUBITS_IN_LONG_FLOATS
from ..noise import chi
from ..noise.batch import Batch
from .halves import by_halves
from .labels import KrausMatrices, PauliMatrices, by_labels
from .matrices import ProcessMatrices, SyndromeMatrices
from .polynomial import compiled
from .precision import FLOAT64, Arithmetic, large_trace_error


def syndrome_matrices(
    code: StabilizerCode, noise: Batch, arithmetic: Arithmetic, usable: GateNames = ALL_GATES
) -> SyndromeMatrices:
    """Eq. (20) for every syndrome and every row of the noise."""
    if code.n <= MAX_QUBITS_IN_LONG_FLOATS:
        return process_matrices(code, noise, arithmetic, usable)
    noise = Batch(noise.real_chi.astype(float), noise.q)
    refuse_too_large([code], noise)
    if chi.is_pauli(noise.real_chi):
        return pauli_matrices(code, noise, usable)
    unitaries = None if noise.q.any() else chi.unitaries(noise.real_chi)
    if unitaries is not None:
        return KrausMatrices(code, _by_labels(code, unitaries), usable=usable)
    return process_matrices(code, noise, FLOAT64, usable)


def process_matrices(
    code: StabilizerCode, noise: Batch, arithmetic: Arithmetic, usable: GateNames = ALL_GATES
) -> ProcessMatrices:
    """The same as PTMs, which any noise has."""
    recycle_memory()
    ptms = _ptms(noise, arithmetic)
    group_of = np.arange(code.group.size)
    if ptms.shape[1] == 1 and (polynomial := compiled(code)):
        size = arithmetic.array(np.array([1 / code.group.size]))
        matrices = polynomial(ptms[:, 0]) * size
        group_of = polynomial.group_of
    elif chi.is_pauli(noise.real_chi):
        probabilities = ptms.diagonal(axis1=2, axis2=3) @ ETA / 4
        diagonals = _by_labels(code, probabilities) @ ETA
        matrices = diagonals[..., None] * np.eye(4, dtype=int)
    else:
        matrices = by_halves(code, np.broadcast_to(ptms, (len(ptms), code.n, 4, 4)))
    error = arithmetic.resolution
    if code.n > MAX_QUBITS_IN_LONG_FLOATS:
        weights = np.bitwise_count(Pauli.support(recovery_bits(code)))
        error = np.broadcast_to(large_trace_error(weights), matrices.shape[:2])
    result = ProcessMatrices(code, matrices, group_of, error, usable=usable, arithmetic=arithmetic)
    return _with_pairs(result, noise.q) if noise.q.any() else result


def pauli_matrices(
    code: StabilizerCode, noise: Batch, usable: GateNames = ALL_GATES
) -> PauliMatrices:
    """The same for the Pauli twirl of the noise, in float64 and by adding positive terms only."""
    weights = _by_labels(code, noise.real_chi.diagonal(axis1=2, axis2=3))
    if noise.q.any():
        weights *= 1 - noise.q[:, None, None]
        for (syndrome, left), count in _ring_pairs(code).items():
            weights[:, syndrome, left] += noise.q * count / code.n
    return PauliMatrices(code, weights, usable=usable)


def _by_labels(code: StabilizerCode, weights: Array) -> Array:
    recycle_memory()
    return by_labels(code, np.broadcast_to(weights, (len(weights), code.n, 4)))


@cache
def recycle_memory() -> None:
    """Once a block this large has been freed, glibc recycles smaller ones.

    It would otherwise map fresh pages for each temporary, which takes longer than the arithmetic.
    """
    np.empty(30 * 2**20, np.uint8)  # just under 32 MiB, the most that it learns from


def _ptms(noise: Batch, arithmetic: Arithmetic) -> Array:
    if noise.real_chi.dtype == object:  # the level below, already in long floats
        return chi.to_ptm(noise.real_chi)
    if arithmetic.is_long and noise.amplitudes is not None:
        parts = noise.amplitudes.real, noise.amplitudes.imag
        real_chi = chi.from_amplitudes(*map(arithmetic.array, parts))
    else:
        real_chi = arithmetic.array(noise.real_chi)
    return arithmetic.trace_preserving(chi.to_ptm(real_chi))


def _ring_pairs(code: StabilizerCode) -> Counter[tuple[int, int]]:
    """How many neighbours' Z Z have each syndrome and, after its recovery, each logical class."""
    singles = [Pauli.single(code.n, qubit, Z) for qubit in range(code.n)]
    counts: Counter[tuple[int, int]] = Counter()
    for qubit in range(code.n):
        pair = singles[qubit - 1] * singles[qubit]
        syndrome = code.group.syndrome(pair)
        left = code.group.logical_class(pair) ^ int(recovery_classes(code)[syndrome])
        counts[syndrome, left] += 1
    return counts


def _with_pairs(local: ProcessMatrices, q: FloatArray) -> ProcessMatrices:
    """Eq. (45): with probability q, one pair in place of the local noise."""
    code = local.code
    weight = local.arithmetic.array(q)[:, None, None, None]
    pairs = np.zeros((code.group.size, 4, 4), dtype=np.intp)
    for (syndrome, left), count in _ring_pairs(code).items():
        pairs[syndrome] += count * np.diag(ETA[left])
    # Syndromes stay in one group only if the pairs treat them alike too.
    members, finer = group_equal(np.column_stack([local.group_of, pairs.reshape(-1, 16)]))
    ptms = (1 - weight) * local.ptms[:, local.group_of[members]] + weight / code.n * pairs[members]
    return ProcessMatrices(
        code, ptms, finer, local.error, usable=local.usable, arithmetic=local.arithmetic
    )


def refuse_too_large(codes: Sequence[StabilizerCode], noise: Batch) -> None:
    """Before any work, for the code of each level and the noise on the first."""
    for level, code in enumerate(codes):
        if code.n <= MAX_LISTED_QUBITS or chi.is_pauli(noise.real_chi):
            continue
        if chi.unitaries(noise.real_chi) is None:
            raise ValueError(
                f"{code.name} has {code.n} qubits, and beyond {MAX_LISTED_QUBITS} only Pauli noise "
                "or a unitary can be summed exactly; take a smaller code, or the Pauli twirl of "
                "the noise (qecrepro.twirl)"
            )
        if level:
            raise ValueError(
                f"{code.name} has {code.n} qubits, which takes a unitary at level 1 only, since "
                "what one level leaves is neither unitary nor Pauli noise; ask for one level, or "
                f"take Pauli noise or a code of up to {MAX_LISTED_QUBITS} qubits"
            )
