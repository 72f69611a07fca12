"""The logical channel and the decoder of each level of a concatenated code: the paper's Fig. 2."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from ._support.arrays import Array, BoolArray, FloatArray, IntArray, slices, whole_number
from ._support.progress import progress
from ._support.workers import spread
from .codes.built_in import Codes, as_codes
from .codes.gates import GateNames, usable_by_level
from .codes.stabilizer import StabilizerCode
from .decoders.fixed import Fixed
from .decoders.level import Level, Wanted, audited
from .decoders.names import named
from .decoders.rule import Rule
from .decoders.table import Decoder
from .engine.precision import Arithmetic, resolve, warn
from .engine.syndromes import refuse_too_large, syndrome_matrices
from .limits import MAX_LEVELS
from .noise.batch import Batch, flatten
from .noise.channel import Channel
from .noise.forms import Noise

AnyDecoder = str | Decoder | Rule


def logical_channels(
    code: Codes, noise: Noise, decoder: AnyDecoder = "optimized", levels: int | None = None
) -> list[Channel]:
    """The logical channel, averaged over syndromes, at levels 1 to `levels`.

    `code` may be a list with one code a level, innermost first, and `noise` a list with one channel
    a qubit. `levels` defaults to the length of that list of codes, else to the levels of a decoder
    found earlier, else to 1.

    >>> import qecrepro as qr
    >>> channels = qr.logical_channels("five-qubit", qr.depolarizing(p=1e-4), levels=3)
    >>> [f"{channel.infidelity:.3e}" for channel in channels]
    ['6.665e-08', '6.664e-14', '6.661e-26']
    """
    concatenation = Concatenation.of(code, noise, decoder)
    # `collect` runs `Concatenation.levels`, in chunks and with as many digits as it takes.
    channels = collect("channel", concatenation, level_count(code, decoder, levels))
    return [Channel(real_chi=each.reshape(*concatenation.shape, 4, 4)) for each in channels]


@dataclass(frozen=True)
class Concatenation:
    """A code for each level, a batch of noise and a decoder. The last code serves for the rest."""

    codes: list[StabilizerCode]
    noise: Batch
    decoder: Rule
    shape: tuple[int, ...] = ()  # of the array of noise that the batch came from

    def levels(self, count: int, arithmetic: Arithmetic, first: int = 0) -> Iterator[Level]:
        """The five steps of Fig. 2, under the paper's names."""
        # 1. The noise M is the physical noise.
        noise = self.noise
        for t in range(first, count):
            # 2. Find the distinct process matrices G(M, k) after the symmetric recoveries.
            matrices = syndrome_matrices(self.code(t), noise, arithmetic, self.usable(t))
            # 3. Choose a transversal gate L_g for each of them.
            gates = self.decoder.choose(t, matrices)
            # 4. The logical channel G^(t) is the sum of L_g g over all syndromes.
            channel = matrices.logical_channel(gates)
            yield Level(noise, matrices, gates, channel)
            # 5. It is the noise M of the next level.
            noise = Batch.uniform(channel)

    @classmethod
    def of(cls, code: Codes, noise: Noise, decoder: AnyDecoder) -> "Concatenation":
        """Check the arguments of the public functions, and bring them to one form."""
        codes, rule = as_codes(code), as_rule(decoder)
        several = decoder.shape if isinstance(decoder, Decoder) else ()
        batch, shape = flatten(noise, codes[0], several)
        if several:
            rule = rule[
                np.broadcast_to(np.arange(np.prod(several)).reshape(several), shape).ravel()
            ]
        rule.check(codes)
        return cls(codes, batch, rule, shape)

    def code(self, level: int) -> StabilizerCode:
        return self.codes[min(level, len(self.codes) - 1)]

    def codes_up_to(self, count: int) -> list[StabilizerCode]:
        return [self.code(level) for level in range(count)]

    def usable(self, level: int) -> GateNames:
        """The level's transversal gates that the levels below it can carry out."""
        return _usable_by_level(tuple(self.codes), level + 1)[level]

    def __len__(self) -> int:
        return len(self.noise)

    def __getitem__(self, rows: Array | slice) -> "Concatenation":
        return replace(self, noise=self.noise[rows], decoder=self.decoder[rows])

    @property
    def chunk_size(self) -> int:
        """How many rows to hold at once, which bounds the working memory."""
        return min(1100, max(1, 2**19 >> max(code.n for code in self.codes)))


