"""The one interface that every decoder meets."""

import warnings
from collections.abc import Sequence

import numpy as np

from .._support.arrays import BoolArray, IntArray, quote
from ..codes.gates import transversal_gates
from ..codes.stabilizer import StabilizerCode
from ..engine.matrices import SyndromeMatrices

Levels = Sequence[StabilizerCode]  # a code for each level, innermost first


class Rule:
    """How a decoder picks the transversal gate that follows each symmetric recovery.

    Write a subclass with a `choose`, and pass an instance wherever a decoder's name goes.
    Thresholds come ten times faster if the class also sets `corrects_single_errors = True`, a
    promise that lets the paper's test stop early.

    Examples:
        >>> import qecrepro as qr
        >>> class BestOfIAndX(qr.Rule):
        ...     def choose(self, level, matrices):
        ...         return matrices.traces(matrices.gates[:2]).argmax(axis=0)
        >>> qr.logical_channels("steane", "pauli:px=0.99", BestOfIAndX())
        [<Channel with infidelity 0.00133605>]
    """

    levels = 0  # how many of the first levels have a table of their own

    def choose(self, level: int, matrices: SyndromeMatrices) -> IntArray:
        """Step 3 of Fig. 2.

        Args:
            level: The level of concatenation, counted from 0.
            matrices: The level's process matrices after the symmetric recovery. Syndromes with
                equal matrices form a group, and a row is one noise of an array. It has:
                `.ptms`, of shape (rows, groups, 4, 4): the PTM of one syndrome of each group, times
                its probability. Where float64 is not enough, `choose` is called again from level
                0 with long floats in an object array; `.ptms.astype(float)` serves for both.
                `.groups`, their number, and `.group_of`, the group of each syndrome.
                `.code`, and `.gates`, the PTMs of its gates, which start I, X, Y, Z.
                `.is_usable`, a mask of the gates that the levels below can carry out.
                `.traces(gates)`, Tr(L g) for each gate L, of shape (gates, rows, groups).

        Returns:
            The index of a gate for each group, or for each syndrome. Where the choice depends on
            the noise, the shape is (rows, groups) or (rows, syndromes).

        Examples:
            >>> class Lightest(Rule):
            ...     def choose(self, level, matrices):
            ...         return [0] * matrices.groups
        """
        raise NotImplementedError(f"{type(self).__name__} needs a method choose(level, matrices)")

    def check(self, codes: Levels) -> None:
        """Optional: refuse, before any work, codes that it cannot decode.

        Args:
            codes: A code for each level, innermost first.

        Examples:
            >>> class SevenQubits(Rule):
            ...     def check(self, codes):
            ...         if any(code.n != 7 for code in codes):
            ...             raise ValueError("this decoder is for codes of seven qubits")
        """

    def tied(self, matrices: SyndromeMatrices) -> BoolArray:
        """Optional: say where more digits might change the choice, to get those digits.

        Args:
            matrices: The same as for `choose`.

        Returns:
            A mask that broadcasts to (rows, groups). By default it is false throughout.

        Examples:
            >>> class Careful(Rule):
            ...     def tied(self, matrices):
            ...         return np.ones(matrices.shape, dtype=bool)
        """
        return np.zeros(1, dtype=bool)


def checked_choice(rule: Rule, level: int, matrices: SyndromeMatrices) -> IntArray:
    """What the rule chooses. A user's is checked, since NumPy would accept much that is wrong."""
    choice = rule.choose(level, matrices)
    if type(rule).__module__.startswith("qecrepro."):
        return choice
    gates = np.asarray(choice)
    rows, groups = matrices.shape
    syndromes, count = matrices.code.group.size, len(transversal_gates(matrices.code).names)
    fits = gates.ndim and gates.shape[-1] in (groups, syndromes)
    if not fits or gates.shape[:-1] not in ((), (1,), (rows,)):
        raise ValueError(
            f"{type(rule).__name__}.choose must give a gate for each of {groups} groups or "
            f"{syndromes} syndromes, and may do so for each of {rows} rows; got shape {gates.shape}"
        )
    if gates.dtype.kind not in "iub" or gates.min() < 0 or gates.max() >= count:
        raise ValueError(
            f"{type(rule).__name__}.choose must give whole numbers from 0 to {count - 1}, for the "
            f"gates of {matrices.code.name}; got {quote(np.unique(gates))}"
        )
    gates = gates.astype(np.intp)
    chosen = {transversal_gates(matrices.code).names[gate] for gate in np.unique(gates)}
    if not chosen <= matrices.usable:
        warnings.warn(
            f"{type(rule).__name__} chose gates at level {level + 1} that the levels below cannot "
            "carry out transversally, so the result cannot be built; keep to matrices.is_usable",
            stacklevel=2,
        )
    return gates
