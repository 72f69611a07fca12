"""Beyond the paper: choose each level's gates for the infidelity several levels later.

The greedy decoder prices logical X, Y and Z errors alike, but the next level may correct one kind
better than another. So each level tries the gates that are best under many sets of prices, scores
each try by a few more greedy levels, and carries a beam of the best tries on to the next level.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from . import chi
from .arrays import Array, FloatArray, IntArray, group_equal
from .codes import StabilizerCode
from .coding_map import Blocks
from .correctability import XI, is_corrected, is_hopeless
from .direct_sum import direct_sum
from .gates import transversal_gates
from .greedy import after_best_paulis, best_gates, scaled
from .polynomial import compiled
from .precision import FLOAT64, Arithmetic
from .problem import MAX_LEVELS, Problem
from .ties import first_of_each, lowest, rounded

HORIZON = 6
BEAM = 12
BEAM_BY_DIRECT_SUM = 2  # a channel costs far more there
# The price 1.1 breaks ties; the larger ones give up fidelity now for a bias that pays later.
_PRICES = np.array(list(product((1, 1.1, 2, 5), repeat=3)))
# The priced error is least where Tr(W L g) is greatest, for these diagonals W.
_WEIGHTS = np.insert(_PRICES.sum(axis=1, keepdims=True) - 2 * _PRICES, 0, 0, axis=1)
_WEAK = 1e-4  # below this infidelity, a PTM in float64 may not resolve the next level
_NEGLIGIBLE = 1e-60  # below this, the next level may underflow


def best_tables(problem: Problem, levels: int, arithmetic: Arithmetic) -> list[IntArray]:
    """For a single noise, the tables found for the last of `levels`; never worse than greedy."""
    *_, (packed, tables) = _search(problem, levels, arithmetic, enough=_NEGLIGIBLE)
    return [table[lowest(packed)] for table in tables]


def can_correct(problem: Problem) -> bool:
    """Whether the search corrects a single noise."""
    for packed, _ in _search(problem, MAX_LEVELS, FLOAT64, enough=XI / 6):
        if is_corrected(packed).any() or is_hopeless(packed).all():
            break
    return bool(is_corrected(packed).any())


def _search(
    problem: Problem, levels: int, arithmetic: Arithmetic, enough: float
) -> Iterator[tuple[Array, list[IntArray]]]:
    """After each level, the beam's channels and tables. The greedy decoder's always comes first.

    The search does not look past an infidelity that is `enough`.
    """
    greedy = replace(problem, decoder="optimized")
    packed = problem.noise.packed[:, 0]
    tables: list[IntArray] = []
    for level in range(levels):
        blocks = problem.blocks(level, packed, arithmetic)
        parents, choices = np.arange(len(packed)), best_gates(blocks).argmax(axis=-1)
        packed = blocks.corrected(choices)
        later = range(level + 1, min(level + 1 + HORIZON, levels))
        if later and chi.infidelity(packed).min() > enough and not is_hopeless(packed).all():
            tries = np.vstack([np.column_stack([parents, choices]), _priced_choices(blocks)])
            tries = tries[group_equal(tries)[0]]
            parents, choices = tries[:, 0], tries[:, 1:]
            packed = blocks[parents].corrected(choices)
            distinct = first_of_each(packed)
            scores = _later_infidelity(greedy, later, packed[distinct].astype(float), enough)
            width = BEAM if compiled(problem.code(level + 1)) else BEAM_BY_DIRECT_SUM
            best = distinct[np.argsort(rounded(scores), kind="stable")[:width]]
        else:
            best = np.array([lowest(packed)])
        kept = np.union1d(0, best)
        packed = packed[kept]
        tables = [*(table[parents[kept]] for table in tables), choices[kept][:, blocks.class_of]]
        yield packed, tables


def _priced_choices(blocks: Blocks) -> IntArray:
    """For each row and set of prices: the row, then the best gate for each class."""
    matrices, tolerance = scaled(blocks)
    diagonals = np.einsum("lab,rkba->rkla", transversal_gates(blocks.code).ptms, matrices)
    traces = diagonals @ _WEIGHTS.T
    best = traces >= traces.max(axis=2, keepdims=True) - tolerance[..., None]
    choices = best.argmax(axis=2).swapaxes(1, 2).reshape(-1, matrices.shape[1])
    return np.column_stack([np.repeat(np.arange(len(matrices)), len(_WEIGHTS)), choices])


def _later_infidelity(
    greedy: Problem, later: range, packed: FloatArray, enough: float
) -> FloatArray:
    for level in later:
        least, code = chi.infidelity(packed).min(), greedy.code(level)
        if least <= enough:
            break
        if least > _WEAK and compiled(code):
            packed = greedy.decode(level, greedy.blocks(level, packed, FLOAT64))
        else:
            packed = _twirled_level(code, packed)
    return chi.infidelity(packed)


def _twirled_level(code: StabilizerCode, packed: FloatArray) -> FloatArray:
    """A greedy level for the Pauli part alone, which is cheap and adds only positive terms."""
    pauli = (packed * np.eye(4))[:, None]
    classes = direct_sum(code, pauli.repeat(code.n, axis=1)).diagonal(axis1=2, axis2=3)
    return after_best_paulis(classes)[..., None] * np.eye(4)
