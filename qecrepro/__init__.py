"""Optimized hard decoders for concatenated codes, after Phys. Rev. A 95, 042332 (2017)."""

from .channel import Channel, as_channel
from .codes import StabilizerCode, get_code
from .concatenation import find_decoder, logical_channels, syndrome_ptms
from .decoder import Decoder
from .files.decoders import load_decoder, save_decoder
from .files.generators import load_code
from .files.sources import load_noise
from .noise import (
    amplitude_phase_damping,
    correlated_dephasing,
    depolarizing,
    mixture,
    pauli_channel,
    random_unitary,
    rotation,
    thermal,
    twirl,
)
from .parallel import workers
from .robust import robust_decoder
from .thresholds import Threshold, is_correctable, threshold

__all__ = [
    "Channel",
    "Decoder",
    "StabilizerCode",
    "Threshold",
    "amplitude_phase_damping",
    "as_channel",
    "correlated_dephasing",
    "depolarizing",
    "find_decoder",
    "get_code",
    "is_correctable",
    "load_code",
    "load_decoder",
    "load_noise",
    "logical_channels",
    "mixture",
    "pauli_channel",
    "random_unitary",
    "robust_decoder",
    "rotation",
    "save_decoder",
    "syndrome_ptms",
    "thermal",
    "threshold",
    "twirl",
    "workers",
]
