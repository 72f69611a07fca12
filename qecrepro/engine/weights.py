"""A level's matrices under Pauli noise or a unitary, where four numbers describe each syndrome.

They come from `labels.by_labels`. For the code ZZI, IZZ under X flips, `weights[0, 0b10]` is
(p (1 - p)^2, p^2 (1 - p), 0, 0): the recovery XII undoes XII, and turns IXX into a logical X.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .._support.arrays import Array, BoolArray, FloatArray, IntArray, slices
from .._support.progress import progress
from ..codes.gates import transversal_gates
from ..codes.paulis import ETA, PRODUCTS
from ..codes.stabilizer import StabilizerCode, per_code
from ..noise import chi
from .matrices import SyndromeMatrices, mean_of_sets
from .precision import squared_amplitude_error

_SYNDROMES_A_PART = 2**14  # whose PTMs stay in the processor's cache


@dataclass(frozen=True)
class _FourWeights(SyndromeMatrices):
    """Held as one number for each of logical I, X, Y and Z. Each syndrome is a group of its own."""

    weights: Array  # (rows, syndromes, 4)

    @property
    def shape(self) -> tuple[int, int]:
        return self.weights.shape[0], self.weights.shape[1]

    @property
    def group_of(self) -> IntArray:
        return np.arange(self.groups)

    def each(self, choose: Callable[[SyndromeMatrices], Array]) -> Array:
        if self.groups <= _SYNDROMES_A_PART:
            return choose(self)
        results = np.empty(self.shape, np.uint8)
        for part in progress(slices(self.groups, _SYNDROMES_A_PART), "syndromes"):
            results[:, part] = choose(replace(self, weights=self.weights[:, part]))
        return results

    def _by_gate(self, gates: IntArray) -> Iterator[tuple[int, Array, BoolArray]]:
        """In parts: each gate that occurs, some syndromes' weights, and which of them take it."""
        table = self.by_syndrome(gates)
        for part in slices(self.groups, 4 * _SYNDROMES_A_PART):
            for gate in np.flatnonzero(np.bincount(table[:, part].ravel())):
                yield int(gate), self.weights[:, part], table[:, part] == gate


class PauliMatrices(_FourWeights):
    """Under Pauli noise, the weights are probabilities, each known to a fraction of its size."""

    @property
    def ptms(self) -> FloatArray:
        return (self.weights @ ETA.astype(float))[..., None] * np.eye(4)

    @property
    def probabilities(self) -> FloatArray:
        return self.weights @ np.ones(4)

    @property
    def error(self) -> float:
        return 0

    @property
    def gates(self) -> FloatArray:
        """Any other gate's fidelity is a mean of the Paulis', so it never beats the best one."""
        return transversal_gates(self.code).ptms[:4]

    def traces(self, gates: FloatArray) -> FloatArray:
        traces = (gates.diagonal(axis1=1, axis2=2) @ ETA) @ self.weights.reshape(-1, 4).T
        return traces.reshape(len(gates), *self.shape)

    def mean(self, members: int) -> Self:
        return replace(self, weights=mean_of_sets(self.weights, members))

    def channel_error(self, infidelity: Array) -> tuple[Any, Any]:
        return 0, 0

    def logical_channel(self, gates: IntArray) -> FloatArray:
        after = _after_paulis(self.code)
        total = np.zeros((len(self.weights), 16))
        for gate, weights, chosen in self._by_gate(gates):
            summed = (chosen[:, None, :].astype(float) @ weights)[:, 0]
            total += summed @ after[gate]
        return _normalized(total.reshape(-1, 4, 4))


class KrausMatrices(_FourWeights):
    """Under a unitary, the weights are the Pauli coefficients of each syndrome's Kraus operator."""

    @property
    def ptms(self) -> FloatArray:
        products = self.weights[..., :, None] * self.weights[..., None, :].conj()
        return chi.to_ptm(chi.pack(products.real, products.imag))

    @property
    def probabilities(self) -> FloatArray:
        return (self.weights.real**2 + self.weights.imag**2) @ np.ones(4)

    @property
    def error(self) -> FloatArray:
        return squared_amplitude_error(self.probabilities)

    def channel_error(self, infidelity: Array) -> tuple[Any, Any]:
        return 0, squared_amplitude_error(infidelity)

    def logical_channel(self, gates: IntArray) -> FloatArray:
        # A gate acts on the amplitudes before they are squared, so no PTM entry has to cancel.
        unitaries = chi.unitaries(chi.from_ptm(transversal_gates(self.code).ptms))
        actions = np.tensordot(np.asarray(unitaries), PRODUCTS, 1)
        total = np.zeros((len(self.weights), 4, 4), complex)
        for gate, weights, chosen in self._by_gate(gates):
            for row in range(len(weights)):
                after = weights[row].compress(chosen[row], axis=0) @ actions[gate]
                total[row] += after.T @ after.conj()
        return _normalized(chi.pack(total.real, total.imag))


@per_code
def _after_paulis(code: StabilizerCode) -> FloatArray:
    """The real chi matrix of each gate after each Pauli, exactly, of shape (gates, 4, 16)."""
    paulis = ETA[..., None] * np.eye(4)
    return chi.from_ptm(transversal_gates(code).ptms[:, None] @ paulis).reshape(-1, 4, 16)


def _normalized(real_chi: FloatArray) -> FloatArray:
    """An error in the total probability would grow n-fold a level."""
    return real_chi / np.trace(real_chi, axis1=1, axis2=2)[:, None, None]
