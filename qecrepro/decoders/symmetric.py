"""The symmetric decoder (Section II G): the lightest error, and no further gate."""

import numpy as np

from .._support.arrays import IntArray
from ..engine.matrices import SyndromeMatrices
from .rule import Rule


class Symmetric(Rule):
    def choose(self, level: int, matrices: SyndromeMatrices) -> IntArray:
        return np.zeros(matrices.classes, dtype=np.uint8)
