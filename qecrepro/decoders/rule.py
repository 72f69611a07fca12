"""The one interface that every decoder meets."""

from collections.abc import Sequence

import numpy as np

from .._support.arrays import Array, BoolArray, IntArray
from ..codes.stabilizer import StabilizerCode
from ..engine.matrices import SyndromeMatrices
from ..engine.precision import Arithmetic
from ..noise.batch import Batch

Levels = Sequence[StabilizerCode]  # a code for each level, innermost first


class Rule:
    """How a decoder picks the transversal gate that follows each symmetric recovery.

    Only `choose` must be written. Levels count from 0. Thresholds come ten times faster for a
    rule that sets `corrects_single_errors = True`, which allows the paper's test to stop early.
    """

    searches = False  # whether it takes long, and one noise at a time
    levels = 0  # how many levels have a table of their own

    def choose(self, level: int, matrices: SyndromeMatrices) -> IntArray:
        """Step 3 of Fig. 2: a gate's index for each class or each syndrome, and maybe each row."""
        raise NotImplementedError

    def check(self, codes: Levels) -> None:
        """Refuse codes that it cannot decode."""

    def tied(self, matrices: SyndromeMatrices) -> BoolArray:
        """The classes whose choice more digits might change."""
        return np.zeros(1, dtype=bool)

    def plan(self, codes: Levels, noise: Batch, arithmetic: Arithmetic) -> "Rule":
        """The rule to follow for just these levels and this noise."""
        return self

    def rescues(self, codes: Levels, noise: Batch) -> bool:
        """Whether a search corrects a single noise that `choose` does not."""
        return False

    def __getitem__(self, rows: Array | slice) -> "Rule":
        """The rule for some rows of the noise."""
        return self
