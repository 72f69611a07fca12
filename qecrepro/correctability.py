"""Whether concatenation removes a noise (Section IV)."""

import numpy as np

from . import chi
from .arrays import Array, BoolArray
from .precision import FLOAT64
from .problem import MAX_LEVELS, Problem

XI = 0.01


def is_corrected(packed: Array) -> BoolArray:
    """Tr ptm >= 4 - xi."""
    return chi.infidelity(packed) <= XI / 6


def is_hopeless(packed: Array) -> BoolArray:
    """A sufficient test that a channel breaks entanglement, which no further level can undo."""
    lengths = np.linalg.norm(chi.to_ptm(packed.astype(float))[..., 1:, :], axis=-2)
    return lengths.sum(axis=-1) <= 1 + 1e-9


def reaches_target(problem: Problem) -> BoolArray:
    """For each row, whether some level is corrected. Rows leave the loop once that is settled."""
    verdicts = np.zeros(len(problem), dtype=bool)
    rows, below = np.arange(len(problem)), problem.noise.packed[:, 0]
    for level in range(MAX_LEVELS):
        packed = problem.decode(level, problem.blocks(level, below, FLOAT64))
        verdicts[rows] = is_corrected(packed)
        settled = verdicts[rows] | is_hopeless(packed)
        if level >= max(len(problem.codes), len(problem.tables)):
            settled |= np.abs(packed - below).max(axis=(-2, -1)) < 1e-12  # a fixed point
        if settled.all():
            break
        problem, rows, below = problem[~settled], rows[~settled], packed[~settled]
    return verdicts
