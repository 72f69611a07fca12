"""One decoder for a whole set of channels."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._support.arrays import Array, BoolArray, IntArray, quote, slices, unknown
from .._support.workers import spread
from ..codes.built_in import Codes, as_codes
from ..codes.stabilizer import StabilizerCode
from ..concatenation import Concatenation, level_count, refuse_too_many
from ..decoders.level import Level, audited
from ..decoders.names import as_rule
from ..decoders.rule import Rule, checked_choice
from ..decoders.search import Search
from ..decoders.table import Decoder
from ..engine.matrices import SyndromeMatrices, mean_of_sets
from ..engine.precision import Arithmetic, resolve, warn
from ..limits import MAX_POOLED_MATRICES
from ..noise.batch import Batch, flatten, join
from ..noise.forms import Noise

_GREEDY_NAMES = ("optimized", "optimized-pauli")
_CHUNKS_A_TASK = 8  # a set is quick beside the cost of handing it to a worker


def robust_decoder(
    code: Codes,
    noises: Noise | Sequence[Noise],
    decoder: str | Rule = "optimized",
    levels: int | None = None,
) -> Decoder:
    """Find the one decoder with the lowest mean infidelity over a set of noises.

    Infidelity is linear, so each syndrome takes the best gate for its mean matrix. That is exact at
    level 1, and each further level is the best given those before it.

    Args:
        code: A code or its name, or a list of one a level, innermost first.
        noises: The set: a list, or the last axis of an array of channels. Each member of a list is
            a noise in any form, so a list of one channel a qubit goes inside another list.
        decoder: "optimized" for the best transversal gate, "optimized-pauli" for the best Pauli,
            or a `Rule`, which then chooses on the mean matrices.
        levels: How many levels. By default, as many as the list of codes has, and else one.

    Returns:
        A `Decoder`. Any axes of the noise besides the set give an array of decoders.

    Examples:
        >>> import qecrepro as qr
        >>> days = [qr.rotation(0.2, "x"), qr.rotation(0.2, "z"), "depolarizing:p=0.05"]
        >>> qr.robust_decoder("five-qubit", days)
        <Decoder for five-qubit>
    """
    rule = level_by_level("decoder for a set of noises", decoder)
    codes = as_codes(code)
    levels = level_count(code, decoder, levels)
    for each in codes:
        each.group.refuse_to_list("the mean over a set of noises")
    rule.check(codes)
    batch, (*shape, members) = _members(noises, codes[0])
    if not len(batch):
        raise ValueError(f"the set of noises is empty: {quote(noises)}")

    pooled = _Pooled(rule, members)
    whole = Concatenation(codes, batch, pooled)
    _refuse_large_set(whole.codes_up_to(levels), members)
    refuse_too_many("table", whole.codes_up_to(levels), len(whole) // members)
    sets_a_task = max(1, _CHUNKS_A_TASK * whole.chunk_size // members)
    tasks = [whole[rows] for rows in slices(len(whole), members * sets_a_task)]
    results = spread(partial(_tables, pooled, levels), tasks)
    *tables, unresolved = map(np.concatenate, zip(*results, strict=True))
    warn(unresolved, whole.codes, stacklevel=2)
    return Decoder(whole.codes_up_to(levels), [table.reshape(*shape, -1) for table in tables])


def level_by_level(role: str, decoder: object) -> Rule:
    """The rule of a decoder that must choose from the matrices of one level at a time."""
    is_name = isinstance(decoder, str) and decoder in _GREEDY_NAMES
    if not is_name and not isinstance(decoder, Rule | type):  # `as_rule` explains a mere class
        raise unknown(role, decoder, _GREEDY_NAMES)
    rule = as_rule(decoder)
    if isinstance(rule, Search):
        raise ValueError(
            f"a {role} chooses one level at a time, but {type(rule).__name__} searches over several"
        )
    return rule


def _refuse_large_set(codes: Sequence[StabilizerCode], members: int) -> None:
    for code in codes:
        most = MAX_POOLED_MATRICES // code.group.size
        if members > most:
            raise ValueError(
                f"a set for {code.name} may have {most:,} noises, since the matrices of all are "
                f"held at once; got {members:,}"
            )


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
    member_by_member = join([flatten(noise, code, shape)[0] for noise in noises])
    rows = np.arange(len(member_by_member)).reshape(len(noises), -1)  # [member, set]
    return member_by_member[rows.T.ravel()], (*shape, len(noises))


@dataclass(frozen=True)
class _Pooled(Rule):
    """Each `members` consecutive rows share the gates that `rule` chooses for their mean."""

    rule: Rule
    members: int

    def choose(self, level: int, matrices: SyndromeMatrices) -> IntArray:
        mean = matrices.mean(self.members)
        gates = checked_choice(self.rule, level, mean)
        sets, _ = mean.shape
        for_each_set = np.broadcast_to(gates, (sets, gates.shape[-1]))
        return for_each_set.repeat(self.members, axis=0)

    def mean_level(self, level: Level) -> Level:
        """The level with one row for each set, whose digits decide the gates."""
        noise = Batch.uniform(mean_of_sets(level.noise.real_chi[:, 0], self.members))
        channel = mean_of_sets(level.channel, self.members)
        matrices = level.matrices.mean(self.members)
        return Level(noise, matrices, level.gates[:: self.members], channel)


def _tables(pooled: _Pooled, count: int, chunk: Concatenation) -> list[Array]:
    """Each level's table for each set of a chunk, with as many digits as it takes."""
    rows = np.arange(len(chunk)).reshape(-1, pooled.members)  # [set, member]

    def attempt(sets: IntArray, arithmetic: Arithmetic) -> tuple[list[Array], BoolArray]:
        levels = chunk[rows[sets].ravel()].levels(count, arithmetic)
        return audited("table", map(pooled.mean_level, levels), count, pooled.rule)

    return resolve(attempt, len(rows))
