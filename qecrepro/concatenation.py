"""The logical channel and the decoder of each level of a concatenated code."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from . import chi, ties
from .arrays import Array, BoolArray, FloatArray, IntArray, slices, whole_number
from .batch import Noise
from .channel import Channel
from .codes import Codes, StabilizerCode
from .coding_map import Blocks
from .decoder import Decoder
from .gates import transversal_gates
from .greedy import TIE
from .parallel import spread
from .precision import Arithmetic, resolve
from .problem import MAX_LEVELS, Problem, pose

RELATIVE_ERROR = 1e-6


def logical_channels(
    code: Codes, noise: Noise, decoder: str | Decoder = "optimized", levels: int | None = None
) -> list[Channel]:
    """The logical channel, averaged over syndromes, at levels 1 to `levels`.

    `code` may be a list with one code a level, innermost first, and `noise` a list with one channel
    a qubit. `levels` defaults to the length of that list of codes, else to the levels of a decoder
    found earlier, else to 1.

    >>> import qecrepro as qr
    >>> channels = qr.logical_channels("five-qubit", qr.depolarizing(p=1e-4), levels=3)
    >>> [f"{channel.infidelity:.3e}" for channel in channels]
    ['6.665e-08', '6.664e-14', '6.661e-26']
    """
    problem, shape = pose(code, noise, decoder)
    levels = _levels(code, decoder, levels)
    packed = _solve(_channels, problem, levels, np.empty((len(problem), levels, 4, 4)))
    return [Channel(_chi=packed[:, level].reshape(*shape, 4, 4)) for level in range(levels)]


def find_decoder(
    code: Codes, noise: Noise, decoder: str | Decoder = "optimized", levels: int | None = None
) -> Decoder:
    """The lookup tables that `logical_channels` uses for the same arguments."""
    problem, shape = pose(code, noise, decoder)
    codes = [problem.code(level) for level in range(_levels(code, decoder, levels))]
    ends = np.cumsum([len(c._group) for c in codes])
    tables = _solve(_tables, problem, len(codes), np.empty((len(problem), ends[-1]), np.uint8))
    return Decoder(_codes=codes, _tables=np.split(tables.reshape(*shape, ends[-1]), ends[:-1], -1))


def syndrome_ptms(
    code: StabilizerCode | str, noise: Noise, decoder: str | Decoder = "optimized"
) -> FloatArray:
    """The level-1 PTM of each syndrome times its probability, of shape (..., 2^(n-1), 4, 4).

    They sum to the logical PTM. Entry [s, 0, 0] is the probability of syndrome s for a maximally
    mixed logical qubit; the leftmost binary digit of s belongs to the first generator.
    """
    problem, shape = pose(code, noise, decoder)
    each = (len(problem.code(0)._group), 4, 4)
    return _solve(_syndromes, problem, 1, np.empty((len(problem), *each))).reshape(*shape, *each)


def _levels(code: Codes, decoder: str | Decoder, levels: int | None) -> int:
    limits = {"the list of codes": len(code)} if isinstance(code, list | tuple) else {}
    if isinstance(decoder, Decoder):
        limits["the decoder"] = decoder.levels
    if levels is None:
        levels = next(iter(limits.values()), 1)
    levels = whole_number("levels", levels, 1, MAX_LEVELS)
    for what, limit in limits.items():
        if levels > limit:
            raise ValueError(f"levels={levels} was asked for, but {what} has only {limit}")
    return levels


@dataclass(frozen=True)
class _Level:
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


def _run(problem: Problem, levels: int, arithmetic: Arithmetic) -> Iterator[_Level]:
    if problem.decoder == "optimized-all-ties":
        found = [
            ties.best_tables(problem[row], levels, arithmetic) for row in slices(len(problem), 1)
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
        yield _Level(problem, level, blocks, packed, error)


def _channels(levels: Iterator[_Level]) -> tuple[Array, BoolArray]:
    packed, doubt = zip(
        *((level.packed.astype(float), level.doubt) for level in levels), strict=True
    )
    return np.stack(packed, axis=1), np.any(doubt, axis=0)


def _tables(levels: Iterator[_Level]) -> tuple[Array, BoolArray]:
    tables, doubt = [], []
    for level in levels:
        tables.append(level.table)
        unresolved = level.too_rare(TIE) & level.problem.is_open(level.blocks)
        doubt.append(level.doubt | unresolved.any(axis=-1))
    return np.concatenate(tables, axis=-1), np.any(doubt, axis=0)


def _syndromes(levels: Iterator[_Level]) -> tuple[Array, BoolArray]:
    (level,) = levels
    gates = transversal_gates(level.blocks.code).ptms[level.table]
    matrices = level.blocks.matrices.astype(float)[:, level.blocks.class_of]
    return gates @ matrices, np.asarray(level.too_rare(TIE).any(axis=-1))


_Reader = Callable[[Iterator[_Level]], tuple[Array, BoolArray]]


def _solve(read: _Reader, problem: Problem, levels: int, out: Array) -> Array:
    """Fill `out` with what `read` takes from the levels, chunk by chunk."""
    chunks = slices(len(problem), problem.chunk_size)
    results = spread(partial(_solve_chunk, read, levels), [problem[rows] for rows in chunks])
    for rows, result in zip(chunks, results, strict=True):
        out[rows] = result
    return out


def _solve_chunk(read: _Reader, levels: int, problem: Problem) -> Array:
    return resolve(lambda rows, bits: read(_run(problem[rows], levels, bits)), len(problem))
