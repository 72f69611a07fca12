"""The coding map for Pauli noise and for unitaries: one number for each label.

On the code space a Pauli error is fixed, up to a phase, by its label: its syndrome and logical
class. So 2^(n+1) probabilities or amplitudes describe the block. Nothing is subtracted from 1, and
weak noise keeps its relative precision.
"""

from dataclasses import dataclass

import numpy as np

from .._support.arrays import Array, ComplexArray
from .._support.progress import progress
from ..codes.binary import Walk, combine, every_sum_in_chunks, parity, shifts
from ..codes.paulis import Pauli
from ..codes.recoveries import recovery_classes
from ..codes.stabilizer import StabilizerCode, per_code


@dataclass(frozen=True)
class LabelPlan:
    """The place u stands for the error E(u) = X^x Z^z, whose bits are linear in u.

    On the code space, E(u) P = phase (-1)^(u . mask) E(u ^ move) for a letter or a logical P.
    """

    walk: Walk
    letters: list[list[tuple[int, complex, int]]]  # move, phase and mask
    logicals: list[tuple[int, complex, int]]


@per_code
def label_plan(code: StabilizerCode) -> LabelPlan:
    n, group = code.n, code.group
    singles = [[Pauli.single(n, q, a) for a in range(4)] for q in range(n)]
    walk = Walk([list(map(group.label, row)) for row in singles])
    first = {group.label(e): e for row in singles[::-1] for e in row[::-1]}
    basis = [first[label] for label in walk.span.basis]

    def action(error: Pauli) -> tuple[int, complex, int]:
        (move,) = walk.places([group.label(error)])
        e = Pauli(n, combine([b.x for b in basis], move), combine([b.z for b in basis], move))
        mask = sum((b.z & e.x).bit_count() % 2 << k for k, b in enumerate(basis))
        return move, group.eigenvalue(e * error) / group.eigenvalue(e * e), mask

    return LabelPlan(
        walk, [list(map(action, row)) for row in singles], list(map(action, group.logicals))
    )


def by_labels(code: StabilizerCode, weights: Array) -> Array:
    """What each syndrome leaves after its recovery: (rows, n, 4) to (rows, syndromes, 4).

    Real weights are the probabilities of I, X, Y and Z. Complex ones are the Pauli coefficients of
    a unitary, and give those of each syndrome's Kraus operator, up to a phase.
    """
    plan, coherent = label_plan(code), np.iscomplexobj(weights)
    table = np.ones((1, len(weights)), weights.dtype)
    for q in progress(range(code.n), "qubits"):
        grown = np.zeros((plan.walk.sizes[q], len(weights)), weights.dtype)
        for weight, (move, phase, mask) in zip(weights[:, q].T, plan.letters[q], strict=True):
            factor = None
            for to, source, order in shifts(len(table), move) if weight.any() else ():
                if factor is None:
                    factor = weight * phase * _signs(order & mask)[:, None] if coherent else weight
                term = table[source].take(order, axis=0)
                term *= factor
                add = np.subtract if coherent and (source.start & mask).bit_count() % 2 else np.add
                add(grown[to], term, out=grown[to])
        table = grown

    result = np.empty((code.group.size, 4, len(weights)), weights.dtype)
    moves, phases, masks = map(np.array, zip(*plan.logicals, strict=True))
    units = plan.walk.places([4 << j for j in range(code.n - 1)])
    for syndromes, places in every_sum_in_chunks(units):
        recovery = (places ^ moves[recovery_classes(code)[syndromes]])[:, None]
        result[syndromes] = table.take(recovery ^ moves, axis=0)
        if coherent:
            result[syndromes] *= (_signs(recovery & masks) / phases)[..., None]
    return np.moveaxis(result, -1, 0)


def _signs(bits: Array) -> ComplexArray:
    return np.where(parity(bits), -1.0, 1.0)
