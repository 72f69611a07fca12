"""The paper's choice of recoveries (Section III): the best gate for each syndrome."""

import numpy as np

from .._support.arrays import BoolArray, FloatArray, IntArray
from ..codes.gates import transversal_gates
from ..engine.matrices import SyndromeMatrices
from ..engine.precision import TIE
from .rule import Rule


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
