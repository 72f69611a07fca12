"""The coding map for any noise, with a different channel on each qubit: split the block in two.

The Paulis on a set of qubits that commute with the stabilizers inside it fall into *classes* t,
each a Pauli H(t) times those stabilizers g. The set's part of the sum in Eq. (20) is the table

    T[t, u, g] = < H(u) g | N x ... x N | H(t) sum_g' g' >.

Joining two sets sums over the few stabilizers that straddle them. One qubit's table is its PTM,
and the whole block has the four logical classes. A Walsh-Hadamard transform then turns g into the
syndrome. The work grows with the number of stabilizers across each cut, so cuts are chosen.
"""

from dataclasses import dataclass, field

import numpy as np

from .._support.arrays import Array, IntArray, slices
from .._support.progress import progress
from ..codes.binary import Span, combine, every_sum, kernel, parity
from ..codes.paulis import Pauli
from ..codes.recoveries import recovery_bits
from ..codes.stabilizer import StabilizerCode, per_code

_CACHE = 2**16  # entries of a step that should stay in the processor's cache
_KEPT = 2**23  # entries of the largest table that is kept whole


@dataclass(frozen=True, eq=False)
class _Part:
    """A qubit, or two halves. Class t times straddling stabilizer j is sign[t, j] times the
    product of the halves' classes index[0][t, j] and index[1][t, j].
    """

    qubit: int
    classes: list[int]  # a basis, as the bits of Paulis
    stabilizers: list[Pauli] = field(default_factory=list)  # in the order of the bits of g
    halves: tuple["_Part", ...] = ()
    index: tuple[IntArray, ...] = ()
    sign: Array = field(default_factory=lambda: np.ones((4, 1), np.int8))

    @property
    def size(self) -> int:
        return len(self.sign) ** 2 << len(self.stabilizers)

    @property
    def work(self) -> int:
        return max([self.size * self.sign.shape[1], *(half.work for half in self.halves)])


