"""The single-qubit Clifford gates, and those that a code can apply transversally."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .._support.arrays import FloatArray, IntArray, quote
from .binary import Span
from .paulis import LETTERS, Pauli
from .recoveries import symmetric_recovery
from .stabilizer import StabilizerCode, per_code

# Stim's name for each gate U, with U X U† and U Z U†. Tied gates are preferred in this order.
_IMAGES = {
    "I": "+X+Z", "X": "+X-Z", "Y": "-X-Z", "Z": "-X+Z",
    "SQRT_X": "+X-Y", "SQRT_X_DAG": "+X+Y", "SQRT_Y": "-Z+X", "SQRT_Y_DAG": "+Z-X",
    "S": "+Y+Z", "S_DAG": "-Y+Z",
    "H": "+Z+X", "H_XY": "+Y-Z", "H_YZ": "-X+Y",
    "H_NXZ": "-Z-X", "H_NXY": "-Y-Z", "H_NYZ": "-X-Y",
    "C_XYZ": "+Y+X", "C_NXYZ": "-Y-X", "C_XNYZ": "-Y+X", "C_XYNZ": "+Y-X",
    "C_ZYX": "+Z+Y", "C_NZYX": "-Z-Y", "C_ZNYX": "+Z-Y", "C_ZYNX": "-Z+Y",
}  # fmt: skip


def _ptm(images: str) -> IntArray:
    ptm = np.diag([1, 0, 0, 0])
    ptm[LETTERS.index(images[1]), 1] = int(images[0] + "1")
    ptm[LETTERS.index(images[3]), 3] = int(images[2] + "1")
    ptm[1:, 2] = np.cross(ptm[1:, 3], ptm[1:, 1])
    return ptm


NAMES = list(_IMAGES)
CLIFFORDS = np.array([_ptm(images) for images in _IMAGES.values()])
_INDEX = {ptm.tobytes(): index for index, ptm in enumerate(CLIFFORDS)}
# One gate for each of the six ways to permute X, Y and Z.
PERMUTERS = [NAMES.index(name) for name in ("I", "H", "S", "SQRT_X", "C_XYZ", "C_ZYX")]

GateNames = frozenset[str]
ALL_GATES: GateNames = frozenset(NAMES)  # which a physical qubit has


@dataclass(frozen=True)
class TransversalGates:
    """A code's logical gates, starting I, X, Y, Z, and the gate on each qubit that makes them."""

    names: list[str]
    ptms: FloatArray
    physical: list[list[str]]


@per_code
def transversal_gates(code: StabilizerCode) -> TransversalGates:
    """Every logical gate made of one single-qubit Clifford a qubit: the last row of Table I."""
    found: dict[int, list[str]] = {}
    for permuters in _automorphisms(code):
        gate = CLIFFORDS[list(permuters)]
        # The gate may flip signs of stabilizers; the error with that syndrome flips them back.
        flips = [code.group.eigenvalue(conjugate(gate, g)) != 1 for g in code.group.generators]
        repair = symmetric_recovery(code, int("".join("01"[flip] for flip in flips), 2))
        for logical in code.group.logicals:
            physical = gate @ CLIFFORDS[(repair * logical).letters]
            names = [NAMES[_INDEX[ptm.tobytes()]] for ptm in physical]
            found.setdefault(_INDEX[_logical_action(code, physical).tobytes()], names)
    order = sorted(found)
    return TransversalGates(
        [NAMES[i] for i in order], CLIFFORDS[order].astype(float), [found[i] for i in order]
    )


@lru_cache(maxsize=1024)
def usable_gates(code: StabilizerCode, below: GateNames) -> GateNames:
    """The code's transversal gates that can be made if its qubits have only the gates `below`."""
    gates = transversal_gates(code)
    pairs = zip(gates.names, gates.physical, strict=True)
    return frozenset(name for name, physical in pairs if below.issuperset(physical))


