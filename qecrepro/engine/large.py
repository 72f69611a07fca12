"""Which noise the largest codes take."""

from collections.abc import Sequence

from ..codes.group import MAX_LISTED_QUBITS
from ..codes.stabilizer import StabilizerCode
from ..noise import chi
from ..noise.batch import Batch


def refuse_too_large(codes: Sequence[StabilizerCode], noise: Batch) -> None:
    """Before any work, for the code of each level and the noise on the first."""
    for level, code in enumerate(codes):
        if code.n <= MAX_LISTED_QUBITS or chi.is_pauli(noise.real_chi):
            continue
        if chi.unitaries(noise.real_chi) is None:
            raise ValueError(
                f"{code.name} has {code.n} qubits, and beyond {MAX_LISTED_QUBITS} only Pauli noise "
                "or a unitary can be summed exactly; take a smaller code, or the Pauli twirl of "
                "the noise (qecrepro.twirl)"
            )
        if level:
            raise ValueError(
                f"{code.name} has {code.n} qubits, which takes a unitary at level 1 only, since "
                "what one level leaves is neither unitary nor Pauli noise; ask for one level, or "
                f"take Pauli noise or a code of up to {MAX_LISTED_QUBITS} qubits"
            )
