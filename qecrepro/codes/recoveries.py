"""The fixed Pauli recoveries: symmetric (Section II G) and CSS."""

import numpy as np

from .._support.arrays import Array
from .._support.progress import progress
from .binary import Walk, every_sum, every_sum_in_chunks, shifts
from .paulis import Pauli
from .stabilizer import StabilizerCode, per_code


def _lightest_errors(code: StabilizerCode, letters: tuple[int, ...]) -> tuple[Array, Walk]:
    """For each syndrome that `letters` can cause, the bits of the lightest error that causes it.

    Ties go to the first support in lexicographic order, then to the first letters. So the walk
    ends with qubit 0, and a later letter must be strictly cheaper.
    """
    n, qubits = code.n, range(code.n - 1, -1, -1)
    singles = [[Pauli.single(n, q, a) for a in (0, *letters)] for q in qubits]
    walk = Walk([list(map(code.group.syndrome, row)) for row in singles])
    costs, errors = np.zeros(1, np.int32), np.zeros(1, np.int64)
    for step in progress(range(n), "lightest errors"):
        cost = (1 << n) - (1 << step)  # the weight first, then the support
        new_costs = np.full(walk.sizes[step], 2**30, np.int32)
        new_errors = np.zeros(walk.sizes[step], np.int64)
        for single, move in zip(singles[step], walk.moves[step], strict=True):
            for to, source, order in shifts(len(costs), move):
                tried = costs[source].take(order) + cost * bool(single.bits)
                better = np.flatnonzero(tried < new_costs[to])
                new_costs[to][better] = tried[better]
                new_errors[to][better] = errors[source].take(order[better]) | single.bits
        costs, errors = new_costs, new_errors
    return errors, walk


@per_code
def recovery_bits(code: StabilizerCode) -> Array:
    """The lightest Pauli of each syndrome. Every decoder is stored relative to these."""
    errors, walk = _lightest_errors(code, (1, 2, 3))
    ordered = np.empty_like(errors)
    for syndromes, places in every_sum_in_chunks(walk.places([1 << j for j in range(code.n - 1)])):
        ordered[syndromes] = errors[places]
    return ordered


@per_code
def recovery_classes(code: StabilizerCode) -> Array:
    return code.group.logical_classes(recovery_bits(code))


@per_code
def symmetric_recoveries(code: StabilizerCode) -> list[Pauli]:
    """The same as objects, which only suits a table that can be listed."""
    return [Pauli.from_bits(code.n, bits) for bits in recovery_bits(code).tolist()]


def symmetric_recovery(code: StabilizerCode, syndrome: int) -> Pauli:
    return Pauli.from_bits(code.n, int(recovery_bits(code)[syndrome]) if syndrome else 0)


@per_code
def css_table(code: StabilizerCode) -> Array:
    """For each syndrome, the logical Pauli that turns the symmetric recovery into the CSS one."""
    (x_parts, x_walk), (z_parts, z_walk) = (_lightest_errors(code, (a,)) for a in (1, 3))
    # X and Z errors flip independent sets of stabilizers just when the code is CSS.
    if len(x_parts) * len(z_parts) != code.group.size:
        raise ValueError(f"decoder 'css' needs a CSS code, and {code.name!r} is not one")
    table, classes = recovery_classes(code).copy(), code.group.logical_classes
    x_syndromes, z_syndromes = (every_sum(w.span.basis, np.int32) for w in (x_walk, z_walk))
    table[x_syndromes[:, None] ^ z_syndromes] ^= classes(x_parts)[:, None] ^ classes(z_parts)
    return table
