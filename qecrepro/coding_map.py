"""One level of error correction: the process matrix of each syndrome, and their sum."""

import warnings
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from . import chi
from .arrays import Array, BoolArray, FloatArray, IntArray, group_equal
from .codes import StabilizerCode
from .direct_sum import direct_sum
from .gates import transversal_gates
from .paulis import ETA, Pauli
from .polynomial import compiled
from .precision import Arithmetic
from .recoveries import symmetric_recoveries

_MAX_QUBITS_IN_LONG_FLOATS = 9  # for 11, one direct sum would take over a minute and 3 GB


@dataclass(frozen=True)
class Blocks:
    """The distinct process matrices after the symmetric recovery, each times its probability."""

    code: StabilizerCode
    arithmetic: Arithmetic
    matrices: Array  # (rows, classes, 4, 4): that of one syndrome in each class
    class_of: IntArray  # (syndromes,)

    def __getitem__(self, rows: Array) -> "Blocks":
        return replace(self, matrices=self.matrices[rows])

    @cached_property
    def sizes(self) -> IntArray:
        """How many syndromes each class has: the paper's m(k)."""
        return np.bincount(self.class_of)

    def corrected(self, choice: IntArray) -> Array:
        """Packed chi of sum_k m(k) L_k g_k, for the index of one gate L_k in each class."""
        return self._sum(transversal_gates(self.code).ptms[choice] * self.sizes[:, None, None])

    def corrected_by_table(self, table: IntArray) -> Array:
        """The same for the index of one gate for each syndrome."""
        by_class = transversal_gates(self.code).ptms[table[..., np.argsort(self.class_of)]]
        return self._sum(np.add.reduceat(by_class, np.cumsum(self.sizes) - self.sizes, axis=-3))

    def _sum(self, gates: FloatArray) -> Array:
        side_by_side = np.moveaxis(gates, -3, -2).reshape(*gates.shape[:-3], 4, -1)
        ptm = side_by_side @ self.matrices.reshape(len(self.matrices), -1, 4)
        packed = chi.from_ptm(self.arithmetic.trace_preserving(ptm))
        return chi.without_rounding(packed, self.arithmetic.resolution)


def syndrome_blocks(
    code: StabilizerCode, ptms: Array, arithmetic: Arithmetic, q: FloatArray | None = None
) -> Blocks:
    """The blocks for PTMs of shape (rows, 1 or n, 4, 4), with a ZZ pair at probability q."""
    polynomial = compiled(code) if ptms.shape[1] == 1 else None
    class_of = np.arange(len(code._group))
    if polynomial is None:
        matrices = _by_direct_sum(code, ptms, arithmetic)
    else:
        matrices, class_of = polynomial(ptms[:, 0]), polynomial.class_of
        matrices = matrices * arithmetic.array(np.array([1 / len(class_of)]))
    if q is not None and q.any():
        weight = arithmetic.array(q)[:, None, None, None]
        pairs = _ring_pairs(code)
        keys = np.column_stack([class_of, pairs.reshape(-1, 16)])
        members, finer = group_equal(keys)
        matrices = (1 - weight) * matrices[:, class_of[members]] + weight / code.n * pairs[members]
        class_of = finer
    return Blocks(code, arithmetic, matrices, class_of)


def next_blocks(code: StabilizerCode, packed: Array, arithmetic: Arithmetic) -> Blocks:
    """The blocks of the next level, each of whose qubits suffers the logical channel `packed`."""
    return syndrome_blocks(code, chi.to_ptm(packed)[:, None], arithmetic)


def _by_direct_sum(code: StabilizerCode, ptms: Array, arithmetic: Arithmetic) -> Array:
    """Float64 keeps the relative precision of this sum, so long floats only serve if it cancels."""
    packed = np.broadcast_to(chi.from_ptm(ptms), (len(ptms), code.n, 4, 4))
    if not arithmetic.is_long:
        return chi.to_ptm(direct_sum(code, packed))
    packed = chi.without_rounding(packed, arithmetic.resolution)
    floats = packed.astype(float)
    rough = direct_sum(code, floats)
    logical = arithmetic.array(rough)
    for row in np.flatnonzero(_cancels(code, floats, rough)):
        if code.n <= _MAX_QUBITS_IN_LONG_FLOATS:
            logical[row] = arithmetic.array(direct_sum(code, packed[row, None])[0])
        else:
            warnings.warn(
                f"this noise nearly cancels, and for {code.n} qubits its logical infidelity is "
                "resolved only to about 1e-16 of that of the twirled noise",
                stacklevel=2,
            )
    return chi.to_ptm(logical)


def _cancels(code: StabilizerCode, packed: FloatArray, logical: FloatArray) -> BoolArray:
    """The rows whose best gates leave far less error than the twirl, where nothing cancels."""

    def after_best_pauli(logical: FloatArray) -> FloatArray:
        return np.sort(logical.diagonal(axis1=-2, axis2=-1))[..., :3].sum(axis=-1)

    ptms = chi.to_ptm(logical)
    traces = np.einsum("lab,rsba->rsl", transversal_gates(code).ptms, ptms)
    # The margin keeps the rounding of a trace from passing for a perfect recovery.
    after_best_gate = ptms[..., 0, 0] * (1 + 1e-14) - traces.max(axis=-1) / 4
    left = np.minimum(after_best_pauli(logical), after_best_gate).sum(axis=-1)
    return left < 1e-5 * after_best_pauli(direct_sum(code, packed * np.eye(4))).sum(axis=-1)


def _ring_pairs(code: StabilizerCode) -> IntArray:
    """The sum over neighbours j, j + 1 of the process matrices that Z_j Z_(j+1) causes."""
    total = np.zeros((len(code._group), 4, 4), dtype=np.intp)
    for j in range(code.n):
        error = Pauli.single(code.n, j, 3) * Pauli.single(code.n, (j + 1) % code.n, 3)
        syndrome = code._syndrome(error)
        total[syndrome] += np.diag(ETA[code._letter(symmetric_recoveries(code)[syndrome] * error)])
    return total
