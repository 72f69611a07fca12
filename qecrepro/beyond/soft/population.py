"""A population of matrices: the first level's, its infidelity, and its distinct kinds."""

import numpy as np

from ..._support.arrays import Array, FloatArray, IntArray
from ...codes.gates import CLIFFORDS, transversal_gates
from ...concatenation import Concatenation
from ...decoders.search import rounded
from ...engine.precision import LADDER
from ...noise import chi

_DIAGONAL = slice(None, None, 5)  # of a flattened matrix
_FINGERPRINT = np.random.default_rng(0).integers(2**64, size=16, dtype=np.uint64) | np.uint64(1)


def first_level(whole: Concatenation) -> FloatArray:
    """Each syndrome's matrix after the paper's decoder. Long floats resolve the rarest errors."""
    with (arithmetic := LADDER[2]).active():
        level = next(whole.levels(1, arithmetic))
        matrices = level.matrices
        # The gates too act in long floats, since one may undo all but a trace of the error.
        gates = transversal_gates(matrices.code).ptms.astype(int)[level.gates[0]]
        real_chi = chi.from_ptm(gates @ matrices.ptms[0])
        real_chi = chi.without_rounding(real_chi, arithmetic.resolution)
    members = times(real_chi.astype(float), np.bincount(matrices.group_of))
    return merged(diagonals(members) if chi.is_pauli(members) else members)


def on_chi(gates: Array) -> FloatArray:
    """What gates, given as PTMs, do to a flattened real chi matrix. A Pauli only moves entries."""
    basis = chi.to_ptm(np.eye(16).reshape(16, 4, 4))
    return chi.from_ptm(gates[:, None] @ basis).reshape(-1, 16, 16)


def after(members: FloatArray, actions: FloatArray, gates: IntArray) -> FloatArray:
    """Each real chi matrix followed by the gate of that index, among the `actions` of `on_chi`."""
    flat = members.reshape(-1, 16).copy()
    for gate in np.flatnonzero(np.bincount(gates)[1:]) + 1:
        rows = np.flatnonzero(gates == gate)
        flat[rows] = flat[rows] @ actions[gate]
    flat[:, _DIAGONAL] = np.maximum(flat[:, _DIAGONAL], 0)
    return flat.reshape(-1, 4, 4)


def diagonals(members: FloatArray) -> FloatArray:
    """The probabilities of logical I, X, Y and Z."""
    return members if members.ndim == 2 else members.diagonal(axis1=1, axis2=2)


def weights(members: FloatArray) -> FloatArray:
    return diagonals(members) @ np.ones(4)


def times(members: FloatArray, factors: Array) -> FloatArray:
    return members * factors.reshape(-1, *[1] * (members.ndim - 1))


def infidelity(members: FloatArray) -> float:
    """That of the sum of the members."""
    return float(diagonals(members)[:, 1:].sum() * 2 / 3)


def occurring(members: FloatArray) -> FloatArray:
    return members[weights(members) > 1e-300]


def merged(members: FloatArray) -> FloatArray:
    """One member for all that are proportional up to a Pauli, which the next level can undo."""
    members = occurring(members)
    weight = weights(members)
    flat = rounded(times(members, 1 / weight).reshape(len(members), -1))
    if members.ndim == 2:
        images = [flat[:, np.arange(4) ^ pauli] for pauli in range(4)]
    else:
        images = [flat @ pauli for pauli in on_chi(CLIFFORDS[:4])]
    bits = [np.ascontiguousarray(image + 0.0).view(np.uint64) for image in images]
    keys = np.min([(b ^ b >> np.uint64(29)) @ _FINGERPRINT[: b.shape[1]] for b in bits], axis=0)
    _, first, kind = np.unique(keys, return_index=True, return_inverse=True)
    return times(members[first], np.bincount(kind, weight) / weight[first])
