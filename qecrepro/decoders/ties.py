"""Section V's search over every tuple of gates that ties for the best fidelity."""

import math
from itertools import product

import numpy as np

from .._support.arrays import Array, IntArray
from ..codes.gates import transversal_gates, usable_by_level
from ..engine.matrices import ProcessMatrices
from ..engine.precision import FLOAT64, Arithmetic
from ..engine.syndromes import process_matrices
from ..noise.batch import Batch
from .greedy import best_gates, tie_tolerance
from .rule import Levels
from .search import Search, first_of_each, lowest
from .stopping import is_corrected, is_hopeless

MAX_BRANCHES = 20_000


class AllTies(Search):
    def tables(self, codes: Levels, noise: Batch, arithmetic: Arithmetic) -> list[IntArray]:
        """The tied choices that leave the lowest infidelity after the last level."""
        tables: list[IntArray] = []
        usable = usable_by_level(codes)
        for level, code in enumerate(codes):
            matrices = process_matrices(code, noise, arithmetic, usable[level])
            closed = is_hopeless(noise.real_chi[:, 0]) & (level > 0)
            parents, choices, channels = _branch(matrices, closed)
            tables = [*(table[parents] for table in tables), choices[:, matrices.class_of]]
            noise = Batch.uniform(channels)
        return [table[lowest(channels)] for table in tables]

    def rescues(self, codes: Levels, noise: Batch) -> bool:
        usable = usable_by_level(codes)
        for level, code in enumerate(codes):
            matrices = process_matrices(code, noise, FLOAT64, usable[level])
            *_, channels = _branch(matrices, np.zeros(len(noise), bool))
            if is_corrected(channels, codes[level + 1 :] or [code]).any():
                return True
            noise = Batch.uniform(channels[~is_hopeless(channels)])
            if not len(noise):
                break
        return False


def _branch(matrices: ProcessMatrices, closed: Array) -> tuple[IntArray, IntArray, Array]:
    """The distinct channels that tied gates give, each with its row and its gates.

    The greedy decoder's choice comes first, and is the only one for a row that is `closed`.
    """
    gates = transversal_gates(matrices.code).ptms
    scaled = matrices.in_float64()
    ptms, tolerances = scaled.ptms, tie_tolerance(scaled)
    best = best_gates(scaled)
    options = best.argmax(axis=-1)[..., None].tolist()
    for row, k in np.argwhere((best.sum(axis=-1) > 1) & ~closed[:, None]):
        tied = np.flatnonzero(best[row, k])
        results = gates[tied] @ ptms[row, k]
        alike = np.abs(results[:, None] - results).max(axis=(-2, -1)) <= tolerances[row, k]
        options[row][k] = tied[~np.tril(alike, -1).any(axis=1)].tolist()
    counts = [math.prod(map(len, row)) for row in options]
    if sum(counts) > MAX_BRANCHES:
        raise ValueError(
            f"decoder 'optimized-all-ties' would have to try {sum(counts):.3g} tied choices for "
            f"{matrices.code.name}; the limit is {MAX_BRANCHES}"
        )
    parents = np.repeat(np.arange(len(options)), counts)
    choices = np.array([choice for row in options for choice in product(*row)])
    channels = matrices[parents].logical_channel(choices)
    kept = first_of_each(channels)
    return parents[kept], choices[kept], channels[kept]