@lru_cache(maxsize=1024)  # a threshold asks at every level of every probe
def _usable_by_level(codes: tuple[StabilizerCode, ...], count: int) -> list[GateNames]:
    return usable_by_level([*codes, *[codes[-1]] * count][:count])


def find_decoder(
    code: Codes, noise: Noise, decoder: AnyDecoder = "optimized", levels: int | None = None
) -> Decoder:
    """The lookup tables that `logical_channels` uses for the same arguments."""
    concatenation = Concatenation.of(code, noise, decoder)
    tables = collect("table", concatenation, level_count(code, decoder, levels))
    shaped = [table.reshape(*concatenation.shape, table.shape[-1]) for table in tables]
    return Decoder(concatenation.codes_up_to(len(tables)), shaped)


def syndrome_ptms(
    code: StabilizerCode | str, noise: Noise, decoder: AnyDecoder = "optimized"
) -> FloatArray:
    """The level-1 PTM of each syndrome times its probability, of shape (..., 2^(n-1), 4, 4).

    They sum to the logical PTM. Entry [s, 0, 0] is the probability of syndrome s for a maximally
    mixed logical qubit; the leftmost binary digit of s belongs to the first generator.
    """
    concatenation = Concatenation.of(code, noise, decoder)
    concatenation.code(0).group.refuse_to_list("the array of syndromes' matrices")
    (ptms,) = collect("syndrome_ptms", concatenation, 1)
    return ptms.reshape(*concatenation.shape, *ptms.shape[1:])


def collect(wanted: Wanted, whole: Concatenation, count: int) -> list[Array]:
    """That attribute of each of `count` levels, in chunks and with as many digits as it takes."""
    codes = whole.codes_up_to(count)
    if not len(whole):
        return [np.zeros((0, *Level.shape_of(wanted, code))) for code in codes]
    levels, unresolved = collect_with_errors(wanted, whole, count)
    warn(unresolved, codes, stacklevel=3)
    return levels


def collect_with_errors(
    wanted: Wanted, whole: Concatenation, count: int
) -> tuple[list[Array], FloatArray]:
    """The same, and for each row and level the error of an infidelity that lacks six digits."""
    refuse_too_large(whole.codes_up_to(count), whole.noise)
    chunks = [whole[rows] for rows in slices(len(whole), whole.chunk_size)]
    results = spread(partial(_collect_chunk, wanted, count), chunks)
    *levels, unresolved = map(np.concatenate, zip(*results, strict=True))
    return levels, unresolved


def _collect_chunk(wanted: Wanted, count: int, chunk: Concatenation) -> list[Array]:
    def attempt(rows: IntArray, arithmetic: Arithmetic) -> tuple[list[Array], BoolArray]:
        part = chunk[rows]
        rule = part.decoder.plan(part.codes_up_to(count), part.noise, arithmetic)
        levels = replace(part, decoder=rule).levels(count, arithmetic)
        return audited(wanted, progress(levels, "levels", count), count, rule)

    return resolve(attempt, len(chunk))


def as_rule(decoder: AnyDecoder) -> Rule:
    if isinstance(decoder, Decoder):
        tables = [t.reshape(-1, t.shape[-1]) if decoder.shape else t for t in decoder.gate_indices]
        return Fixed(decoder.codes, tables)
    return decoder if isinstance(decoder, Rule) else named(decoder)


def level_count(code: Codes, decoder: AnyDecoder, levels: int | None) -> int:
    limits = {"the list of codes": len(code)} if isinstance(code, list | tuple) else {}
    if isinstance(decoder, Decoder):
        limits["the decoder"] = decoder.levels
    if levels is None:
        levels = next(iter(limits.values()), 1)
    levels = whole_number("levels", levels, 1, MAX_LEVELS)
    for what, limit in limits.items():
        if levels > limit:
            raise ValueError(f"levels={levels} was asked for, but {what} has only {limit}")
    return levels
