"""The logical channel and the decoder of each level of a concatenated code."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from .arrays import Array, BoolArray, FloatArray, slices, whole_number
from .batch import Noise
from .channel import Channel
from .codes import Codes, StabilizerCode
from .decoder import Decoder
from .levels import Level, read_channels, read_syndromes, read_tables, run
from .parallel import spread
from .precision import resolve
from .problem import MAX_LEVELS, Problem, pose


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
    levels = level_count(code, decoder, levels)
    packed = _solve(read_channels, problem, levels, np.empty((len(problem), levels, 4, 4)))
    return [Channel(_chi=packed[:, level].reshape(*shape, 4, 4)) for level in range(levels)]


def find_decoder(
    code: Codes, noise: Noise, decoder: str | Decoder = "optimized", levels: int | None = None
) -> Decoder:
    """The lookup tables that `logical_channels` uses for the same arguments."""
    problem, shape = pose(code, noise, decoder)
    levels = level_count(code, decoder, levels)
    syndromes = sum(len(problem.code(level)._group) for level in range(levels))
    tables = _solve(read_tables, problem, levels, np.empty((len(problem), syndromes), np.uint8))
    return unpack_tables(problem, levels, tables, shape)


def unpack_tables(problem: Problem, levels: int, tables: Array, shape: tuple[int, ...]) -> Decoder:
    """The decoder whose levels stand side by side in each row of `tables`."""
    codes = [problem.code(level) for level in range(levels)]
    ends = np.cumsum([len(code._group) for code in codes])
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
    return _solve(read_syndromes, problem, 1, np.empty((len(problem), *each))).reshape(
        *shape, *each
    )


def level_count(code: Codes, decoder: str | Decoder, levels: int | None) -> int:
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


_Reader = Callable[[Iterator[Level]], tuple[Array, BoolArray]]


def _solve(read: _Reader, problem: Problem, levels: int, out: Array) -> Array:
    """Fill `out` with what `read` takes from the levels, chunk by chunk."""
    chunks = slices(len(problem), problem.chunk_size)
    results = spread(partial(_solve_chunk, read, levels), [problem[rows] for rows in chunks])
    for rows, result in zip(chunks, results, strict=True):
        out[rows] = result
    return out


def _solve_chunk(read: _Reader, levels: int, problem: Problem) -> Array:
    return resolve(lambda rows, bits: read(run(problem[rows], levels, bits)), len(problem))