def by_halves(code: StabilizerCode, ptms: Array) -> Array:
    """Each syndrome's matrix after its recovery: (rows, n, 4, 4) to (rows, syndromes, 4, 4)."""
    block, order, signs = _plan(code)
    result = np.empty((len(ptms), code.group.size, 4, 4), ptms.dtype)
    for rows in slices(len(ptms), max(1, 8 * _CACHE // block.work)):
        table = _columns(block, np.arange(4), np.ascontiguousarray(ptms[rows].T), {})
        by_syndrome = _walsh_hadamard(table.reshape(16, code.group.size, -1)).take(order, axis=1)
        result[rows] = (by_syndrome.reshape(table.shape) * signs[..., None]).T
    return result / code.group.size


def _columns(part: _Part, wanted: IntArray, ptms: Array, kept: dict[_Part, Array]) -> Array:
    """T[t, u, g, row] for these t. Tables that are too large to keep are made piece by piece."""
    if not part.halves:
        return ptms[wanted, :, None, part.qubit]
    rows = ptms.shape[-1]
    if part.size * rows > _KEPT:
        return _join(part, wanted, ptms, kept)
    if part not in kept:
        kept[part] = _join(part, np.arange(len(part.sign)), ptms, kept)
    return kept[part][wanted]


def _join(part: _Part, wanted: IntArray, ptms: Array, kept: dict[_Part, Array]) -> Array:
    widest = max(1 << len(half.stabilizers) for half in part.halves)
    each = len(wanted) * part.sign.size * widest * ptms.shape[-1]
    total: Array | int = 0
    for j in progress(slices(part.sign.shape[1], max(1, _CACHE // each)), "stabilizers"):
        sign = part.sign[wanted, j]
        factors: list[Array] = []
        for half, index in zip(part.halves, part.index, strict=True):
            table = _columns(half, index[wanted, j].ravel(), ptms, kept)
            table = table if factors else table * sign.reshape(-1, 1, 1, 1)
            table = table.take(index.ravel(), axis=1)
            factors.append(table.reshape(*sign.shape, *table.shape[1:]))
        total += np.einsum("tjuar,tjubr->tuabr", *factors)
    total = total * part.sign.reshape(-1, 1, 1, 1)
    return total.reshape(len(wanted), len(part.sign), -1, ptms.shape[-1])


def _walsh_hadamard(table: Array) -> Array:
    """Along the middle axis. BLAS takes several bits at once; long floats take one."""
    done, size = 1, table.shape[1]
    while done < size:
        radix = min(size // done, 2 if table.dtype == object else 16)
        signs = np.where(parity(np.arange(radix)[:, None] & np.arange(radix)), -1, 1)
        table = signs.astype(table.dtype) @ table.reshape(16 * done, radix, -1)
        done *= radix
    return table.reshape(16, size, -1)


@per_code
def _plan(code: StabilizerCode) -> tuple[_Part, IntArray, Array]:
    """The block, the place of each syndrome in its transform, and the signs [b, a, syndrome]."""
    group, recoveries = code.group, recovery_bits(code)
    # For each set of qubits, how many independent stabilizers lie inside it.
    bits = every_sum([g.bits for g in group.generators], np.int64)
    inside = np.bincount(Pauli.support(bits), minlength=1 << code.n)
    for q in range(code.n):
        inside.reshape(-1, 2, 1 << q)[:, 1] += inside.reshape(-1, 2, 1 << q)[:, 0]
    block = _part(code, list(range(code.n)), np.log2(inside).astype(int))

    flipped = [g.anticommutes_with(recoveries).astype(np.intp) for g in block.stabilizers]
    stand_ins = [Pauli.from_bits(code.n, combine(block.classes, a)) for a in range(4)]
    alpha = [group.eigenvalue(a * b).real for a, b in zip(group.logicals, stand_ins, strict=True)]
    eta = np.array([np.where(each.anticommutes_with(recoveries), -1, 1) for each in stand_ins])
    signs = (np.outer(alpha, alpha)[..., None] * eta).astype(np.int8)
    return block, np.sum([f << k for k, f in enumerate(flipped)], axis=0), signs


def _cut(qubits: list[int], inside: IntArray) -> list[list[int]]:
    """Two nearly equal sets with as few classes as can be."""
    sets, whole = every_sum([1 << q for q in qubits]), sum(1 << q for q in qubits)
    sizes, half = np.bitwise_count(sets).astype(int), len(qubits) // 2
    fitting = (sizes <= half) & (sizes >= max(1, half - 1))
    kept = inside[sets] + inside[whole ^ sets]
    # A table has 4^(2 size) / 8^inside entries, and the join a term for each straddling stabilizer.
    cost = sum(2.0 ** (4.0 * np.bitwise_count(s) - 3 * inside[s]) for s in (sets, whole ^ sets))
    cost = cost + 2.0 ** (4 * len(qubits) - 2 * inside[whole] - kept)
    best = int(sets[fitting][cost[fitting].argmin()])
    return [[q for q in qubits if best >> q & 1 == side] for side in (1, 0)]


def _part(code: StabilizerCode, qubits: list[int], inside: IntArray) -> _Part:
    n, group = code.n, code.group
    if len(qubits) == 1:
        return _Part(qubits[0], [Pauli.single(n, qubits[0], letter).bits for letter in (1, 2)])
    left, right = (_part(code, half, inside) for half in _cut(qubits, inside))
    basis = left.classes + right.classes  # coordinates below refer to it

    def pauli(coordinates: int) -> Pauli:
        return Pauli.from_bits(n, combine(basis, coordinates))

    units = [pauli(1 << k) for k in range(len(basis))]
    straddling = kernel([group.label(unit) for unit in units])
    joins = [
        Pauli.from_letters(p.letters, int(group.eigenvalue(p).real)) for p in map(pauli, straddling)
    ]
    commuting = kernel([sum(u.anticommutes(h) << k for k, h in enumerate(joins)) for u in units])
    classes = Span([*straddling, *commuting]).basis[len(straddling) :]
    if len(qubits) == n:  # logical X and Y, in that order
        by_label = {group.label(pauli(combine(classes, t))): combine(classes, t) for t in range(4)}
        classes = [by_label[1], by_label[2]]

    bits = every_sum([pauli(c).bits for c in classes], np.int64)[:, None]
    phase = Pauli.hermitian_phase(bits)
    for h in joins:
        times_h = phase + h.phase + 2 * np.bitwise_count(Pauli.z_part(bits) & h.x)
        bits, phase = np.hstack([bits, bits ^ h.bits]), np.hstack([phase, times_h % 4])
    sign = np.where((phase - Pauli.hermitian_phase(bits)) % 4, -1, 1).astype(np.int8)
    index = np.divmod(every_sum(classes)[:, None] ^ every_sum(straddling), 1 << len(left.classes))
    stabilizers = right.stabilizers + left.stabilizers + joins
    return _Part(
        -1, [pauli(c).bits for c in classes], stabilizers, (left, right), index[::-1], sign
    )
