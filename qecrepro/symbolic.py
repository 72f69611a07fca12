"""The coding map in exact arithmetic: the numeric path's polynomials, evaluated with sympy."""

import numpy as np
import sympy

from ._support.arrays import quote
from .codes.gates import transversal_gates
from .codes.stabilizer import StabilizerCode
from .concatenation import Concatenation
from .decoders.greedy import Greedy
from .decoders.table import Decoder
from .engine.polynomial import collect
from .engine.precision import FLOAT64
from .noise.models import depolarizing

__all__ = ["equal", "logical_ptm", "ptm_from_kraus", "syndrome_ptms"]

PAULIS = [sympy.eye(2), *map(sympy.Matrix, ([[0, 1], [1, 0]], [[0, -sympy.I], [sympy.I, 0]]))]
PAULIS.append(sympy.diag(1, -1))


def syndrome_ptms(
    code: StabilizerCode | str, ptm: sympy.Matrix, decoder: str | Decoder = "symmetric"
) -> list[sympy.ImmutableMatrix]:
    """Each syndrome's PTM times its probability, for the 4 x 4 matrix `ptm` on every qubit.

    The decoder is "symmetric", "css", or the first level of one found earlier.
    """
    noiseless = Concatenation.of(code, depolarizing(0), decoder)
    if noiseless.shape or isinstance(noiseless.decoder, Greedy):
        raise ValueError(f"symbols need one fixed decoder, got {quote(decoder)}")
    code, entries = noiseless.code(0), _checked(ptm)
    polynomial = collect(code, tuple(entry != 0 for entry in entries[4:]))
    if polynomial is None:
        raise ValueError(
            f"the map of {code.name} has too many terms; use 11 qubits or fewer, and more zeros"
        )
    # Sparse polynomials multiply far faster than general expressions.
    ring, elements = sympy.sring(entries, field=True)
    (sums,) = polynomial(np.fromiter(elements, object).reshape(1, 4, 4))
    size = len(polynomial.group_of)
    blocks = [sympy.Matrix(4, 4, [(ring(x) / size).as_expr() for x in g.flat]) for g in sums]
    gates = transversal_gates(code).ptms.astype(int)
    table = next(noiseless.levels(1, FLOAT64)).table[0].tolist()
    pairs = list(zip(table, polynomial.group_of, strict=True))
    corrected = {(i, k): sympy.ImmutableMatrix(gates[i]) * blocks[k] for i, k in set(pairs)}
    return [corrected[pair] for pair in pairs]


def logical_ptm(
    code: StabilizerCode | str, ptm: sympy.Matrix, decoder: str | Decoder = "symmetric"
) -> sympy.ImmutableMatrix:
    """The logical PTM, averaged over syndromes.

    >>> x = sympy.Symbol("x")
    >>> logical_ptm("five-qubit", sympy.diag(1, x, x, x))[1, 1]
    -3*x**5/2 + 5*x**3/2
    """
    blocks = syndrome_ptms(code, ptm, decoder)
    return sympy.ImmutableMatrix(4, 4, lambda i, j: sympy.Add(*(g[i, j] for g in blocks)))


def ptm_from_kraus(*operators: sympy.Matrix) -> sympy.Matrix:
    """Tr(P_i N(P_j)) / 2 for the channel with these 2 x 2 Kraus operators."""
    images = [sum((k * p * k.H for k in operators), sympy.zeros(2)) for p in PAULIS]
    return sympy.Matrix(4, 4, lambda i, j: sympy.expand((PAULIS[i] * images[j]).trace() / 2))


def equal(a: sympy.Expr | sympy.Matrix, b: sympy.Expr | sympy.Matrix) -> bool:
    """Whether a - b cancels exactly once sines and cosines are written as exponentials.

    True is a proof. For rational functions of symbols and of their sines and cosines, so is False.
    """
    difference = sympy.sympify(a - b)
    entries = set(difference) if difference.is_Matrix else {difference}
    numerators = (sympy.together(entry.rewrite(sympy.exp)).as_numer_denom()[0] for entry in entries)
    return all(sympy.expand(numerator) == 0 for numerator in numerators)


def _checked(ptm: sympy.Matrix) -> list[sympy.Expr]:
    if not isinstance(ptm, sympy.MatrixBase) or ptm.shape != (4, 4):
        raise ValueError(f"the PTM must be a 4 x 4 sympy matrix, got {quote(ptm)}")
    if not equal(ptm[0, :], sympy.eye(4)[0, :]):
        raise ValueError(f"the first row of the PTM must be 1, 0, 0, 0, got {list(ptm[0, :])}")
    return list(ptm)
