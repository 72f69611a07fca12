"""Optimized hard decoders for concatenated codes, after Phys. Rev. A 95, 042332 (2017)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._support.workers import workers
from .codes.built_in import get_code
from .codes.stabilizer import StabilizerCode
from .comparison import analyze
from .concatenation import find_decoder, logical_channels, syndrome_ptms
from .correctable import is_correctable
from .decoders.rule import Rule
from .decoders.table import Decoder
from .files.code_files import load_code
from .files.decoders import load_decoder, save_decoder
from .files.sources import load_noise
from .noise.channel import Channel
from .noise.forms import as_channel, mixture, twirl
from .noise.models import (
    CorrelatedNoise,
    amplitude_phase_damping,
    correlated_dephasing,
    depolarizing,
    pauli_channel,
    random_unitary,
    rotation,
    thermal,
)
from .thresholds import Threshold, threshold

if TYPE_CHECKING:
    from .beyond.designs import Design, Designs, find_designs
    from .beyond.memory import Memory, memory
    from .beyond.robust import robust_decoder
    from .beyond.soft.decoding import Estimate, soft_decoding
    from .beyond.soft.threshold import SoftThreshold, soft_threshold

__version__ = "0.1.0"  # pyproject.toml reads it from here

# What goes beyond the paper is imported when it is first used.
_BEYOND = {
    "Design": "designs",
    "Designs": "designs",
    "Estimate": "soft.decoding",
    "Memory": "memory",
    "SoftThreshold": "soft.threshold",
    "find_designs": "designs",
    "memory": "memory",
    "robust_decoder": "robust",
    "soft_decoding": "soft.decoding",
    "soft_threshold": "soft.threshold",
}


def __getattr__(name: str) -> Any:
    if name not in _BEYOND:
        raise AttributeError(f"module 'qecrepro' has no attribute {name!r}")
    return getattr(import_module(f"qecrepro.beyond.{_BEYOND[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_BEYOND})


__all__ = [
    "Channel",
    "CorrelatedNoise",
    "Decoder",
    "Design",
    "Designs",
    "Estimate",
    "Memory",
    "Rule",
    "SoftThreshold",
    "StabilizerCode",
    "Threshold",
    "amplitude_phase_damping",
    "analyze",
    "as_channel",
    "correlated_dephasing",
    "depolarizing",
    "find_decoder",
    "find_designs",
    "get_code",
    "is_correctable",
    "load_code",
    "load_decoder",
    "load_noise",
    "logical_channels",
    "memory",
    "mixture",
    "pauli_channel",
    "random_unitary",
    "robust_decoder",
    "rotation",
    "save_decoder",
    "soft_decoding",
    "soft_threshold",
    "syndrome_ptms",
    "thermal",
    "threshold",
    "twirl",
    "workers",
]
