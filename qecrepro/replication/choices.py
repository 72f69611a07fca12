"""The two kinds of tie that the paper leaves open, each broken in other reasonable ways."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from itertools import permutations, product

import numpy as np

from ..arrays import FloatArray, IntArray
from ..channel import Channel
from ..codes import get_code
from ..coding_map import Blocks
from ..correctability import reaches_target
from ..decoder import Decoder
from ..greedy import best_gates
from ..paulis import Pauli
from ..polynomial import cosets
from ..precision import FLOAT64
from ..problem import Problem, pose
from ..recoveries import symmetric_recoveries
from ..thresholds import scan_and_refine


@cache
def symmetric_decoders(name: str) -> list[Decoder]:
    """Decoders that all return a lightest error, under 36 rules for choosing among those.

    A rule reads the qubits forwards or backwards, ranks X, Y and Z in some order, and looks first
    at the support, at the letters, or at how many there are of the letter ranked last.
    """
    code = get_code(name)
    recoveries = symmetric_recoveries(code)
    normalizer = cosets(code)[0].reshape(-1, code.n)
    lightest = []
    for recovery in recoveries:
        errors = normalizer ^ recovery.letters
        weights = np.count_nonzero(errors, axis=1)
        lightest.append(errors[weights == weights.min()].tolist())

    def pick(errors: list[list[int]], step: int, ranks: tuple[int, ...], first: int) -> Pauli:
        def key(error: list[int]) -> tuple[object, ...]:
            ranked = [(4, *ranks)[letter] for letter in error[::step]]
            support = [rank == 4 for rank in ranked]
            return (support, ranked, ranked.count(3))[first], support, ranked

        return Pauli.from_letters(min(errors, key=key))

    tables = {
        tuple(code._letter(pick(e, *rule) * r) for e, r in zip(lightest, recoveries, strict=True))
        for rule in product((1, -1), permutations((1, 2, 3)), range(3))
    }
    return [Decoder(_codes=[code], _tables=[np.array(table)]) for table in sorted(tables)]


@dataclass(frozen=True)
class _Preferring(Problem):
    """The optimized decoder, with a favourite gate for each class that wins any tie it is in."""

    favourites: list[int] = field(default_factory=list)

    def _choice(self, blocks: Blocks) -> IntArray:
        best = best_gates(blocks)
        tied = best[:, np.arange(len(self.favourites)), self.favourites]
        return np.where(tied, self.favourites, best.argmax(axis=-1))


def thresholds_by_tie_rule(
    code: str, noise: Callable[[FloatArray], Channel], near: float
) -> list[float]:
    """The optimized threshold for each way to break the first level's ties at `near`."""
    problem, _ = pose(code, noise(np.array([near])), "optimized")
    (best,) = best_gates(problem.blocks(0, np.empty(0), FLOAT64), count=4)

    def threshold(favourites: tuple[int, ...]) -> float:
        def first_failures(_: IntArray, probes: FloatArray) -> IntArray:
            batch = pose(code, noise(probes), "optimized")[0].noise
            rule = _Preferring(problem.codes, batch, "optimized", (), list(favourites))
            return reaches_target(rule).cumprod().sum(keepdims=True)

        return float(scan_and_refine(first_failures, 1, 1.0)[0][0])

    return sorted(
        {threshold(each) for each in product(*(np.flatnonzero(b).tolist() for b in best))}
    )
