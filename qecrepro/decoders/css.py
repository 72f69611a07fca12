"""The CSS decoder (Section VII): the lightest X part times the lightest Z part."""

from .._support.arrays import IntArray
from ..codes.recoveries import css_table
from ..engine.matrices import SyndromeMatrices
from .rule import Levels, Rule


class Css(Rule):
    def choose(self, level: int, matrices: SyndromeMatrices) -> IntArray:
        return css_table(matrices.code)

    def check(self, codes: Levels) -> None:
        for code in codes:
            css_table(code)
