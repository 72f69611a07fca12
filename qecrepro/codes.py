"""Stabilizer codes with one logical qubit, and the five of the paper's Table I."""

from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from itertools import combinations

from .arrays import quote, unknown
from .paulis import Pauli, span
from .tables import html

MAX_QUBITS = 11


class StabilizerCode:
    """An [[n, 1]] code from Pauli strings; the leftmost letter is qubit 0.

    Generators may carry signs. Redundant ones are dropped, and missing logical operators are found.

    >>> StabilizerCode(["ZZI", "IZZ", "ZIZ"])
    StabilizerCode(['ZZI', 'IZZ'], logical_x='XXX', logical_z='ZZZ')
    """

    def __init__(
        self,
        generators: Iterable[object],
        logical_x: object = None,
        logical_z: object = None,
        *,
        name: str | None = None,
    ) -> None:
        if isinstance(generators, str) or not isinstance(generators, Iterable):
            raise ValueError(f"generators must be a list of Pauli strings, got {quote(generators)}")
        self._generators = _independent([Pauli.parse(text) for text in generators])
        self.n = self._generators[0].n
        # All 2^(n-1) stabilizers, ordered so that index & syndrome counts the flipped factors.
        self._group = span(self._generators, self.n)
        self._phases = {(s.x, s.z): s.phase for s in self._group}
        x, z = self._logical_pair(logical_x, logical_z)
        self._logicals = (Pauli(self.n), x, Pauli(self.n, phase=1) * x * z, z)
        self.generators = tuple(map(str, self._generators))
        self.logical_x, self.logical_z = str(x), str(z)
        self.name = f"[[{self.n},1]] code" if name is None else str(name)

    def _syndrome(self, error: Pauli) -> int:
        """The syndrome as a binary number whose leftmost digit belongs to the first generator."""
        return sum(error.anticommutes(g) << j for j, g in enumerate(reversed(self._generators)))

    def _letter(self, error: Pauli) -> int:
        """The logical Pauli that commutes with X_L and Z_L as `error` does."""
        return error.anticommutes(self._logicals[3]) ^ 3 * error.anticommutes(self._logicals[1])

    def _eigenvalue(self, operator: Pauli) -> complex:
        """The value on the code space of a stabilizer times a phase."""
        return (1, 1j, -1, -1j)[(operator.phase - self._phases[operator.x, operator.z]) % 4]

    def _logical_pair(self, given_x: object, given_z: object) -> tuple[Pauli, Pauli]:
        x, z = self._checked("logical_x", given_x), self._checked("logical_z", given_z)
        x = x or self._find_logical(letter=1, partner=z)
        z = z or self._find_logical(letter=3, partner=x)
        if not x.anticommutes(z):
            raise ValueError(f"logical_x '{x}' and logical_z '{z}' must anticommute")
        return x, z

    def _checked(self, role: str, text: object) -> Pauli | None:
        if text is None:
            return None
        logical = Pauli.parse(text)
        if logical.n != self.n:
            raise ValueError(f"{role} {quote(text)} has length {logical.n}, not {self.n}")
        for generator in self._generators:
            if logical.anticommutes(generator):
                raise ValueError(f"{role} '{logical}' does not commute with '{generator}'")
        if (logical.x, logical.z) in self._phases:
            raise ValueError(f"{role} '{logical}' is a stabilizer, not a logical operator")
        return logical

    def _find_logical(self, letter: int, partner: Pauli | None) -> Pauli:
        """Prefer `letter` on every qubit, as in the paper; then few other letters, then light."""

        def rank(logical: Pauli) -> tuple[bool, int, int, list[int]]:
            letters = logical.letters
            others = sum(a not in (0, letter) for a in letters)
            return set(letters) != {letter}, others, -letters.count(0), [-a for a in letters]

        fitting = (p for p in self._all_logicals if partner is None or p.anticommutes(partner))
        return min(fitting, key=rank)

    @cached_property
    def _all_logicals(self) -> list[Pauli]:
        # Symplectic Gram-Schmidt: each generator removes one direction that anticommutes with it.
        basis = [Pauli.single(self.n, q, letter) for q in range(self.n) for letter in (1, 3)]
        for g in self._generators:
            pivot = next(p for p in basis if p.anticommutes(g))
            basis = [p * pivot if p.anticommutes(g) else p for p in basis if p != pivot]
        return [p.unsigned() for p in span(basis, self.n) if (p.x, p.z) not in self._phases]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, StabilizerCode) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def _key(self) -> tuple[str, ...]:
        return (*self.generators, self.logical_x, self.logical_z)

    def __repr__(self) -> str:
        logicals = f"logical_x={self.logical_x!r}, logical_z={self.logical_z!r}"
        return f"StabilizerCode({list(self.generators)}, {logicals})"

    def _repr_html_(self) -> str:
        roles = [f"generator {j}" for j in range(1, self.n)] + ["logical X", "logical Z"]
        rows = [{"": role, "operator": text} for role, text in zip(roles, self._key, strict=True)]
        return html(rows, f"{self.name}: {self.n} qubits")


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
            "syndrome exactly takes four times the time and memory for each further qubit"
        )
    kept: list[Pauli] = []
    phases = {(0, 0): 0}
    for generator in generators:
        for a, b in combinations([*kept, generator], 2):
            if a.anticommutes(b):
                raise ValueError(f"generators '{a}' and '{b}' do not commute")
        if (generator.x, generator.z) not in phases:
            kept.append(generator)
            phases = {(s.x, s.z): s.phase for s in span(kept, first.n)}
        elif phases[generator.x, generator.z] != generator.phase:
            raise ValueError(f"with '{generator}' the generators generate -I, which fixes no state")
    if len(kept) != first.n - 1:
        raise ValueError(
            f"{len(kept)} independent generators on {first.n} qubits leave "
            f"{first.n - len(kept)} logical qubits; exactly one is needed"
        )
    return kept


_SHOR = "ZZIIIIIII ZIZIIIIII IIIZZIIII IIIZIZIII IIIIIIZZI IIIIIIZIZ XXXXXXIII IIIXXXXXX"
BUILT_IN = {
    "five-qubit": "XZZXI IXZZX XIXZZ ZXIXZ",
    "steane": "IIIZZZZ IZZIIZZ ZIZIZIZ IIIXXXX IXXIIXX XIXIXIX",
    "shor-z": _SHOR,
    "shor-x": _SHOR.translate(str.maketrans("XZ", "ZX")),
    "surface-17": "ZIIZIIIII IZZIZZIII IIIZZIZZI IIIIIZIIZ XXIXXIIII IXXIIIIII IIIIXXIXX IIIIIIXXI",
}


def get_code(name: str) -> StabilizerCode:
    """A code of the paper: five-qubit, steane, shor-z, shor-x or surface-17.

    >>> get_code("steane").n
    7
    """
    if not isinstance(name, str) or name.lower() not in BUILT_IN:
        raise unknown("code", name, BUILT_IN)
    return _built_in(name.lower())


@cache
def _built_in(name: str) -> StabilizerCode:
    generators = BUILT_IN[name].split()
    n = len(generators[0])
    return StabilizerCode(generators, "X" * n, "Z" * n, name=name)


Codes = StabilizerCode | str | Sequence[StabilizerCode | str]


def as_codes(code: Codes) -> list[StabilizerCode]:
    """A code, a name, or a list of them (innermost first), as a list of codes."""
    listed = code if isinstance(code, list | tuple) else [code]
    if not listed:
        raise ValueError("the list of codes is empty: []")
    return [c if isinstance(c, StabilizerCode) else get_code(c) for c in listed]  # type: ignore[arg-type]
