"""The paper's decoders: fixed tables (Section II G), and the best gates (Section III)."""

from dataclasses import dataclass

import numpy as np

from .._support.arrays import Array, BoolArray, FloatArray, IntArray
from ..codes.gates import transversal_gates
from ..codes.recoveries import css_table
from ..engine.matrices import SyndromeMatrices
from ..engine.precision import TIE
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


class Greedy(Rule):
    """The first of the best gates. That is the identity if it ties: the symmetric recovery."""

    gate_count: int | None = None  # how many of the code's gates it may use

    def choose(self, level: int, matrices: SyndromeMatrices) -> IntArray:
        return matrices.each(lambda part: best_gates(part, self.gate_count).argmax(axis=-1))

    def tied(self, matrices: SyndromeMatrices) -> BoolArray:
        """The groups that have more than one best gate."""
        return matrices.each(lambda part: best_gates(part, self.gate_count).sum(axis=-1)) > 1


class PauliGreedy(Greedy):
    """Scheme 3 of Section VIII."""

    gate_count = 4  # I, X, Y and Z


def best_gates(
    matrices: SyndromeMatrices, count: int | None = None, prices: FloatArray | None = None
) -> BoolArray:
    """Eq. (37): which gates L maximize Tr(L g), for each matrix g. Every decoder asks this.

    Args:
        matrices: The level's matrices g. Gates that are not `usable` there are never best.
        count: Try only that many of the code's gates, which start I, X, Y, Z.
        prices: Diagonals of matrices W, of shape (sets, 4), to maximize each Tr(W L g) instead.
            That makes some of the logical errors X, Y and Z count more than others.

    Returns:
        A mask of shape (rows, groups, gates), with a first axis of sets if there are prices. It
        has several gates where they tie, or where the matrix is too uncertain to tell them apart.
    """
    matrices = matrices.in_float64()
    gates = matrices.gates[:count]
    # Gates stay on the first axis, along which NumPy finds a maximum fastest.
    if prices is None:
        traces = matrices.traces(gates)
    else:
        priced = prices[:, :, None] * gates[:, None]
        traces = matrices.traces(priced.reshape(-1, 4, 4))
        traces = traces.reshape(len(gates), len(prices), *matrices.shape)
    names = transversal_gates(matrices.code).names[: len(gates)]
    if not matrices.usable.issuperset(names):
        traces[[name not in matrices.usable for name in names]] = -np.inf
    best = traces >= traces.max(axis=0) - tie_tolerance(matrices)
    return best.transpose(*range(1, best.ndim), 0)


def tie_tolerance(matrices: SyndromeMatrices) -> FloatArray:
    """For each row and group: traces that differ by less are equal."""
    return np.maximum(TIE * matrices.probabilities, matrices.error)


def lost_to_ties(matrices: SyndromeMatrices, chosen: IntArray, tied: BoolArray) -> FloatArray:
    """The infidelity that each row may have lost where rounding hid a better gate.

    It is an upper bound, so it compares the `chosen` gate with all, whether allowed or not.
    """
    traces = matrices.traces(matrices.gates)
    own = np.take_along_axis(traces, chosen[None], axis=0)[0]
    lead = np.minimum(traces.max(axis=0) - own, matrices.error)
    return (lead * tied).sum(axis=-1) / 6  # the infidelity is (4 - trace) / 6
