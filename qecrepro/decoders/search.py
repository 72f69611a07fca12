"""What the decoders share that search over several levels, one noise at a time."""

import numpy as np

from .._support.arrays import Array, FloatArray, IntArray, group_equal, slices
from ..engine.precision import MAX_QUBITS_IN_LONG_FLOATS, TIE, Arithmetic
from ..noise import chi
from ..noise.batch import Batch
from .fixed import Fixed
from .greedy import Greedy
from .rule import Levels, Rule


class Search(Greedy):
    """It includes the greedy choices, so a threshold only searches where those fail."""

    searches = True

    def check(self, codes: Levels) -> None:
        for code in codes:
            if code.n > MAX_QUBITS_IN_LONG_FLOATS:
                raise ValueError(
                    "a decoder that searches tries many tables, so it takes codes of up to "
                    f"{MAX_QUBITS_IN_LONG_FLOATS} qubits; for {code.name} use 'optimized'"
                )

    def tables(self, codes: Levels, noise: Batch, arithmetic: Arithmetic) -> list[IntArray]:
        """For a single noise, each level's gate for each syndrome."""
        raise NotImplementedError

    def plan(self, codes: Levels, noise: Batch, arithmetic: Arithmetic) -> Rule:
        found = [self.tables(codes, noise[row], arithmetic) for row in slices(len(noise), 1)]
        return Fixed(codes, [np.stack(level) for level in zip(*found, strict=True)])


def lowest(channels: Array) -> int:
    """The first row that ties for the lowest infidelity."""
    infidelities = chi.infidelity(channels)
    return int(np.argmax(infidelities <= infidelities.min() * (1 + TIE)))


def rounded(values: Array) -> FloatArray:
    """To about nine digits, so that rounding errors do not tell equal values apart."""
    mantissa, exponent = np.frexp(values.astype(float))
    return np.ldexp(mantissa.round(9) + 0.0, exponent)


def first_of_each(channels: Array) -> IntArray:
    """The rows that do not repeat an earlier channel."""
    return group_equal(rounded(channels))[0]
