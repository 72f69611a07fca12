"""The unitary part of a measured channel: say what it is, and take out the gate that was meant."""

import re
import warnings

import numpy as np

from ..._support.arrays import unknown
from ...codes.gates import CLIFFORDS, NAMES, gate_name
from ...noise.channel import Channel
from ...noise.chi import unpack
from ...noise.models import rotation
from ...noise.representations import SILENT

_QISKIT_NAMES = {"SX": "SQRT_X", "SXDG": "SQRT_X_DAG", "SDG": "S_DAG", "T": "Z45", "TDG": "Z-45"}
# A channel looks like a gate if it is this far from the identity, and so many times nearer to it.
_STRONG_INFIDELITY = 0.1
_TIMES_NEARER = 4


def coherent_part(channel: Channel) -> str | None:
    """The nearest rotation exp(+i theta n.sigma) in words, or None if there is none to speak of."""
    # The fidelity with that rotation is a quadratic form in (cos theta, n sin theta).
    phases = np.array([1, 1j, 1j, 1j])
    form = (unpack(channel.real_chi) * np.outer(phases.conj(), phases)).real
    nearest = np.linalg.eigh(form).eigenvectors[:, -1]
    cos = abs(nearest[0])
    sin = np.linalg.norm(nearest[1:])
    if cos * sin < SILENT:  # no turn, or a Pauli flip, which has no sense of rotation
        return None
    axis = (np.sign(nearest[0]) * nearest[1:] / sin).round(3) + 0.0
    if np.count_nonzero(axis) == 1:
        direction = ("+" if axis.sum() > 0 else "-") + "xyz"[np.abs(axis).argmax()]
    else:
        direction = "({:g}, {:g}, {:g})".format(*axis)
    return f"a rotation by {np.arctan2(sin, cos):.3g} about {direction}"


def inverse(gate: str) -> Channel:
    """The inverse of a gate with Stim's name, or of a turn in degrees such as X90 or Y-90."""
    name = gate_name(gate)
    name = _QISKIT_NAMES.get(name, name)
    if turn := re.fullmatch(r"([XYZ])_?(-?\d+(?:\.\d+)?)", name):
        axis, degrees = turn.groups()
        return rotation(np.radians(float(degrees)) / 2, axis)  # X90 is exp(-i pi X / 4)
    if name not in NAMES:
        raise unknown("gate", gate, [*NAMES, "X90", "Y-90"])
    return Channel.from_ptm(CLIFFORDS[NAMES.index(name)].T)


def warn_if_gate(channel: Channel, place: str) -> None:
    """Warn if the channel from `place` is much nearer to a Clifford gate than to the identity."""
    infidelities = (4 - np.einsum("gab,ab->g", CLIFFORDS, channel.ptm)) / 6
    to_identity = infidelities[0]
    to_gate = max(infidelities.min(), 0)
    if to_identity > max(_STRONG_INFIDELITY, _TIMES_NEARER * to_gate):
        name = NAMES[infidelities.argmin()]
        warnings.warn(
            f"{place} looks like the gate {name} and not like noise: its infidelity is "
            f"{to_gate:.3g} to that gate and {to_identity:.3g} to the identity; "
            f"--remove-gate {name} (remove_gate in Python) leaves the noise alone",
            stacklevel=3,
        )
