"""The algebra of a code: its stabilizers, syndromes and logical operators as Pauli objects."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from .._support.arrays import Array, quote
from ..limits import MAX_LISTED_QUBITS, MAX_QUBITS
from .binary import Span, combine, every_sum_in_chunks, kernel
from .paulis import Pauli


class StabilizerGroup:
    """What the package computes with; users see it through `StabilizerCode`."""

    def __init__(self, generators: Sequence[Pauli], x: Pauli | None, z: Pauli | None) -> None:
        self.generators = _independent(generators)
        self.n = self.generators[0].n
        self.size = 2 ** (self.n - 1)  # of the group, and the number of syndromes
        self._span = Span(g.bits for g in self.generators)
        self._check("logical_x", x)
        self._check("logical_z", z)
        x = x or self._find_logical(letter=1, partner=z)
        z = z or self._find_logical(letter=3, partner=x)
        if not x.anticommutes(z):
            raise ValueError(f"logical_x '{x}' and logical_z '{z}' must anticommute")
        self.logicals = (Pauli(self.n), x, Pauli(self.n, phase=1) * x * z, z)

    def syndrome(self, error: Pauli) -> int:
        """Eq. (7) as a binary number, whose leftmost digit belongs to the first generator."""
        return sum(error.anticommutes(g) << j for j, g in enumerate(reversed(self.generators)))

    def logical_class(self, error: Pauli) -> int:
        """The logical Pauli that commutes with X_L and Z_L as `error` does."""
        return error.anticommutes(self.logicals[3]) ^ 3 * error.anticommutes(self.logicals[1])

    def logical_classes(self, bits: Array) -> Array:
        """The same for the bits of many errors."""
        _, x, _, z = self.logicals
        return z.anticommutes_with(bits) ^ 3 * x.anticommutes_with(bits)

    def label(self, error: Pauli) -> int:
        return self.syndrome(error) << 2 | self.logical_class(error)

    def eigenvalue(self, operator: Pauli) -> complex:
        """The value on the code space of a stabilizer times a phase; 0 for any other Pauli."""
        return _eigenvalue(operator, self.generators, self._span)

    @cached_property
    def distance(self) -> int:
        chunks = self._cosets([logical.bits for logical in self.logicals[1:]])
        return min(int(np.bitwise_count(Pauli.support(bits)).min()) for bits in chunks)

    def _cosets(self, operators: list[int]) -> Iterator[Array]:
        """The bits of each of these operators times every stabilizer."""
        for _, stabilizers in every_sum_in_chunks(self._span.basis):
            yield from (stabilizers ^ bits for bits in operators)

    def refuse_to_list(self, what: str) -> None:
        if self.n > MAX_LISTED_QUBITS:
            raise ValueError(
                f"{what} would have {self.size:,} rows for {self.n} qubits; it works for up to "
                f"{MAX_LISTED_QUBITS}. The logical channel of a larger code can still be computed"
            )

    def _check(self, role: str, logical: Pauli | None) -> None:
        if logical is None:
            return
        if logical.n != self.n:
            raise ValueError(f"{role} {quote(str(logical))} has length {logical.n}, not {self.n}")
        for generator in self.generators:
            if logical.anticommutes(generator):
                raise ValueError(f"{role} '{logical}' does not commute with '{generator}'")
        if self.eigenvalue(logical):
            raise ValueError(f"{role} '{logical}' is a stabilizer, not a logical operator")

    def _find_logical(self, letter: int, partner: Pauli | None) -> Pauli:
        """Prefer `letter` on every qubit, as in the paper; then few other letters, then light."""
        everywhere = Pauli.from_letters([letter] * self.n)
        singles = [Pauli.single(self.n, q, a) for q in range(self.n) for a in (1, 3)]
        normalizer = [
            combine([s.bits for s in singles], c) for c in kernel(list(map(self.syndrome, singles)))
        ]
        a, b = Span([*self._span.basis, *normalizer]).basis[-2:]
        fitting = [
            bits
            for bits in (a, b, a ^ b)
            if partner is None or partner.anticommutes_with(np.array(bits))
        ]
        if any(not self._span.reduce(bits ^ everywhere.bits)[0] for bits in fitting):
            return everywhere
        best = []
        for bits in self._cosets(fitting):
            support = Pauli.support(bits)
            others = np.bitwise_count(support & Pauli.support(bits ^ everywhere.bits)).astype(int)
            rank = 32 * others + np.bitwise_count(support)
            tied = bits[rank == rank.min()]
            for q in range(self.n):  # among equals, the last letters come first
                letters = (tied >> q & 1) ^ 3 * (Pauli.z_part(tied) >> q & 1)
                tied = tied[letters == letters.max()]
            best.append((rank.min(), Pauli.from_bits(self.n, int(tied[0]))))
        return min(best, key=lambda pair: (pair[0], [-a for a in pair[1].letters]))[1]


def _eigenvalue(operator: Pauli, generators: Sequence[Pauli], span: Span) -> complex:
    rest, coordinates = span.reduce(operator.bits)
    for k, generator in enumerate(generators):
        operator = operator * generator if coordinates >> k & 1 else operator
    return 0 if rest else (1, 1j, -1, -1j)[operator.phase]


def _independent(generators: Sequence[Pauli]) -> list[Pauli]:
    """The generators that are not products of earlier ones, once they are known to form a code."""
    if not generators:
        raise ValueError("a code needs at least one generator, got []")
    first = generators[0]
    for other in generators:
        if other.n != first.n:
            raise ValueError(
                f"generators {quote(str(first))} and {quote(str(other))} "
                f"have unequal lengths, {first.n} and {other.n}"
            )
    if not 2 <= first.n <= MAX_QUBITS:
        raise ValueError(
            f"codes of 2 to {MAX_QUBITS} qubits are supported, got {first.n}: summing every "
            "syndrome exactly takes twice the time and memory for each further qubit, or more"
        )
    kept: list[Pauli] = []
    span = Span()
    for generator in generators:
        for other in kept:
            if other.anticommutes(generator):
                raise ValueError(f"generators '{other}' and '{generator}' do not commute")
        if (value := _eigenvalue(generator, kept, span)) == -1:
            raise ValueError(f"with '{generator}' the generators generate -I, which fixes no state")
        if not value:
            kept.append(generator)
            span.add(generator.bits)
    if len(kept) != first.n - 1:
        raise ValueError(
            f"{len(kept)} independent generators on {first.n} qubits leave "
            f"{first.n - len(kept)} logical qubits; exactly one is needed"
        )
    return kept
