"""Optimized hard decoders for concatenated codes, after Phys. Rev. A 95, 042332 (2017)."""

from .channel import Channel
from .codes import StabilizerCode, get_code
from .concatenation import find_decoder, logical_channels, syndrome_ptms
from .decoder import Decoder
from .noise import (
    amplitude_phase_damping,
    correlated_dephasing,
    depolarizing,
    mixture,
    pauli_channel,
    random_unitary,
    rotation,
    twirl,
)
from .parallel import workers
from .thresholds import Threshold, is_correctable, threshold

__all__ = [
    "Channel",
    "Decoder",
    "StabilizerCode",
    "Threshold",
    "amplitude_phase_damping",
    "correlated_dephasing",
    "depolarizing",
    "find_decoder",
    "get_code",
    "is_correctable",
    "logical_channels",
    "mixture",
    "pauli_channel",
    "random_unitary",
    "rotation",
    "syndrome_ptms",
    "threshold",
    "twirl",
    "workers",
]