def usable_by_level(codes: Iterable[StabilizerCode]) -> list[GateNames]:
    """The same for each level, innermost first. A level's qubits are the logical ones below it.

    >>> from qecrepro import get_code
    >>> codes = map(get_code, ["steane", "five-qubit", "steane", "shor-z", "steane"])
    >>> [len(names) for names in usable_by_level(codes)]
    [24, 12, 12, 4, 4]
    """
    usable = [ALL_GATES]
    for code in codes:
        usable.append(usable_gates(code, usable[-1]))
    return usable[1:]


def logical_gate(code: StabilizerCode, recovery: Pauli, names: tuple[str, ...]) -> int:
    """Which of the code's gates, after the symmetric recovery, acts as `recovery` then `names`."""
    extra = code.group.logical_class(
        recovery * symmetric_recovery(code, code.group.syndrome(recovery))
    )
    ptm = _checked_action(code, names) @ CLIFFORDS[extra]
    return transversal_gates(code).names.index(NAMES[_INDEX[ptm.tobytes()]])


@lru_cache(maxsize=256)
def _checked_action(code: StabilizerCode, names: tuple[str, ...]) -> IntArray:
    if len(names) == code.n and set(names) <= set(NAMES):
        gate = CLIFFORDS[[NAMES.index(name) for name in names]]
        if all(code.group.eigenvalue(conjugate(gate, g)) == 1 for g in code.group.generators):
            return _logical_action(code, gate)
    raise ValueError(f"{quote(' '.join(map(str, names)))} is not a transversal gate of the code")


def conjugate(gate: IntArray, pauli: Pauli) -> Pauli:
    """U P U† for a gate given as one PTM a qubit."""
    columns = gate[np.arange(pauli.n), :, pauli.letters]
    sign = pauli.sign * int(columns.sum(axis=1).prod())
    return Pauli.from_letters(np.abs(columns).argmax(axis=1).tolist(), sign)


def _logical_action(code: StabilizerCode, gate: IntArray) -> IntArray:
    ptm = np.zeros_like(CLIFFORDS[0])
    for column, logical in enumerate(code.group.logicals):
        image = conjugate(gate, logical)
        row = code.group.logical_class(image)
        ptm[row, column] = code.group.eigenvalue(code.group.logicals[row] * image).real
    return ptm


def _automorphisms(code: StabilizerCode) -> list[tuple[int, ...]]:
    """Letter permutations, one a qubit, that keep the stabilizers up to sign.

    Whether the image of one operator commutes with another is a sum over qubits, so the sums are
    grown a qubit at a time, dropping those that the remaining qubits cannot cancel. Each logical
    action is listed, first by the same gate on every qubit if there is such a way.
    """
    operators = [code.group.logicals[1], code.group.logicals[3], *code.group.generators]
    letters = np.array([operator.letters for operator in operators])

    def commutators(qubit: int, gate: int) -> int:
        image = np.abs(CLIFFORDS[gate]).argmax(axis=0)[letters[:, qubit], None]
        anticommute = (image != letters[:, qubit]) & (image * letters[:, qubit] != 0)
        action = anticommute[:2, :2].ravel().tolist()
        anticommute[:2, :2] = False
        # The four lowest bits are the logical action; every other bit must come out zero.
        return sum(bit << k for k, bit in enumerate(action + anticommute.ravel().tolist()))

    terms = [{gate: commutators(q, gate) for gate in PERMUTERS} for q in range(code.n)]
    later = [Span(t >> 4 for row in terms[q + 1 :] for t in row.values()) for q in range(code.n)]
    actions: dict[int, tuple[int, ...]] = {}
    for gates in [*([gate] for gate in PERMUTERS), PERMUTERS]:
        totals: dict[int, tuple[int, ...]] = {0: ()}
        for row, rest in zip(terms, later, strict=True):
            grown = {t ^ row[g]: (*way, g) for t, way in totals.items() for g in reversed(gates)}
            totals = {t: way for t, way in grown.items() if not rest.reduce(t >> 4)[0]}
        actions = totals | actions
    return list(actions.values())
