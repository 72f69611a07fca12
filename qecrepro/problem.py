"""Codes, decoder and a batch of noise, checked once and then stepped level by level."""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import Array, IntArray, unknown
from .batch import Batch, Noise, flatten
from .codes import Codes, StabilizerCode, as_codes
from .coding_map import Blocks, next_blocks, syndrome_blocks
from .decoder import Decoder
from .greedy import best_gates
from .precision import Arithmetic
from .recoveries import css_table

DECODERS = ("symmetric", "css", "optimized", "optimized-pauli", "optimized-all-ties", "lookahead")
# How many of a code's gates each greedy decoder may choose from.
_GATES = {"symmetric": 1, "optimized-pauli": 4, "optimized": None}
MAX_LEVELS = 50


@dataclass(frozen=True)
class Problem:
    """Levels count from 0 here. The last code and the last table serve for any further level."""

    codes: list[StabilizerCode]
    noise: Batch
    decoder: str
    tables: tuple[IntArray, ...] = ()  # if the decoder is fixed: (syndromes,) or (rows, syndromes)

    def __len__(self) -> int:
        return len(self.noise)

    def __getitem__(self, rows: Array | slice) -> "Problem":
        tables = tuple(table[rows] if table.ndim == 2 else table for table in self.tables)
        return replace(self, noise=self.noise[rows], tables=tables)

    @property
    def chunk_size(self) -> int:
        """How many rows to hold at once, which bounds the working memory."""
        return min(1024, 2**19 >> max(code.n for code in self.codes))

    def code(self, level: int) -> StabilizerCode:
        return self.codes[min(level, len(self.codes) - 1)]

    def blocks(self, level: int, below: Array, arithmetic: Arithmetic) -> Blocks:
        """The blocks of a level; `below` is the packed channel of the level before, if any."""
        if level:
            return next_blocks(self.code(level), below, arithmetic)
        return syndrome_blocks(self.codes[0], self.noise.ptms(arithmetic), arithmetic, self.noise.q)

    def table(self, level: int, blocks: Blocks) -> IntArray:
        """The decoder's gate for each syndrome."""
        if self.tables:
            table = self.tables[min(level, len(self.tables) - 1)]
            return np.broadcast_to(table, (len(blocks.matrices), table.shape[-1]))
        return self._choice(blocks)[:, blocks.class_of]

    def decode(self, level: int, blocks: Blocks) -> Array:
        """The packed logical channel that the decoder makes of the blocks."""
        if self.tables:
            return blocks.corrected_by_table(self.tables[min(level, len(self.tables) - 1)])
        return blocks.corrected(self._choice(blocks))

    def is_open(self, blocks: Blocks) -> Array:
        """For each class, whether more than one gate counts as best."""
        return best_gates(blocks, _GATES.get(self.decoder, 1)).sum(axis=-1) > 1

    def _choice(self, blocks: Blocks) -> IntArray:
        return best_gates(blocks, _GATES[self.decoder]).argmax(axis=-1)


def pose(code: Codes, noise: Noise, decoder: str | Decoder) -> tuple[Problem, tuple[int, ...]]:
    """The problem that these arguments of the public functions describe, and its array shape."""
    codes = as_codes(code)
    if not isinstance(decoder, Decoder):
        if not isinstance(decoder, str) or decoder not in DECODERS:
            raise unknown("decoder", decoder, DECODERS)
        batch, shape = flatten(noise, codes[0])
        tables = tuple(map(css_table, codes)) if decoder == "css" else ()
        return Problem(codes, batch, decoder, tables), shape
    batch, shape = flatten(noise, codes[0], decoder.shape)
    tables = decoder._tables
    if decoder.shape:
        tables = tuple(
            np.broadcast_to(t, (*shape, t.shape[-1])).reshape(-1, t.shape[-1]) for t in tables
        )
    problem = Problem(codes, batch, "fixed", tables)
    for level in range(max(len(codes), decoder.levels)):
        own, given = decoder.codes[min(level, decoder.levels - 1)], problem.code(level)
        if own != given:
            raise ValueError(
                f"the decoder is for another code: at level {level + 1} it is for {own.name!r} "
                f"({' '.join(own._key)}), not {given.name!r} ({' '.join(given._key)})"
            )
    return problem, shape
