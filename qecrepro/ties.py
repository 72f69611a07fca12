"""Section V's search over every tuple of gates that ties for the best fidelity."""

import math
from itertools import product

import numpy as np

from . import chi
from .arrays import Array, FloatArray, IntArray, group_equal
from .coding_map import Blocks
from .correctability import is_corrected, is_hopeless
from .gates import transversal_gates
from .greedy import TIE, best_gates, scaled
from .precision import FLOAT64, Arithmetic
from .problem import MAX_LEVELS, Problem

MAX_BRANCHES = 20_000


def best_tables(problem: Problem, levels: int, arithmetic: Arithmetic) -> list[IntArray]:
    """For a single noise, the tied choices that leave the lowest infidelity after `levels`."""
    packed = problem.noise.packed[:, 0]
    tables: list[IntArray] = []
    for level in range(levels):
        blocks = problem.blocks(level, packed, arithmetic)
        parents, choices, packed = _branch(blocks, is_hopeless(packed) & (level > 0))
        tables = [*(table[parents] for table in tables), choices[:, blocks.class_of]]
    return [table[lowest(packed)] for table in tables]


def can_correct(problem: Problem) -> bool:
    """Whether any tied choices correct a single noise."""
    packed = problem.noise.packed[:, 0]
    for level in range(MAX_LEVELS):
        *_, packed = _branch(problem.blocks(level, packed, FLOAT64), np.zeros(len(packed), bool))
        if is_corrected(packed).any():
            return True
        packed = packed[~is_hopeless(packed)]
        if not len(packed):
            break
    return False


def lowest(packed: Array) -> int:
    """The first row that ties for the lowest infidelity."""
    infidelities = chi.infidelity(packed)
    return int(np.argmax(infidelities <= infidelities.min() * (1 + TIE)))


def rounded(values: Array) -> FloatArray:
    """To about nine digits, so that rounding errors do not tell equal values apart."""
    mantissa, exponent = np.frexp(values.astype(float))
    return np.ldexp(mantissa.round(9) + 0.0, exponent)


def first_of_each(packed: Array) -> IntArray:
    """The rows that do not repeat an earlier channel."""
    return group_equal(rounded(packed))[0]


def _branch(blocks: Blocks, closed: Array) -> tuple[IntArray, IntArray, Array]:
    """The distinct channels that tied gates give, each with its row and its gates.

    The greedy decoder's choice comes first, and is the only one for a row that is `closed`.
    """
    gates = transversal_gates(blocks.code).ptms
    matrices, tolerances = scaled(blocks)
    best = best_gates(blocks)
    options = best.argmax(axis=-1)[..., None].tolist()
    for row, k in np.argwhere((best.sum(axis=-1) > 1) & ~closed[:, None]):
        tied = np.flatnonzero(best[row, k])
        results = gates[tied] @ matrices[row, k]
        alike = np.abs(results[:, None] - results).max(axis=(-2, -1)) <= tolerances[row, k]
        options[row][k] = tied[~np.tril(alike, -1).any(axis=1)].tolist()
    counts = [math.prod(map(len, row)) for row in options]
    if sum(counts) > MAX_BRANCHES:
        raise ValueError(
            f"decoder 'optimized-all-ties' would have to try {sum(counts):.3g} tied choices for "
            f"{blocks.code.name}; the limit is {MAX_BRANCHES}"
        )
    parents = np.repeat(np.arange(len(options)), counts)
    choices = np.array([choice for row in options for choice in product(*row)])
    packed = blocks[parents].corrected(choices)
    kept = first_of_each(packed)
    return parents[kept], choices[kept], packed[kept]
