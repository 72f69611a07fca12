"""Optimized hard decoders for concatenated codes, after Phys. Rev. A 95, 042332 (2017)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._support.workers import workers
from .codes.built_in import get_code
from .codes.stabilizer import StabilizerCode
from .concatenation import find_decoder, logical_channels, syndrome_ptms
from .correctable import is_correctable
from .decoders.rule import Rule
from .decoders.table import Decoder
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
    from .comparison import analyze
    from .files.code_files import load_code
    from .files.decoders import load_decoder, save_decoder
    from .files.sources import load_noise

__version__ = "0.1.0"  # pyproject.toml reads it from here

# The paper's method needs none of these, so each is imported when it is first used.
_ON_FIRST_USE = {
    "Design": "beyond.designs",
    "Designs": "beyond.designs",
    "Estimate": "beyond.soft.decoding",
    "Memory": "beyond.memory",
    "SoftThreshold": "beyond.soft.threshold",
    "find_designs": "beyond.designs",
    "memory": "beyond.memory",
    "robust_decoder": "beyond.robust",
    "soft_decoding": "beyond.soft.decoding",
    "soft_threshold": "beyond.soft.threshold",
    "analyze": "comparison",
    "load_code": "files.code_files",
    "load_decoder": "files.decoders",
    "load_noise": "files.sources",
    "save_decoder": "files.decoders",
}


def __getattr__(name: str) -> Any:
    if name in ("analysis", "files"):  # programs may reach these without importing them
        import_module("qecrepro.analysis")
        import_module("qecrepro.files.sources")
        return globals()[name]
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module 'qecrepro' has no attribute {name!r}")
    return getattr(import_module(f"qecrepro.{_ON_FIRST_USE[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_ON_FIRST_USE})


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
