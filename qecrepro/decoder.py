"""A decoder that has been found: a lookup table for each level."""

from collections.abc import Sequence

from .arrays import IntArray
from .codes import StabilizerCode


class Decoder:
    """For each level and syndrome, the transversal gate that follows the symmetric recovery.

    Get one from `find_decoder`, and pass it as `decoder=` to apply it unchanged to other noise.
    One that was found for an array of channels is an array of decoders, and broadcasts.
    """

    def __init__(self, *, _codes: Sequence[StabilizerCode], _tables: Sequence[IntArray]) -> None:
        self.codes = tuple(_codes)
        self._tables = tuple(_tables)  # each (..., syndromes), indices into the code's gates

    @property
    def levels(self) -> int:
        return len(self.codes)

    @property
    def shape(self) -> tuple[int, ...]:
        return self._tables[0].shape[:-1]

    def __repr__(self) -> str:
        array = f" array of shape {self.shape}" if self.shape else ""
        return f"<Decoder{array} for {', '.join(code.name for code in self.codes)}>"
