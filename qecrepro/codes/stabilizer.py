"""A stabilizer code with one logical qubit, as users give it and see it."""

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache, wraps
from typing import TypeVar

from .._support.arrays import library, quote
from ..limits import MAX_LISTED_QUBITS
from ..tables import html
from .group import StabilizerGroup
from .paulis import Pauli

Result = TypeVar("Result")


class StabilizerCode:
    """An [[n, 1]] code from Pauli strings; the leftmost letter is qubit 0.

    Paulis of Stim and Qiskit keep their own numbering of the qubits.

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
        if library(generators) and type(generators).__name__ in ("PauliList", "SparsePauliOp"):
            generators = list(generators)
        if isinstance(generators, str) or not isinstance(generators, Iterable):
            raise ValueError(f"generators must be a list of Pauli strings, got {quote(generators)}")
        given = [None if each is None else Pauli.parse(each) for each in (logical_x, logical_z)]
        self.group = StabilizerGroup([Pauli.parse(each) for each in generators], *given)
        self.n = self.group.n
        self.generators = tuple(map(str, self.group.generators))
        self.logical_x, self.logical_z = map(str, self.group.logicals[1::2])
        self.name = f"[[{self.n},1]] code" if name is None else str(name)

    @property
    def distance(self) -> int:
        """The fewest qubits on which a logical operator acts."""
        return self.group.distance

    def describe(self) -> str:
        """The operators on one line."""
        logicals = f"logical X = {self.logical_x}, logical Z = {self.logical_z}"
        return f"generators {' '.join(self.generators)}; {logicals}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, StabilizerCode) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @cached_property
    def _key(self) -> tuple[str, ...]:
        return (*self.generators, self.logical_x, self.logical_z)

    def __repr__(self) -> str:
        logicals = f"logical_x={self.logical_x!r}, logical_z={self.logical_z!r}"
        return f"StabilizerCode({list(self.generators)}, {logicals})"

    def _repr_html_(self) -> str:
        roles = [f"generator {j}" for j in range(1, self.n)] + ["logical X", "logical Z"]
        rows = [{"": role, "operator": text} for role, text in zip(roles, self._key, strict=True)]
        return html(rows, f"{self.name}: {self.n} qubits")


def per_code(compute: Callable[[StabilizerCode], Result]) -> Callable[[StabilizerCode], Result]:
    """Remember the result for many small codes, and for few of those whose tables are large."""
    small, large = lru_cache(256)(compute), lru_cache(2)(compute)

    @wraps(compute)
    def remembered(code: StabilizerCode) -> Result:
        return (large if code.n > MAX_LISTED_QUBITS else small)(code)

    return remembered
