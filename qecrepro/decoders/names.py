"""The table of decoder names."""

from importlib import import_module

from .._support.arrays import unknown
from .rule import Rule

# A module is imported when its name is first used, so the paper's path never loads beyond/.
DECODERS = {
    "symmetric": "decoders.symmetric.Symmetric",
    "css": "decoders.css.Css",
    "optimized": "decoders.greedy.Greedy",
    "optimized-pauli": "decoders.greedy.PauliGreedy",
    "optimized-all-ties": "decoders.ties.AllTies",
    "lookahead": "beyond.lookahead.Lookahead",
}
SOFT = "soft"  # has no table, so it is not a Rule, and only `analyze` and `threshold` take it


def is_soft(decoder: object) -> bool:
    return isinstance(decoder, str) and decoder == SOFT


def named(name: object) -> Rule:
    if is_soft(name):
        raise ValueError(
            "soft decoding is sampled and has no lookup table; use soft_decoding or soft_threshold"
        )
    if not isinstance(name, str) or name not in DECODERS:
        raise unknown("decoder", name, DECODERS)
    module, _, kind = DECODERS[name].rpartition(".")
    return getattr(import_module(f"qecrepro.{module}"), kind)()
