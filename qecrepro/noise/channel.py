"""A single-qubit channel, or an array of them."""

import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import (
    ComplexArray,
    FloatArray,
    complex_array,
    library,
    quote,
    real_array,
    unknown,
)
from ..codes.paulis import LETTERS
from ..tables import html
from . import chi, foreign
from .chi import diamond_distance
from .kraus import EPSILON, Kraus, Rounded, padded
from .representations import (
    MAX_PTM_DISTANCE,
    REPRESENTATIONS,
    SILENT,
    is_unphysical,
    physical_kraus,
    physical_ptm,
    refuse_other_representations,
)

_SIX_DIGITS = 1e-6


class Channel:
    """A completely positive, trace-preserving map on one qubit, or an array of such maps.

    Make one with a noise model, `Channel.from_ptm` or `Channel.from_kraus`.

    >>> flip = Channel.from_kraus([[[0.8, 0], [0, 0.8]], [[0, 0.6], [0.6, 0]]])
    >>> flip.ptm.diagonal().round(2).tolist(), round(flip.infidelity, 2)
    ([1.0, 1.0, 0.28, 0.28], 0.24)
    """

    def __init__(
        self, *, real_chi: FloatArray, kraus: Kraus | Callable[[], Kraus] | None = None
    ) -> None:
        self.real_chi = real_chi  # see the chi module
        # Given, or how to get them, where chi does not tell all: rounding chi makes a unitary
        # slightly impure, and hides a weak error behind a strong rotation.
        self.given_kraus = kraus

    @cached_property
    def kraus(self) -> Kraus:
        """The Pauli coefficients of Kraus operators for this channel."""
        if callable(self.given_kraus):
            self.given_kraus = self.given_kraus()
        return self.given_kraus or Kraus.from_chi(self.real_chi)

    @property
    def amplitudes(self) -> ComplexArray:
        """The same as a plain array, of shape (..., operators, 4)."""
        return self.kraus.amplitudes

    @classmethod
    def from_ptm(cls, matrix: ArrayLike) -> "Channel":
        """The channel with ptm[i, j] = Tr(P_i N(P_j)) / 2, from shape (..., 4, 4).

        A slightly unphysical matrix is projected onto the nearest channel, with a warning, unless
        it fits another representation better.
        """
        if foreign.is_inside(matrix):  # as an array it could be any other 4 x 4 representation
            return _from_objects(matrix, cls.from_ptm)
        given = _matrices("a PTM", matrix)
        suspect = is_unphysical(given.real) | (np.abs(given.imag) > SILENT).any(axis=(-2, -1))
        refuse_other_representations(given[suspect])
        return cls.from_matrix(given, "ptm")

    @classmethod
    def from_matrix(cls, matrix: ArrayLike, representation: str) -> "Channel":
        """From a "ptm", "chi", "choi", "choi-output-first", "superop" or "superop-rows"."""
        if representation not in REPRESENTATIONS:
            raise unknown("representation", representation, REPRESENTATIONS)
        if foreign.is_inside(matrix):
            return _from_objects(matrix, lambda each: cls.from_matrix(each, representation))
        what, to_ptm = REPRESENTATIONS[representation]
        converted = to_ptm(_matrices(what, matrix))
        if (imaginary := np.linalg.norm(converted.imag, axis=(-2, -1)).max(initial=0)) > SILENT:
            message = f"as {what} this gives a PTM with an imaginary part of {imaginary:.2g}"
            if imaginary > MAX_PTM_DISTANCE or np.array_equal(converted, matrix):
                raise ValueError(f"{message}, but a PTM must be real")
            warnings.warn(f"{message}, which was dropped", stacklevel=2)
        ptm = real_array("a PTM", converted.real, -1e6, 1e6)
        real_chi = chi.without_rounding(chi.from_ptm(physical_ptm(ptm)), EPSILON)
        # A tiny rotation shows in the off-diagonal entries but rounds away on the diagonal, where
        # positivity says how large it must at least be.
        diagonal = np.arange(1, 4)
        least = real_chi[..., 0, 1:] ** 2 + real_chi[..., 1:, 0] ** 2
        real_chi[..., diagonal, diagonal] = np.maximum(real_chi[..., diagonal, diagonal], least)
        if not (real_chi * (1 - np.eye(4))).any():
            return cls(real_chi=real_chi)
        # Behind a rotation, the rounding of the PTM is no single entry of chi but a whole operator.
        return from_operators(Kraus.from_chi(real_chi, resolution=2 * EPSILON))

    @classmethod
    def from_kraus(cls, operators: ArrayLike) -> "Channel":
        """The channel sum_k K rho K†, from shape (..., k, 2, 2) or from one 2 x 2 unitary."""
        if foreign.is_inside(operators):
            members: Any = [operators] if library(operators) else operators
            if not all(foreign.is_operator(m) for m in members if foreign.is_inside(m)):
                return _from_objects(operators, cls.from_kraus)
            operators = np.array([foreign.matrices(m)[0] if library(m) else m for m in members])
        kraus = complex_array("Kraus operators", operators)
        if kraus.shape[-2:] != (2, 2):
            raise ValueError(f"Kraus operators must have shape (..., k, 2, 2), got {kraus.shape}")
        kraus = physical_kraus(kraus[None] if kraus.ndim == 2 else kraus)
        return from_operators(Kraus.from_matrices(kraus))

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array of channels: () for a single one."""
        return self.real_chi.shape[:-2]

    @cached_property
    def ptm(self) -> FloatArray:
        """The Pauli transfer matrix, in the order I, X, Y, Z. Rows are outputs."""
        ptm = chi.to_ptm(self.real_chi)
        ptm[..., 0, :] = 1, 0, 0, 0
        ptm.flags.writeable = False
        return ptm

    @property
    def infidelity(self) -> Any:
        """The average gate infidelity (4 - Tr ptm) / 6: a float, or an array of this shape."""
        value = chi.infidelity(self.real_chi) + 0.0  # which turns -0.0 into 0.0
        return value if self.shape else float(value)

    @property
    def diamond_distance(self) -> Any:
        """Half the diamond norm of the difference from the identity, between 0 and 1."""
        values = [diamond_distance(real_chi) for real_chi in self.real_chi.reshape(-1, 4, 4)]
        return np.reshape(values, self.shape) if self.shape else values[0]

    def __matmul__(self, first: object) -> "Channel":
        """`a @ b` is b followed by a. Arrays of channels broadcast."""
        if not (isinstance(first, Channel) or library(first)):
            return NotImplemented
        product = self.kraus @ from_library(first).kraus
        if (error := product.relative_error) > _SIX_DIGITS:
            warnings.warn(
                "these channels nearly cancel, and an error probability of their product is only "
                f"known to a relative {error:.0e}; compose the ones that cancel first",
                stacklevel=2,
            )
        return from_operators(product)

    def __getitem__(self, index: Any) -> "Channel":
        index = (*(index if isinstance(index, tuple) else (index,)), slice(None), slice(None))
        kraus = self.given_kraus and self.kraus[index]
        return Channel(real_chi=self.real_chi[index], kraus=kraus)

    def __repr__(self) -> str:
        if self.shape:
            return f"<Channel array of shape {self.shape}>"
        return f"<Channel with infidelity {self.infidelity:.6g}>"

    def _repr_html_(self) -> str | None:
        if self.shape:
            return None
        rows = [
            {"PTM": output} | dict(zip(LETTERS, (f"{x:.6g}" for x in row + 0.0), strict=True))
            for output, row in zip(LETTERS, self.ptm, strict=True)
        ]
        return html(rows, f"Channel with infidelity {self.infidelity:.4g}")


def _matrices(what: str, value: object) -> ComplexArray:
    array = complex_array(what, value)
    if array.shape[-2:] != (4, 4):
        raise ValueError(f"{what} must have shape (4, 4) or (..., 4, 4), got {array.shape}")
    if np.abs(array).max(initial=0) > 1e6:
        raise ValueError(f"{what} must have entries near 1 or below, got {np.abs(array).max():g}")
    return array


def _from_objects(value: Any, convert: Callable[[Any], Channel]) -> Channel:
    """Another library's object as a channel, or nested lists with some as an array of channels."""
    if library(value):
        return from_library(value)
    members = [each if isinstance(each, Channel) else convert(each) for each in value]
    real_chi = np.stack([member.real_chi for member in members])
    amplitudes = np.stack(padded([member.kraus.amplitudes for member in members]))
    variance = np.stack(padded([member.kraus.total.variance for member in members]))
    return Channel(real_chi=real_chi, kraus=Kraus(Rounded(amplitudes, variance)))


def from_operators(kraus: Kraus) -> Channel:
    """The channel that has these Kraus operators."""
    return Channel(real_chi=kraus.real_chi, kraus=kraus)


def from_library(value: object) -> Channel:
    """`value` as a Channel; it may be one of qiskit.quantum_info, or a QuTiP superoperator."""
    if isinstance(value, Channel):
        return value
    if not library(value):
        raise ValueError(f"expected a Channel, or one of Qiskit or QuTiP; got {quote(value)}")
    matrices = foreign.matrices(value)
    return Channel.from_ptm(matrices) if matrices.ndim == 2 else Channel.from_kraus(matrices)
