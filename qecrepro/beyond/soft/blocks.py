"""One soft level: blocks of members from the level below, each syndrome with its best gate."""

import numpy as np

from ...arrays import FloatArray, IntArray, slices
from ...codes.gates import transversal_gates
from ...codes.stabilizer import StabilizerCode
from ...decoders.greedy import Greedy
from ...engine.halves import by_halves
from ...engine.labels import by_labels
from ...engine.precision import TIE
from ...engine.syndromes import recycle_memory
from ...noise import chi
from .population import after, diagonals, infidelity, on_chi, times, weights
from .weak import by_pairs

# PTMs in float64 serve while the level below has this infidelity, or this level has the next.
_WEAK_BELOW, _RESOLVED = 1e-5, 1e-8


def decoded(
    code: StabilizerCode, rule: Greedy, members: FloatArray, blocks: IntArray, shares: FloatArray
) -> FloatArray:
    """The next population. `blocks` has a member for each qubit, and `shares` their weights."""
    recycle_memory()
    chosen = members[blocks.ravel()]
    noise = times(chosen, 1 / weights(chosen)).reshape(*blocks.shape, *members.shape[1:])
    shares, parts = shares.repeat(code.group.size), slices(len(blocks), 2**14 >> code.n - 1)
    if members.ndim == 2:
        return times(np.concatenate([_pauli(code, noise[part]) for part in parts]), shares)

    def general(precise: bool) -> FloatArray:
        each = [_general(code, rule, noise[part], precise) for part in parts]
        return times(np.concatenate(each), shares)

    if infidelity(members) > _WEAK_BELOW:
        result = general(precise=False)
        if infidelity(result) > _RESOLVED * shares.mean() * len(blocks):
            return result
    return general(precise=True)


def _pauli(code: StabilizerCode, noise: FloatArray) -> FloatArray:
    """No Clifford gate beats the best Pauli here."""
    classes = by_labels(code, noise).transpose(2, 0, 1).reshape(4, -1)
    return np.take_along_axis(classes, np.arange(4)[:, None] ^ classes.argmax(axis=0), axis=0).T


def _general(code: StabilizerCode, rule: Greedy, noise: FloatArray, precise: bool) -> FloatArray:
    if precise:
        matrices = by_pairs(code, noise).reshape(-1, 4, 4)
    else:
        matrices = chi.from_ptm(by_halves(code, chi.to_ptm(noise))).reshape(-1, 4, 4)
    fidelity_of = on_chi(transversal_gates(code).ptms[: rule.gates])[..., 0]
    fidelities = fidelity_of @ matrices.reshape(-1, 16).T
    best = fidelities >= fidelities.max(axis=0) * (1 - TIE)
    matrices = after(matrices, code, best.argmax(axis=0))
    if precise:
        return matrices
    return matrices * (diagonals(matrices)[:, :1, None] > 1e-15)  # the rest is rounding
