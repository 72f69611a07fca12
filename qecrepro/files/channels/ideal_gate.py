"""Tomography of a gate gives the gate and its noise. Recognize the gate, and take it out."""

import re
import warnings

import numpy as np

from ..._support.arrays import unknown
from ...codes.gates import CLIFFORDS, NAMES
from ...noise.channel import Channel
from ...noise.models import rotation

_ALIASES = {"SX": "SQRT_X", "SXDG": "SQRT_X_DAG", "SDG": "S_DAG", "T": "Z45", "TDG": "Z-45"}


def inverse(gate: str) -> Channel:
    """The inverse of a gate with Stim's name, or of a turn in degrees such as X90 or Y-90."""
    name = _ALIASES.get(str(gate).upper(), str(gate).upper())
    if turn := re.fullmatch(r"([XYZ])_?(-?\d+(?:\.\d+)?)", name):
        return rotation(np.radians(float(turn[2])) / 2, turn[1])  # X90 is exp(-i pi X / 4)
    if name not in NAMES:
        raise unknown("gate", gate, [*NAMES, "X90", "Y-90"])
    return Channel.from_ptm(CLIFFORDS[NAMES.index(name)].T)


def warn_if_gate(channel: Channel, place: str) -> None:
    infidelities = (4 - np.einsum("gab,ab->g", CLIFFORDS, channel.ptm)) / 6
    if 4 * infidelities.min() < infidelities[0] and infidelities[0] > 0.1:
        name = NAMES[infidelities.argmin()]
        warnings.warn(
            f"{place} looks like the gate {name} and not like noise: its infidelity is "
            f"{max(infidelities.min(), 0):.3g} to that gate and {infidelities[0]:.3g} to the "
            f"identity; --remove-gate {name} (remove_gate in Python) leaves the noise alone",
            stacklevel=3,
        )
