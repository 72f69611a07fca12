"""The coding map in chi entries, for errors too rare for a PTM in float64 to show them.

It is `by_labels` for pairs of errors, one on each side of the state: the entry chi[a, b] of a qubit
multiplies the left error by P_a and the right one by P_b. Nothing is subtracted from 1, so a small
entry keeps its digits, and an error that cannot happen gets exactly 0.

The *table* has one number for each pair of labels on the qubits so far. Only pairs that can still
end in one syndrome are followed. Of (u, v) and (v, u), which are conjugates, one is computed:

    pairs   (0, 0) (0, 1) (1, 1) | (0, 0) (1, 0) (1, 1)
    row        0      1      2   |    3      4      5

A qubit's *factors* are its entries times each phase: i^k chi[a, b] is in row 16 k + 4 a + b.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..._support.arrays import Array, ComplexArray, FloatArray, IntArray, slices
from ...codes.binary import every_sum, parity
from ...codes.recoveries import recovery_classes
from ...codes.stabilizer import StabilizerCode, per_code
from ...engine.labels import by_labels, label_plan
from ...noise import chi

_PHASES = 1j ** np.arange(4)
_CACHE = 2**17  # terms of a step that should stay in the processor's cache
_LABEL_BITS = 20


@dataclass(frozen=True)
class _Step:
    """One qubit: the new table[pair] is the sum over terms of table[source] * factors[factor]."""

    source: IntArray  # (terms, pairs)
    factor: IntArray


@dataclass(frozen=True)
class _Plan:
    """Entry [syndrome, a, b] of the result is the last table[places] * phases."""

    steps: list[_Step]
    places: IntArray
    phases: ComplexArray


def by_pairs(code: StabilizerCode, real_chi: FloatArray) -> FloatArray:
    """Each syndrome's real chi matrix: (rows, n, 4, 4) to (rows, syndromes, 4, 4)."""
    occurs = real_chi.any(axis=(0, 1))
    plan = _plan_for_entries(code, tuple((occurs | occurs.T).flat))
    widest = max(step.source.size for step in plan.steps)
    result = np.empty((len(real_chi), code.group.size, 4, 4))
    for rows in slices(len(real_chi), max(4, _CACHE // widest)):
        entries = np.moveaxis(chi.unpack(real_chi[rows]), 0, -1).reshape(code.n, 1, 16, -1)
        factors_by_qubit = (entries * _PHASES[:, None, None]).reshape(code.n, 64, -1)
        table = np.ones((2, entries.shape[-1]), complex)
        for step, factors in zip(plan.steps, factors_by_qubit, strict=True):
            terms = table.take(step.source, axis=0), factors.take(step.factor, axis=0)
            table = np.einsum("tpr,tpr->pr", *terms)
            table = np.concatenate([table, table.conj()])
        matrices = np.moveaxis(table[plan.places], -1, 0) * plan.phases
        result[rows] = chi.pack(matrices.real, matrices.imag)
    return result


def size_of_terms(code: StabilizerCode, real_chi: FloatArray) -> FloatArray:
    """For each entry of `by_pairs`, a bound on the sum of its terms' absolute values.

    A channel has |chi[a, b]| <= sqrt(p_a p_b), so the sum over pairs of errors is at most the
    product of two sums over single errors, of the roots of their probabilities.
    """
    roots = by_labels(code, np.sqrt(real_chi.diagonal(axis1=-2, axis2=-1)))
    return np.einsum("rsa,rsb->rsab", roots, roots, order="C")


@lru_cache(maxsize=64)
def _plan_for_entries(code: StabilizerCode, occurs: tuple[bool, ...]) -> _Plan:
    """The plan without the terms that are 0, when only these entries of chi occur.

    Damping, or a rotation about a Pauli axis, leaves few.
    """
    full, steps = _full_plan(code), []
    factor_occurs = np.tile(occurs, len(_PHASES))
    zero_factor = factor_occurs.argmin()  # there is one whenever a term is dropped
    reached, new_row = np.ones(2, bool), np.arange(2)
    for step in full.steps:
        needed = reached[step.source] & factor_occurs[step.factor]
        source = np.where(needed, new_row[step.source], 0)
        factor = np.where(needed, step.factor, zero_factor)
        pairs = needed.any(axis=0)
        needed_first = np.argsort(~needed, axis=0, kind="stable")[: needed.sum(axis=0).max()]
        kept = needed_first[:, pairs], np.flatnonzero(pairs)
        steps.append(_Step(source[kept], factor[kept]))
        reached = np.tile(pairs, 2)
        new_row = np.cumsum(reached) - 1
    return _Plan(steps, new_row[full.places], full.phases * reached[full.places])


@per_code
def _full_plan(code: StabilizerCode) -> _Plan:
    """Start from the pairs that the result needs, and go back a qubit at a time."""
    plan = label_plan(code)
    moves, phases, masks = map(np.array, zip(*plan.logicals, strict=True))
    syndromes = every_sum(plan.walk.places([4 << j for j in range(code.n - 1)]))
    recoveries = (syndromes ^ moves[recovery_classes(code)])[:, None]
    labels = recoveries ^ moves  # [syndrome, logical class]
    signs = np.where(parity(recoveries & masks), -1, 1) / phases
    left, right, places = _distinct_pairs(labels[:, :, None], labels[:, None])

    steps = []
    for qubit in reversed(range(code.n)):
        left_letter, left_before, left_turns = _ways_to(code, qubit, left)
        right_letter, right_before, right_turns = _ways_to(code, qubit, right)
        turns = (left_turns[:, None] - right_turns) % 4
        factor = (16 * turns + 4 * left_letter[:, None] + right_letter).reshape(-1, len(left))
        left, right, source = _distinct_pairs(left_before[:, None], right_before)
        steps.append(_Step(source.reshape(factor.shape), factor))
    return _Plan(steps[::-1], places, signs[:, :, None] * signs[:, None].conj())


def _ways_to(
    code: StabilizerCode, qubit: int, labels: IntArray
) -> tuple[IntArray, IntArray, IntArray]:
    """The qubit's letters that lead to each label, from which label, and with what power of i."""
    plan = label_plan(code)
    moves, phases, masks = map(np.array, zip(*plan.letters[qubit], strict=True))
    labels_before = plan.walk.sizes[qubit - 1] if qubit else 1
    possible = (labels[:, None] ^ moves) < labels_before
    letters = np.nonzero(possible)[1].reshape(len(labels), -1).T
    before = labels ^ moves[letters]
    turns = np.rint(np.angle(phases[letters]) * 2 / np.pi).astype(int)
    return letters, before, turns + 2 * parity(before & masks[letters])


def _distinct_pairs(u: Array, v: Array) -> tuple[IntArray, IntArray, IntArray]:
    """The distinct pairs with u <= v, and the table's row for each given pair."""
    keys = np.minimum(u, v) << _LABEL_BITS | np.maximum(u, v)
    distinct, rows = np.unique(keys, return_inverse=True)
    left, right = np.divmod(distinct, 1 << _LABEL_BITS)
    return left, right, rows.reshape(keys.shape) + len(distinct) * (u > v)
