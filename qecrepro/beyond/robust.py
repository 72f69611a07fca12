"""One decoder for a whole set of channels."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._support.arrays import Array, BoolArray, IntArray, quote, slices, unknown
from .._support.workers import spread
from ..codes.built_in import Codes, as_codes
from ..codes.stabilizer import StabilizerCode
from ..concatenation import Concatenation, level_count
from ..decoders.greedy import Greedy
from ..decoders.level import Level, audited
from ..decoders.names import DECODERS, named
from ..decoders.rule import Rule
from ..decoders.search import Search
from ..decoders.table import Decoder
from ..engine.matrices import SyndromeMatrices, mean_of_sets
from ..engine.precision import Arithmetic, resolve, warn
from ..noise.batch import Batch, flatten, join
from ..noise.forms import Noise


def robust_decoder(
    code: Codes,
    noises: Noise | Sequence[Noise],
    decoder: str = "optimized",
    levels: int | None = None,
) -> Decoder:
    """The one decoder with the lowest mean infidelity over a set of noises.

    The set is a list, or the last axis of an array of channels; any other axes give an array of
    decoders. Infidelity is linear, so each syndrome takes the best gate for its mean matrix. That
    is exact at level 1, and each further level is the best given those before it.

    >>> import qecrepro as qr
    >>> days = [qr.rotation(0.2, "x"), qr.rotation(0.2, "z"), qr.depolarizing(0.05)]
    >>> qr.robust_decoder("five-qubit", days)
    <Decoder for five-qubit>
    """
    rule = greedy_rule("decoder for a set of noises", decoder)
    codes, levels = as_codes(code), level_count(code, decoder, levels)
    for each in codes:
        each.group.refuse_to_list("the mean over a set of noises")
    batch, (*shape, members) = _members(noises, codes[0])
    if not len(batch):
        raise ValueError(f"the set of noises is empty: {quote(noises)}")
    pooled = _Pooled(rule, members)
    whole = Concatenation(codes, batch, pooled)
    chunks = slices(len(whole), members * max(1, 8 * whole.chunk_size // members))
    results = spread(partial(_tables, pooled, levels), [whole[rows] for rows in chunks])
    *tables, unresolved = map(np.concatenate, zip(*results, strict=True))
    warn(unresolved, whole.codes, stacklevel=2)
    return Decoder(whole.codes_up_to(levels), [table.reshape(*shape, -1) for table in tables])


def greedy_rule(role: str, decoder: object) -> Greedy:
    """The decoder of that name, which must take the best gate level by level."""
    rules = {name: named(name) for name in DECODERS}
    valid = {
        n: rule
        for n, rule in rules.items()
        if isinstance(rule, Greedy) and not isinstance(rule, Search)
    }
    if not isinstance(decoder, str) or decoder not in valid:
        raise unknown(role, decoder, valid)
    return valid[decoder]


def _members(
    noises: Noise | Sequence[Noise], code: StabilizerCode
) -> tuple[Batch, tuple[int, ...]]:
    """The rows, with the members of each set next to each other, and their shape."""
    if not isinstance(noises, list | tuple):
        batch, shape = flatten(noises, code)
        return batch, shape or (1,)
    if not noises:
        raise ValueError("the set of noises is empty: []")
    shape = np.broadcast_shapes(*(flatten(noise, code)[1] for noise in noises))
    batch = join([flatten(noise, code, shape)[0] for noise in noises])
    order = np.arange(len(batch)).reshape(len(noises), -1).T.ravel()
    return batch[order], (*shape, len(noises))


@dataclass(frozen=True)
class _Pooled(Rule):
    """Each `members` consecutive rows share the gates that `rule` chooses for their mean."""

    rule: Rule
    members: int

    def choose(self, level: int, matrices: SyndromeMatrices) -> IntArray:
        mean = matrices.mean(self.members)
        return self.rule.choose(level, mean).repeat(self.members, axis=0)

    def mean_level(self, level: Level) -> Level:
        noise = Batch.uniform(mean_of_sets(level.noise.real_chi[:, 0], self.members))
        channel = mean_of_sets(level.channel, self.members)
        matrices = level.matrices.mean(self.members)
        return Level(noise, matrices, level.gates[:: self.members], channel)


def _tables(pooled: _Pooled, count: int, chunk: Concatenation) -> list[Array]:
    rows = np.arange(len(chunk)).reshape(-1, pooled.members)

    def attempt(sets: IntArray, arithmetic: Arithmetic) -> tuple[list[Array], BoolArray]:
        levels = chunk[rows[sets].ravel()].levels(count, arithmetic)
        return audited("table", map(pooled.mean_level, levels), count, pooled.rule)

    return resolve(attempt, len(rows))
