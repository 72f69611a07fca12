"""A decoded level, and whether its digits suffice for what is wanted of it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .._support.arrays import Array, BoolArray, FloatArray, IntArray
from ..codes.gates import transversal_gates
from ..codes.stabilizer import StabilizerCode
from ..engine.matrices import ProcessMatrices, SyndromeMatrices
from ..engine.precision import Audit
from ..noise import chi
from ..noise.batch import Batch
from .built_in import lost_to_ties
from .rule import Rule

Wanted = Literal["channel", "table", "syndrome_ptms"]


@dataclass(frozen=True)
class Level:
    """One pass through Fig. 2, for each row of a batch."""

    noise: Batch  # step 1
    matrices: SyndromeMatrices  # step 2
    gates: IntArray  # step 3, for each group of syndromes or for each syndrome
    channel: Array  # step 4, as a real chi matrix

    @property
    def table(self) -> IntArray:
        return self.matrices.by_syndrome(self.gates).astype(np.uint8)

    @property
    def syndrome_ptms(self) -> FloatArray:
        gates = transversal_gates(self.matrices.code).ptms[self.table]
        return gates @ self.matrices.ptms.astype(float)[:, self.matrices.group_of]

    @staticmethod
    def shape_of(wanted: Wanted, code: StabilizerCode) -> tuple[int, ...]:
        size = code.group.size
        return {"channel": (4, 4), "table": (size,), "syndrome_ptms": (size, 4, 4)}[wanted]


def audited(
    wanted: Wanted, levels: Iterable[Level], count: int, rule: Rule
) -> tuple[list[Array], BoolArray]:
    """What is wanted of each of `count` levels, and the rows for which that needs longer floats.

    A last array has, for each row and level, any error that matters and is beyond their help.
    """
    results: list[Array] = []
    for level in levels:
        if not results:
            audit = Audit(len(level.channel))
        _check(audit, wanted, level, rule, is_last=len(results) == count - 1)
        result = getattr(level, wanted)
        results.append(result.astype(float) if result.dtype == object else result)
    return [*results, np.column_stack(audit.unresolved)], audit.doubt


def _check(audit: Audit, wanted: Wanted, level: Level, rule: Rule, is_last: bool) -> None:
    """Add to the audit a level's own rounding, and the syndromes that it leaves in doubt."""
    matrices = level.matrices
    noise = level.noise.real_chi[:, 0]
    curable, incurable = _channel_error(level, rule)

    # The last level's infidelity is the same whichever of the tied gates it takes.
    choices_matter = wanted != "channel" or not is_last
    digits_would_help = curable or audit.curable.any()
    in_doubt = np.zeros((1, 1), dtype=bool)  # for each row and group
    if choices_matter and digits_would_help:
        in_doubt = audit.too_rare(noise, matrices.probabilities, curable)
    # Unless each matrix itself is wanted, a rare syndrome only matters if its gate could change.
    if wanted != "syndrome_ptms" and in_doubt.any():
        in_doubt &= rule.tied(matrices)

    # This comes after `too_rare`, which reads the error of the level below.
    audit.add_level(matrices.code.n, noise, level.channel, curable, incurable)
    if not in_doubt.any():
        return
    if wanted == "channel":
        group_sizes = np.bincount(matrices.group_of)
        audit.add_open_choices((in_doubt * np.abs(matrices.probabilities)) @ group_sizes)
    else:
        audit.doubt |= in_doubt.any(axis=-1)


def _channel_error(level: Level, rule: Rule) -> tuple[Any, Any]:
    """Bounds on the error that this level adds: what longer floats would cure, and the rest."""
    matrices = level.matrices
    curable, incurable = matrices.channel_error(chi.infidelity(level.channel))
    if isinstance(matrices, ProcessMatrices) and incurable:
        # The code is too large for longer floats, so a tie may hide a better gate for good.
        tied = rule.tied(matrices)
        if tied.any():
            incurable = incurable + lost_to_ties(matrices, matrices.by_syndrome(level.gates), tied)
    return curable, incurable
