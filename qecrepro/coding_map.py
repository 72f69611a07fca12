"""One level of error correction: the process matrix of each syndrome, and their sum."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from . import chi
from .arrays import Array, FloatArray, IntArray, group_equal
from .codes import StabilizerCode
from .direct_sum import direct_sum
from .gates import transversal_gates
from .paulis import ETA, Pauli
from .polynomial import compiled
from .precision import Arithmetic
from .recoveries import symmetric_recoveries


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
    packed = chi.from_ptm(ptms)
    if arithmetic.is_long:
        packed = chi.without_rounding(packed, arithmetic.resolution)
    chis = np.broadcast_to(chi.unpack(packed.astype(float)), (len(ptms), code.n, 4, 4))
    logical = direct_sum(code, chis)
    return chi.to_ptm(arithmetic.array(chi.pack(logical.real, logical.imag)))


def _ring_pairs(code: StabilizerCode) -> IntArray:
    """The sum over neighbours j, j + 1 of the process matrices that Z_j Z_(j+1) causes."""
    total = np.zeros((len(code._group), 4, 4), dtype=np.intp)
    for j in range(code.n):
        error = Pauli.single(code.n, j, 3) * Pauli.single(code.n, (j + 1) % code.n, 3)
        syndrome = code._syndrome(error)
        total[syndrome] += np.diag(ETA[code._letter(symmetric_recoveries(code)[syndrome] * error)])
    return total
