"""Beyond the paper: one decoder for a whole set of channels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .arrays import Array, BoolArray, IntArray, quote, slices, unknown
from .batch import Batch, Noise, flatten, join
from .codes import Codes, StabilizerCode, as_codes
from .coding_map import Blocks
from .concatenation import level_count, unpack_tables
from .decoder import Decoder
from .levels import Level, read_tables, run
from .parallel import spread
from .precision import Arithmetic, resolve
from .problem import Problem

_DECODERS = ("optimized", "optimized-pauli")


def robust_decoder(
    code: Codes,
    noises: Noise | Sequence[Noise],
    decoder: str = "optimized",
    levels: int | None = None,
) -> Decoder:
    """The one decoder with the lowest mean infidelity over a set of noises.

    The set is a list, or the last axis of an array of channels; any other axes give an array of
    decoders. Infidelity is linear, so each syndrome takes the best gate for its mean matrix. That
    is exact at level 1, and each further level is the best given those before it.

    >>> import qecrepro as qr
    >>> days = [qr.rotation(0.2, "x"), qr.rotation(0.2, "z"), qr.depolarizing(0.05)]
    >>> qr.robust_decoder("five-qubit", days)
    <Decoder for five-qubit>
    """
    if not isinstance(decoder, str) or decoder not in _DECODERS:
        raise unknown("decoder for a set of noises", decoder, _DECODERS)
    codes, levels = as_codes(code), level_count(code, decoder, levels)
    batch, (*shape, members) = _members(noises, codes[0])
    if not len(batch):
        raise ValueError(f"the set of noises is empty: {quote(noises)}")
    problem = _Pooled(codes, batch, decoder, members=members)
    chunks = slices(len(problem), members * max(1, 8 * problem.chunk_size // members))
    tables = spread(partial(_solve, levels), [problem[rows] for rows in chunks])
    return unpack_tables(problem, levels, np.concatenate(list(tables)), tuple(shape))


def _members(
    noises: Noise | Sequence[Noise], code: StabilizerCode
) -> tuple[Batch, tuple[int, ...]]:
    """The rows, with the members of each set next to each other, and their shape."""
    if not isinstance(noises, list | tuple):
        batch, shape = flatten(noises, code)  # type: ignore[arg-type]
        return batch, shape or (1,)
    if not noises:
        raise ValueError("the set of noises is empty: []")
    shape = np.broadcast_shapes(*(flatten(noise, code)[1] for noise in noises))
    batch = join([flatten(noise, code, shape)[0] for noise in noises])
    order = np.arange(len(batch)).reshape(len(noises), -1).T.ravel()
    return batch[order], (*shape, len(noises))


@dataclass(frozen=True)
class _Pooled(Problem):
    """Each `members` consecutive rows share one choice of gates."""

    members: int = 1

    def mean(self, values: Array) -> Array:
        return values.reshape(-1, self.members, *values.shape[1:]).sum(axis=1) / self.members

    def mean_blocks(self, blocks: Blocks) -> Blocks:
        return replace(blocks, matrices=self.mean(blocks.matrices))

    def _choice(self, blocks: Blocks) -> IntArray:
        return super()._choice(self.mean_blocks(blocks)).repeat(self.members, axis=0)


def _solve(levels: int, problem: _Pooled) -> Array:
    rows = np.arange(len(problem)).reshape(-1, problem.members)

    def means(sets: IntArray, arithmetic: Arithmetic) -> Iterator[Level]:
        for level in run(problem[rows[sets].ravel()], levels, arithmetic):
            packed, error = problem.mean(level.packed), problem.mean(level.error)
            single = replace(problem, members=1)
            yield Level(single, level.number, problem.mean_blocks(level.blocks), packed, error)

    def compute(sets: IntArray, arithmetic: Arithmetic) -> tuple[Array, BoolArray]:
        return read_tables(means(sets, arithmetic))

    return resolve(compute, len(rows))
