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
    """For each level and syndrome, the transversal gate that follows the symmetric recovery.

    Get one from `find_decoder`, and pass it as `decoder=` to apply it unchanged to other noise.
    One that was found for an array of channels is an array of decoders, and broadcasts.
    """

    def __init__(self, codes: Sequence[StabilizerCode], gate_indices: Sequence[IntArray]) -> None:
        self.codes = tuple(codes)
        self.gate_indices = tuple(gate_indices)  # for each level, of shape (..., syndromes)

    @classmethod
    def from_function(
        cls, code: StabilizerCode | str, decode: Callable[[IntArray], object], levels: int = 1
    ) -> "Decoder":
        """The table of any decoder, for use at each of `levels`.

        `decode` gets an array of the syndrome's bits, first generator first, and returns the
        recovery as a Pauli string.

        >>> flips = {(0, 0): "III", (1, 0): "XII", (1, 1): "IXI", (0, 1): "IIX"}
        >>> code = StabilizerCode(["ZZI", "IZZ"])
        >>> Decoder.from_function(code, lambda bits: flips[tuple(bits)])
        <Decoder for [[3,1]] code>
        """
        (code,), levels = as_codes([code]), whole_number("levels", levels, 1, MAX_LEVELS)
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
        return len(self.codes)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.gate_indices[0].shape[:-1]

    def table(self, level: int = 1) -> list[dict[str, Any]]:
        """For each syndrome: the Pauli `recovery`, then the `gates` to apply, one a qubit.

        Gates have Stim's names. `logical_gate` is what the two do beyond the symmetric decoder.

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
        gates, recoveries = transversal_gates(code), symmetric_recoveries(code)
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
        index = (*(index if isinstance(index, tuple) else (index,)), slice(None))
        return Decoder(self.codes, [table[index] for table in self.gate_indices])

    def _repr_html_(self) -> str | None:
        if self.shape:
            return None
        rows = []
        for level, code in enumerate(self.codes, start=1):
            used = np.bincount(self.gate_indices[level - 1]).tolist()
            counts = (
                +Counter(dict(zip(transversal_gates(code).names, used, strict=False)))
            ).most_common()
            gates = ", ".join(f"{name} ({count})" for name, count in counts)
            rows.append({"level": level, "code": code.name, "logical gate (syndromes)": gates})
        return html(rows, "Decoder: gates after the symmetric recovery")

    def __repr__(self) -> str:
        array = f" array of shape {self.shape}" if self.shape else ""
        return f"<Decoder{array} for {', '.join(code.name for code in self.codes)}>"
