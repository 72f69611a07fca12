"""One soft level: blocks of members from the level below, each syndrome with its best gate.

Rounding moves a sum by at most a fraction of the terms that were added. What that may do to the
infidelity is the level's *stray*, which later levels can multiply:

- A PTM adds terms of size 1, so its stray is the same however weak the noise.
- `by_pairs` adds terms no larger than the errors themselves. Unless they cancel, every probability
  keeps its relative precision, and there is no stray.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._support.arrays import FloatArray, IntArray, slices
from ...codes.gates import GateNames, transversal_gates, usable_by_level
from ...codes.stabilizer import StabilizerCode
from ...decoders.greedy import Greedy
from ...engine.halves import by_halves
from ...engine.labels import PauliMatrices, by_labels
from ...engine.matrices import ProcessMatrices
from ...engine.precision import RELATIVE_ERROR
from ...engine.syndromes import recycle_memory
from ...noise import chi
from .population import after, diagonals, on_chi, times, weights
from .weak import by_pairs, size_of_terms

ROUNDING = 1e-14  # of a block's sum, as a fraction of its terms
_IMPOSSIBLE = 1e-15  # a syndrome to which PTMs give less than this is rounding alone
_CACHE = 2**14  # syndromes to work on at once


@dataclass(frozen=True)
class SoftLevel:
    """What a level does with its blocks."""

    number: int  # from 0
    code: StabilizerCode
    rule: Greedy
    usable: GateNames  # the gates that the levels below can carry out
    precise: bool  # whether to sum by pairs, or by the faster PTMs


def soft_levels(codes: Sequence[StabilizerCode], rule: Greedy, precise: bool) -> list[SoftLevel]:
    each = enumerate(zip(codes, usable_by_level(codes), strict=True))
    return [SoftLevel(number, code, rule, usable, precise) for number, (code, usable) in each]


def decoded(
    level: SoftLevel, members: FloatArray, blocks: IntArray, shares: FloatArray
) -> tuple[FloatArray, float]:
    """The next population, and the stray that this level adds to its infidelity.

    `blocks` has the index of a member for each qubit, and `shares` the weight of each block.
    """
    recycle_memory()
    syndromes = level.code.group.size
    chosen = members[blocks.ravel()]
    noise = times(chosen, 1 / weights(chosen)).reshape(*blocks.shape, *members.shape[1:])
    parts = [noise[rows] for rows in slices(len(blocks), _CACHE // syndromes)]

    def joined(results: Sequence[FloatArray]) -> FloatArray:
        return times(np.concatenate(results), shares.repeat(syndromes))

    if members.ndim == 2:  # probabilities are only added, and never cancel
        return joined([_from_probabilities(level, part) for part in parts]), 0.0
    if not level.precise:
        return joined([_from_ptms(level, part) for part in parts]), ROUNDING * float(shares.sum())
    matrices, rounding = zip(*(_from_pairs(level, part) for part in parts), strict=True)
    population = joined(matrices)
    return population, _stray(diagonals(population), joined(rounding))


def _from_probabilities(level: SoftLevel, noise: FloatArray) -> FloatArray:
    probabilities = np.ascontiguousarray(by_labels(level.code, noise))
    matrices = PauliMatrices(level.code, probabilities, usable=level.usable)
    paulis = matrices.by_syndrome(level.rule.choose(level.number, matrices))
    # A Pauli XORs the logical class, which is the last two bits of an entry's place.
    places = np.arange(probabilities.size) ^ paulis.repeat(4)
    return probabilities.take(places).reshape(-1, 4)


def _from_ptms(level: SoftLevel, noise: FloatArray) -> FloatArray:
    ptms = by_halves(level.code, chi.to_ptm(noise))
    gates = _best_gates(level, ptms, _IMPOSSIBLE)
    actions = on_chi(transversal_gates(level.code).ptms)
    matrices = after(chi.from_ptm(ptms), actions, gates)
    return times(matrices, diagonals(matrices)[:, 0] > _IMPOSSIBLE)


def _from_pairs(level: SoftLevel, noise: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each syndrome's matrix, and a bound on the rounding of its diagonal."""
    matrices = by_pairs(level.code, noise)
    rounding = ROUNDING * size_of_terms(level.code, noise)
    gates = _best_gates(level, chi.to_ptm(matrices), np.einsum("rsaa->rs", rounding))
    actions = on_chi(transversal_gates(level.code).ptms)
    matrices = after(matrices, actions, gates)
    rounding = after(rounding, np.abs(actions), gates)
    return matrices * (np.abs(matrices) > rounding), diagonals(rounding)


def _best_gates(level: SoftLevel, ptms: FloatArray, error: FloatArray | float) -> IntArray:
    """Eq. (37) for each syndrome of each block, in one row."""
    group_of = np.arange(level.code.group.size)
    matrices = ProcessMatrices(level.code, ptms, group_of, error, usable=level.usable)
    return matrices.by_syndrome(level.rule.choose(level.number, matrices)).ravel()


def _stray(probabilities: FloatArray, rounding: FloatArray) -> float:
    """All of the rounding if terms have cancelled so far that it shows, and else 0.

    It can show in how often a logical error happens, or in how often the next level confuses it
    with none, which goes with sum sqrt(p_I p_error): see the sampling module. Each of X, Y and Z
    is judged alone, since the next code may correct two of them and multiply the third.
    """
    errors, rounding = probabilities[:, 1:], rounding[:, 1:]
    roots = np.sqrt(probabilities[:, 0])
    least = np.array([errors.sum(axis=0), roots @ np.sqrt(errors)])
    most = np.array([(errors + rounding).sum(axis=0), roots @ np.sqrt(errors + rounding)])
    shows = (most > least * (1 + RELATIVE_ERROR)).any(axis=0)
    return float(rounding[:, shows].sum())
