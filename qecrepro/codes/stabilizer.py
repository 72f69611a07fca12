"""A stabilizer code with one logical qubit, as users give it and see it."""

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache, wraps
from typing import TypeVar

from .._support.arrays import library, quote
from ..limits import MAX_LISTED_QUBITS
from ..tables import html
from .group import StabilizerGroup
from .paulis import Pauli, X, Z

Result = TypeVar("Result")


class StabilizerCode:
    """A stabilizer code of n qubits with one logical qubit.

    In a Pauli string such as "-XZZXI", the leftmost letter is qubit 0. Paulis of Stim and Qiskit
    are taken too, and keep their own numbering of the qubits.

    Args:
        generators: The stabilizer generators, which may carry signs. Redundant ones are dropped.
        logical_x: The logical X. If it is left out, one is found: X on every qubit if possible.
        logical_z: The logical Z, likewise.
        name: What tables and messages call the code.

    Attributes:
        n: The number of physical qubits.
        generators: The n - 1 independent generators as text, in the order of a syndrome's bits.
        logical_x: The logical X, as text.
        logical_z: The logical Z, as text.
        name: The given name, or "[[n,1]] code".

    Examples:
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
        self.logical_x = str(self.group.logicals[X])
        self.logical_z = str(self.group.logicals[Z])
        self.name = f"[[{self.n},1]] code" if name is None else str(name)

    @property
    def distance(self) -> int:
        """The fewest qubits on which a logical operator acts.

        Examples:
            >>> StabilizerCode(["ZZI", "IZZ"]).distance  # a single Z is a logical error
            1
        """
        return self.group.distance

    def describe(self) -> str:
        """List the code's operators.

        Returns:
            The generators and the logical operators, on one line.

        Examples:
            >>> StabilizerCode(["ZZI", "IZZ"]).describe()
            'generators ZZI IZZ; logical X = XXX, logical Z = ZZZ'
        """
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
    small = lru_cache(maxsize=256)(compute)
    large = lru_cache(maxsize=2)(compute)

    @wraps(compute)
    def remembered(code: StabilizerCode) -> Result:
        return (large if code.n > MAX_LISTED_QUBITS else small)(code)

    return remembered
