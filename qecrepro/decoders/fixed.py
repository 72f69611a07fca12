"""The decoders whose table does not depend on the noise."""

from dataclasses import dataclass

import numpy as np

from .._support.arrays import Array, IntArray
from ..codes.recoveries import css_table
from ..engine.matrices import SyndromeMatrices
from .rule import Levels, Rule


class Symmetric(Rule):
    """Section II G: the lightest error, and no further gate."""

    def choose(self, level: int, matrices: SyndromeMatrices) -> IntArray:
        return np.zeros(matrices.groups, dtype=np.uint8)


class Css(Rule):
    """Section VII: the lightest X part times the lightest Z part."""

    def choose(self, level: int, matrices: SyndromeMatrices) -> IntArray:
        return css_table(matrices.code)

    def check(self, codes: Levels) -> None:
        for code in codes:
            css_table(code)


@dataclass(eq=False)
class Fixed(Rule):
    """Tables that were found earlier. The last serves for any further level."""

    codes: Levels
    tables: list[IntArray]  # each (syndromes,) or (rows, syndromes)

    def __post_init__(self) -> None:
        self.levels = len(self.tables)

    def choose(self, level: int, matrices: SyndromeMatrices) -> IntArray:
        return self.tables[min(level, self.levels - 1)]

    def check(self, codes: Levels) -> None:
        for level in range(max(len(codes), self.levels)):
            own = self.codes[min(level, len(self.codes) - 1)]
            given = codes[min(level, len(codes) - 1)]
            if own != given:
                raise ValueError(
                    f"the decoder is for another code: at level {level + 1} it is for "
                    f"{own.name!r} ({own.describe()}), not {given.name!r} ({given.describe()})"
                )

    def __getitem__(self, rows: Array | slice) -> "Fixed":
        return Fixed(self.codes, [t[rows] if t.ndim == 2 else t for t in self.tables])
