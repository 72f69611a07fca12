"""Step through the levels, bounding the rounding error, and read results off them.

Each reader returns a result for every row, and whether that row needs longer floats.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from . import chi, lookahead, ties
from .arrays import Array, BoolArray, IntArray, slices
from .coding_map import Blocks
from .gates import transversal_gates
from .greedy import TIE
from .precision import Arithmetic
from .problem import Problem

RELATIVE_ERROR = 1e-6
# The decoders that search, one noise at a time. Each module has best_tables and can_correct.
SEARCHES = {"optimized-all-ties": ties, "lookahead": lookahead}


@dataclass(frozen=True)
class Level:
    problem: Problem
    number: int
    blocks: Blocks
    packed: Array
    error: Array  # for each row, a bound on the absolute rounding error of any entry

    @property
    def table(self) -> IntArray:
        return self.problem.table(self.number, self.blocks)

    @property
    def doubt(self) -> BoolArray:
        floor = np.maximum(chi.infidelity(self.packed), np.finfo(float).tiny)
        return self.error > RELATIVE_ERROR * floor

    def too_rare(self, accuracy: float) -> BoolArray:
        """The classes whose matrix is not known to this fraction of their probability."""
        return self.error[:, None] > accuracy * self.blocks.matrices[..., 0, 0]


def run(problem: Problem, levels: int, arithmetic: Arithmetic) -> Iterator[Level]:
    if search := SEARCHES.get(problem.decoder):
        found = [
            search.best_tables(problem[row], levels, arithmetic) for row in slices(len(problem), 1)
        ]
        problem = replace(problem, tables=tuple(map(np.stack, zip(*found, strict=True))))
    below, error = problem.noise.packed[:, 0], np.zeros(len(problem))
    for level in range(levels):
        blocks = problem.blocks(level, below, arithmetic)
        packed = problem.decode(level, blocks)
        # A polynomial of degree n multiplies both absolute and relative errors by at most n.
        rarest = below.diagonal(axis1=-2, axis2=-1).min(axis=-1) + arithmetic.resolution
        gain = blocks.code.n * np.minimum(1, chi.infidelity(packed) / rarest)
        below, error = packed, error * gain + arithmetic.resolution
        yield Level(problem, level, blocks, packed, error)


def read_channels(levels: Iterator[Level]) -> tuple[Array, BoolArray]:
    packed, doubt = zip(
        *((level.packed.astype(float), level.doubt) for level in levels), strict=True
    )
    return np.stack(packed, axis=1), np.any(doubt, axis=0)


def read_tables(levels: Iterator[Level]) -> tuple[Array, BoolArray]:
    tables, doubt = [], []
    for level in levels:
        tables.append(level.table)
        unresolved = level.too_rare(TIE) & level.problem.is_open(level.blocks)
        doubt.append(level.doubt | unresolved.any(axis=-1))
    return np.concatenate(tables, axis=-1), np.any(doubt, axis=0)


def read_syndromes(levels: Iterator[Level]) -> tuple[Array, BoolArray]:
    (level,) = levels
    gates = transversal_gates(level.blocks.code).ptms[level.table]
    matrices = level.blocks.matrices.astype(float)[:, level.blocks.class_of]
    return gates @ matrices, np.asarray(level.too_rare(TIE).any(axis=-1))
