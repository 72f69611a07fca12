"""A decoder that has been found: a lookup table for each level."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._support.arrays import IntArray, quote, whole_number
from .._support.progress import progress
from ..codes.built_in import as_codes
from ..codes.gates import transversal_gates
from ..codes.paulis import Pauli
from ..codes.recoveries import symmetric_recoveries
from ..codes.stabilizer import StabilizerCode
from ..limits import MAX_LEVELS
from ..tables import html


class Decoder:
    """A lookup table for each level: the transversal gate that follows each symmetric recovery.

    Get one from `find_decoder`, `load_decoder` or `Decoder.from_function`, and pass it as
    `decoder=` to apply it unchanged to other noise. One that was found for an array of channels is
    an array of decoders, and broadcasts.

    Attributes:
        codes: The code of each level, innermost first.
        gate_indices: For each level, the number of each syndrome's gate, of shape
            (..., syndromes). The gates start I, X, Y, Z; `table` gives their names.
        levels: How many levels it decodes.
        shape: The shape of the array of decoders.

    Examples:
        >>> import qecrepro as qr
        >>> decoder = qr.find_decoder("steane", "depolarizing:p=0.01", levels=2)
        >>> decoder
        <Decoder for steane, steane>
        >>> len(qr.logical_channels("steane", "damping:p=0.05", decoder))  # one for each level
        2
    """

    def __init__(self, codes: Sequence[StabilizerCode], gate_indices: Sequence[IntArray]) -> None:
        self.codes = tuple(codes)
        self.gate_indices = tuple(gate_indices)

    @classmethod
    def from_function(
        cls, code: StabilizerCode | str, decode: Callable[[IntArray], object], levels: int = 1
    ) -> "Decoder":
        """Tabulate a decoder of your own.

        Args:
            code: A code, or the name of one.
            decode: A function that gets an array of the syndrome's bits, first generator first,
                and returns the recovery as a Pauli string.
            levels: At how many levels of concatenation the table is used.

        Returns:
            The decoder.

        Examples:
            >>> flips = {(0, 0): "III", (1, 0): "XII", (1, 1): "IXI", (0, 1): "IIX"}
            >>> code = StabilizerCode(["ZZI", "IZZ"])
            >>> Decoder.from_function(code, lambda bits: flips[tuple(bits)])
            <Decoder for [[3,1]] code>
        """
        (code,) = as_codes([code])
        levels = whole_number("levels", levels, 1, MAX_LEVELS)
        if not callable(decode):
            raise ValueError(f"decode must be a function of the syndrome, got {quote(decode)}")
        code.group.refuse_to_list("the table of a function")
        table = np.zeros(code.group.size, dtype=np.uint8)
        for syndrome, symmetric in enumerate(progress(symmetric_recoveries(code), "syndromes")):
            bits = f"{syndrome:0{code.n - 1}b}"
            recovery = Pauli.parse(decode(np.array(list(map(int, bits)))))
            if recovery.n != code.n:
                raise ValueError(f"the recovery '{recovery}' has {recovery.n} qubits, not {code.n}")
            if (actual := code.group.syndrome(recovery)) != syndrome:
                raise ValueError(
                    f"for the syndrome {bits} the function returned '{recovery}', whose syndrome "
                    f"is {actual:0{code.n - 1}b}; the first bit belongs to '{code.generators[0]}'"
                )
            table[syndrome] = code.group.logical_class(recovery * symmetric)
        return cls([code] * levels, [table] * levels)

    @property
    def levels(self) -> int:
        """How many levels of concatenation it decodes.

        Examples:
            >>> import qecrepro as qr
            >>> qr.find_decoder(["five-qubit", "steane"], "damping:p=0.1").levels
            2
        """
        return len(self.codes)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array of decoders: () for a single one.

        Examples:
            >>> import qecrepro as qr
            >>> qr.find_decoder("steane", qr.rotation([0.1, 0.25], "x")).shape
            (2,)
        """
        return self.gate_indices[0].shape[:-1]

    def table(self, level: int = 1) -> list[dict[str, Any]]:
        """List what to do for each syndrome.

        Args:
            level: The level of concatenation, counted from 1 for the innermost.

        Returns:
            A dictionary for each syndrome: its bits as "syndrome", the Pauli "recovery" to apply
            first, and the "gates" to apply next, one a qubit and by Stim's names. "logical_gate"
            is what the two do beyond the symmetric decoder.

        Examples:
            >>> import qecrepro as qr
            >>> row = qr.find_decoder("steane", qr.rotation(0.25, "x")).table()[8]
            >>> row["syndrome"], row["recovery"], row["gates"][:2], row["logical_gate"]
            ('001000', 'XIIIIII', ['SQRT_X_DAG', 'SQRT_X_DAG'], 'SQRT_X')
        """
        if self.shape:
            raise ValueError(f"this is an array of decoders, of shape {self.shape}; index it first")
        level = whole_number("level", level, 1, self.levels)
        code = self.codes[level - 1]
        code.group.refuse_to_list("a decoder's table")
        gates = transversal_gates(code)
        recoveries = symmetric_recoveries(code)
        return [
            {
                "syndrome": f"{syndrome:0{code.n - 1}b}",
                "recovery": str(recoveries[syndrome]),
                "gates": list(gates.physical[gate]),
                "logical_gate": gates.names[gate],
            }
            for syndrome, gate in enumerate(self.gate_indices[level - 1])
        ]

    def __getitem__(self, index: Any) -> "Decoder":
        """Pick from an array of decoders.

        Args:
            index: Any NumPy index into `shape`.

        Returns:
            A decoder, or an array of them.

        Examples:
            >>> import qecrepro as qr
            >>> qr.find_decoder("steane", qr.rotation([0.1, 0.25], "x"))[1]
            <Decoder for steane>
        """
        leading = index if isinstance(index, tuple) else (index,)
        index = (*leading, slice(None))
        return Decoder(self.codes, [table[index] for table in self.gate_indices])

    def _repr_html_(self) -> str | None:
        if self.shape:
            return None
        rows = []
        for level, code in enumerate(self.codes, start=1):
            names = transversal_gates(code).names
            counts = np.bincount(self.gate_indices[level - 1])
            used = Counter({names[gate]: counts[gate] for gate in np.flatnonzero(counts)})
            gates = ", ".join(f"{name} ({count})" for name, count in used.most_common())
            rows.append({"level": level, "code": code.name, "logical gate (syndromes)": gates})
        return html(rows, "Decoder: gates after the symmetric recovery")

    def __repr__(self) -> str:
        array = f" array of shape {self.shape}" if self.shape else ""
        return f"<Decoder{array} for {', '.join(code.name for code in self.codes)}>"
