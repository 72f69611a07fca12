"""Every form in which a decoder may be given: a name, a `Rule`, or tables found earlier."""

from importlib import import_module

from .._support.arrays import unknown
from .fixed import Fixed
from .rule import Rule
from .table import Decoder

AnyDecoder = str | Decoder | Rule

# A module is imported when its name is first used, so the paper's path never loads beyond/.
DECODERS = {
    "symmetric": "decoders.fixed.Symmetric",
    "css": "decoders.fixed.Css",
    "optimized": "decoders.greedy.Greedy",
    "optimized-pauli": "decoders.greedy.PauliGreedy",
    "optimized-all-ties": "decoders.search.AllTies",
    "lookahead": "beyond.lookahead.Lookahead",
}
SOFT = "soft"  # has no table, so it is not a Rule, and only `analyze` and the commands take it


def is_soft(decoder: object) -> bool:
    return isinstance(decoder, str) and decoder == SOFT


def as_rule(decoder: object) -> Rule:
    """The rule of any decoder. An array of decoders gets a row of tables for each member."""
    if isinstance(decoder, Rule):
        return decoder
    if isinstance(decoder, type) and issubclass(decoder, Rule):
        raise ValueError(f"give an instance of the rule, {decoder.__name__}(), and not its class")
    if not isinstance(decoder, Decoder):
        return named(decoder)
    tables = list(decoder.gate_indices)
    if decoder.shape:
        tables = [table.reshape(-1, table.shape[-1]) for table in tables]
    return Fixed(decoder.codes, tables)


def named(name: object) -> Rule:
    if is_soft(name):
        raise ValueError(
            "soft decoding is sampled and has no lookup table; use soft_decoding or soft_threshold"
        )
    if not isinstance(name, str) or name not in DECODERS:
        raise unknown("decoder", name, DECODERS)
    module, _, kind = DECODERS[name].rpartition(".")
    return getattr(import_module(f"qecrepro.{module}"), kind)()
