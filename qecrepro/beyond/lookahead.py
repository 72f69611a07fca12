"""Choose each level's gates for the infidelity several levels later.

The greedy decoder prices logical X, Y and Z errors alike, but the next level may correct one kind
better than another. So each level tries the gates that are best under many sets of prices, scores
each try by a few more greedy levels, and carries a beam of the best tries on to the next level.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from .._support.arrays import Array, FloatArray, IntArray
from ..codes.gates import GateNames, usable_by_level
from ..decoders.greedy import Greedy, best_gates
from ..decoders.rule import Levels
from ..decoders.search import Search, first_of_each, lowest, rounded
from ..decoders.stopping import is_hopeless, safe_infidelity
from ..engine.matrices import SyndromeMatrices
from ..engine.polynomial import compiled
from ..engine.precision import FLOAT64, Arithmetic
from ..engine.syndromes import pauli_matrices, process_matrices
from ..noise import chi
from ..noise.batch import Batch

HORIZON = 6
BEAM = 12
NARROW_BEAM = 2  # for codes without polynomials, where a channel costs far more
# The price 1.1 breaks ties; the larger ones give up fidelity now for a bias that pays later.
_PRICES = np.array(list(product((1, 1.1, 2, 5), repeat=3)))
# The priced error is least where Tr(W L g) is greatest, for these diagonals W.
_WEIGHTS = np.insert(_PRICES.sum(axis=1, keepdims=True) - 2 * _PRICES, 0, 0, axis=1)
_FINGERPRINT = np.random.default_rng(0).integers(2**48, size=1 + 2**10)
_WEAK = 1e-4  # below this infidelity, a PTM in float64 may not resolve the next level
_NEGLIGIBLE = 1e-60  # below this, the next level may underflow


class Lookahead(Search):
    def tables(self, codes: Levels, noise: Batch, arithmetic: Arithmetic) -> list[IntArray]:
        """The tables found for the last level, which are never worse than the greedy ones."""
        *_, (channels, tables, _) = _search(codes, noise, arithmetic, enough=_NEGLIGIBLE)
        return [table[lowest(channels)] for table in tables]

    def rescues(self, codes: Levels, noise: Batch) -> bool:
        beams = _search(codes, noise, FLOAT64, enough=safe_infidelity(codes[-1:]))
        for level, (channels, _, ahead) in enumerate(beams):
            safe = safe_infidelity(codes[level + 1 :] or codes[-1:])
            if min(chi.infidelity(channels).min(), ahead) <= safe:
                return True
            if is_hopeless(channels).all():
                break
        return False


def _search(
    codes: Levels, noise: Batch, arithmetic: Arithmetic, enough: float
) -> Iterator[tuple[Array, list[IntArray], float]]:
    """After each level, the beam's channels and tables. The greedy decoder's always comes first.

    The third value is an infidelity that greedy levels are known to reach from there.

    The search does not look past an infidelity that is `enough`.
    """
    tables: list[IntArray] = []
    usable = usable_by_level(codes)
    for level, code in enumerate(codes):
        matrices = process_matrices(code, noise, arithmetic, usable[level])
        parents, choices = np.arange(len(noise)), best_gates(matrices).argmax(axis=-1)
        channels = matrices.logical_channel(choices)
        ahead = np.inf
        later = codes[level + 1 :][:HORIZON]
        if later and chi.infidelity(channels).min() > enough and not is_hopeless(channels).all():
            tries = np.vstack([np.column_stack([parents, choices]), _priced_choices(matrices)])
            sums = tries @ _FINGERPRINT[: tries.shape[1]]  # far quicker to compare than rows
            tries = tries[np.sort(np.unique(sums, return_index=True)[1])]
            parents, choices = tries[:, 0], tries[:, 1:]
            channels = matrices[parents].logical_channel(choices)
            distinct = first_of_each(channels)
            tried = channels[distinct].astype(float)
            scores = _later_infidelity(later, usable[level + 1 :], tried, enough)
            ahead = scores.min() if all(map(compiled, later)) else np.inf
            width = BEAM if compiled(later[0]) else NARROW_BEAM
            best = distinct[np.argsort(rounded(scores), kind="stable")[:width]]
        else:
            best = np.array([lowest(channels)])
        kept = np.union1d(0, best)
        channels = channels[kept]
        tables = [*(table[parents[kept]] for table in tables), choices[kept][:, matrices.group_of]]
        yield channels, tables, ahead
        noise = Batch.uniform(channels)


def _priced_choices(matrices: SyndromeMatrices) -> IntArray:
    """For each row and set of prices: the row, then the best gate for each class."""
    best = best_gates(matrices, prices=_WEIGHTS)
    choices = best.argmax(axis=-1).swapaxes(0, 1)
    rows = np.arange(len(choices)).repeat(len(_WEIGHTS))
    return np.column_stack([rows, choices.reshape(len(rows), -1)])


def _later_infidelity(
    later: Levels, usable: list[GateNames], channels: FloatArray, enough: float
) -> FloatArray:
    for code, gates in zip(later, usable, strict=False):
        least = chi.infidelity(channels).min()
        if least <= enough:
            break
        noise = Batch.uniform(channels)
        matrices: SyndromeMatrices
        if least > _WEAK and compiled(code):
            matrices = process_matrices(code, noise, FLOAT64, gates)
        else:  # the Pauli part alone is cheap, and keeps its digits
            matrices = pauli_matrices(code, noise)
        channels = matrices.logical_channel(Greedy().choose(0, matrices))
    return chi.infidelity(channels)
