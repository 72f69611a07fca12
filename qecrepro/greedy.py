"""The paper's choice of recoveries (Section III): the best gate for each syndrome class."""

import numpy as np

from .arrays import BoolArray, FloatArray
from .coding_map import Blocks
from .gates import transversal_gates

# Scores that agree to this fraction of a syndrome's probability are tied. It is far above the
# rounding of float64 input, so the last digit of a parameter never picks the gate.
TIE = 1e-9


def scaled(blocks: Blocks) -> tuple[FloatArray, FloatArray]:
    """Each class's matrix in floats, scaled so that none underflows, and its tie tolerance."""
    matrices, resolution = blocks.matrices, blocks.arithmetic.resolution
    probability = matrices[..., 0, :1]
    if not blocks.arithmetic.is_long:
        return matrices, np.maximum(TIE * probability, resolution)
    scale = np.abs(probability) + resolution
    tolerance = np.maximum(TIE, (resolution / scale).astype(float))
    return (matrices / scale[..., None]).astype(float), tolerance


def best_gates(blocks: Blocks, count: int | None = None) -> BoolArray:
    """Which of the first `count` gates L maximize Tr(L g), for each syndrome class g."""
    matrices, tolerance = scaled(blocks)
    gates = transversal_gates(blocks.code).ptms[:count]
    # Gates go on the first axis, along which NumPy finds a maximum fastest.
    traces = gates.swapaxes(-1, -2).reshape(-1, 16) @ matrices.reshape(-1, 16).T
    best = traces >= traces.max(axis=0) - tolerance.ravel()
    return best.T.reshape(*matrices.shape[:-2], len(gates))


def after_best_paulis(probabilities: FloatArray) -> FloatArray:
    """The same choice for Pauli noise, summed over syndromes: (..., syndromes, 4) to (..., 4).

    The last axis holds the probabilities of logical I, X, Y and Z.
    """
    best = (probabilities >= (1 - TIE) * probabilities.max(axis=-1, keepdims=True)).argmax(axis=-1)
    return np.take_along_axis(probabilities, np.arange(4) ^ best[..., None], axis=-1).sum(axis=-2)
