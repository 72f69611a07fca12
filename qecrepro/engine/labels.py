"""The coding map for Pauli noise and for unitaries: one number for each label.

On the code space a Pauli error is fixed, up to a phase, by its label: its syndrome and logical
class. So 2^(n+1) probabilities or amplitudes describe the block. Nothing is subtracted from 1, and
weak noise keeps its relative precision.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from .._support.arrays import Array, BoolArray, ComplexArray, FloatArray, IntArray, slices
from .._support.progress import progress
from ..codes.binary import Walk, combine, every_sum_in_chunks, parity, shifts
from ..codes.gates import transversal_gates
from ..codes.paulis import ETA, PRODUCTS, Pauli
from ..codes.recoveries import recovery_classes
from ..codes.stabilizer import StabilizerCode, per_code
from ..noise import chi
from .matrices import SyndromeMatrices, mean_of_sets
from .precision import squared_amplitude_error


@dataclass(frozen=True)
class LabelPlan:
    """The place u stands for the error E(u) = X^x Z^z, whose bits are linear in u.

    On the code space, E(u) P = phase (-1)^(u . mask) E(u ^ move) for a letter or a logical P.
    """

    walk: Walk
    letters: list[list[tuple[int, complex, int]]]  # move, phase and mask
    logicals: list[tuple[int, complex, int]]


@per_code
def label_plan(code: StabilizerCode) -> LabelPlan:
    n, group = code.n, code.group
    singles = [[Pauli.single(n, q, a) for a in range(4)] for q in range(n)]
    walk = Walk([list(map(group.label, row)) for row in singles])
    first = {group.label(e): e for row in singles[::-1] for e in row[::-1]}
    basis = [first[label] for label in walk.span.basis]

    def action(error: Pauli) -> tuple[int, complex, int]:
        (move,) = walk.places([group.label(error)])
        e = Pauli(n, combine([b.x for b in basis], move), combine([b.z for b in basis], move))
        mask = sum((b.z & e.x).bit_count() % 2 << k for k, b in enumerate(basis))
        return move, group.eigenvalue(e * error) / group.eigenvalue(e * e), mask

    return LabelPlan(
        walk, [list(map(action, row)) for row in singles], list(map(action, group.logicals))
    )


def by_labels(code: StabilizerCode, weights: Array) -> Array:
    """What each syndrome leaves after its recovery: (rows, n, 4) to (rows, syndromes, 4).

    Real weights are the probabilities of I, X, Y and Z. Complex ones are the Pauli coefficients of
    a unitary, and give those of each syndrome's Kraus operator, up to a phase.
    """
    plan, coherent = label_plan(code), np.iscomplexobj(weights)
    table = np.ones((1, len(weights)), weights.dtype)
    for q in progress(range(code.n), "qubits"):
        grown = np.zeros((plan.walk.sizes[q], len(weights)), weights.dtype)
        for weight, (move, phase, mask) in zip(weights[:, q].T, plan.letters[q], strict=True):
            factor = None
            for to, source, order in shifts(len(table), move) if weight.any() else ():
                if factor is None:
                    factor = weight * phase * _signs(order & mask)[:, None] if coherent else weight
                term = table[source].take(order, axis=0)
                term *= factor
                add = np.subtract if coherent and (source.start & mask).bit_count() % 2 else np.add
                add(grown[to], term, out=grown[to])
        table = grown

    result = np.empty((code.group.size, 4, len(weights)), weights.dtype)
    moves, phases, masks = map(np.array, zip(*plan.logicals, strict=True))
    units = plan.walk.places([4 << j for j in range(code.n - 1)])
    for syndromes, places in every_sum_in_chunks(units):
        recovery = (places ^ moves[recovery_classes(code)[syndromes]])[:, None]
        result[syndromes] = table.take(recovery ^ moves, axis=0)
        if coherent:
            result[syndromes] *= (_signs(recovery & masks) / phases)[..., None]
    return np.moveaxis(result, -1, 0)


def _signs(bits: Array) -> ComplexArray:
    return np.where(parity(bits), -1.0, 1.0)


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
