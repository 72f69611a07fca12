"""A soft level as a finite sum: every way to put the kinds of the level below on a block."""

from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import permutations

import numpy as np

from ..._support.arrays import FloatArray, IntArray, slices
from ..._support.workers import spread
from ...codes.paulis import Pauli
from ...codes.stabilizer import StabilizerCode, per_code
from ...limits import MAX_PERMUTED_QUBITS
from .blocks import SoftLevel, decoded
from .population import infidelity, merged, weights

MAX_TERMS = 2**21  # of assignments to list, and of cases times syndromes to sum
_MAX_KEPT = 2**17  # members of a population that is handed on
_MAX_SYMMETRIES = 2000


@dataclass(frozen=True)
class Sum:
    """A level's infidelity, the stray that it adds, and its population if that is small."""

    infidelity: float
    stray: float
    kinds: FloatArray | None


def exact_level(level: SoftLevel, kinds: FloatArray, limit: int) -> Sum | None:
    """The sum over all cases, or None if there are more than `limit`."""
    code = level.code
    assignments = len(kinds) ** code.n
    if assignments > MAX_TERMS or assignments > limit * len(symmetries(code)):
        return None
    blocks, counts = _cases(code, len(kinds))
    if len(blocks) > limit:
        return None
    chances = weights(kinds) / weights(kinds).sum()  # an error in the sum would grow n-fold a level
    shares = counts * chances[blocks].prod(axis=1)
    size = _MAX_KEPT // code.group.size
    parts = [(blocks[rows], shares[rows]) for rows in slices(len(blocks), size)]
    add_up = partial(_part, level, kinds, len(parts) == 1)
    sums = list(spread(add_up, parts, heavy=len(parts) > 2))
    return Sum(sum(s.infidelity for s in sums), sum(s.stray for s in sums), sums[0].kinds)


def _part(
    level: SoftLevel, kinds: FloatArray, keep: bool, part: tuple[IntArray, FloatArray]
) -> Sum:
    members, stray = decoded(level, kinds, *part)
    return Sum(infidelity(members), stray, merged(members) if keep else None)


@lru_cache(maxsize=16)
def _cases(code: StabilizerCode, kinds: int) -> tuple[IntArray, FloatArray]:
    """One of each set of assignments that the code's symmetries relate, and how many it has."""
    blocks = np.indices([kinds] * code.n, np.int16).reshape(code.n, -1).T
    powers, group = kinds ** np.arange(code.n)[::-1], symmetries(code)
    numbers, fixed = np.arange(len(blocks)), np.zeros(len(blocks), np.int16)
    for order in np.random.default_rng(0).permutation(group):  # shuffled, most cases go at once
        images = blocks @ powers[order]
        least = images >= numbers
        blocks, numbers, fixed = blocks[least], numbers[least], (fixed + (images == numbers))[least]
    return blocks.astype(np.intp), len(group) / fixed


@per_code
def symmetries(code: StabilizerCode) -> IntArray:
    """The permutations of the qubits that keep the code space and each logical operator."""
    n, group = code.n, code.group
    if n > MAX_PERMUTED_QUBITS:
        return np.arange(n)[None]
    orders = np.array(list(permutations(range(n))), np.int8)
    labels = np.array([[group.label(Pauli.single(n, q, a)) for a in range(4)] for q in range(n)])
    operators = [*group.generators, *group.logicals[1::2]]
    for operator in operators:
        moved = np.bitwise_xor.reduce(labels[orders, operator.letters], axis=1)
        orders = orders[moved == group.label(operator)]

    def keeps_signs(order: IntArray) -> bool:
        images = (Pauli.from_letters(np.take(p.letters, order).tolist(), p.sign) for p in operators)
        return all(group.eigenvalue(a * b) == 1 for a, b in zip(operators, images, strict=True))

    if len(orders) > _MAX_SYMMETRIES:
        return np.arange(n)[None]
    return np.array(list(filter(keeps_signs, orders)))
