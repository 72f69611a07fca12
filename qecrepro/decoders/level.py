"""A decoded level, and whether its digits suffice for what is wanted of it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._support.arrays import Array, BoolArray, FloatArray, IntArray
from ..codes.gates import transversal_gates
from ..codes.stabilizer import StabilizerCode
from ..engine.matrices import ProcessMatrices, SyndromeMatrices
from ..engine.precision import Audit
from ..noise import chi
from ..noise.batch import Batch
from .greedy import lost_to_ties
from .rule import Rule

Wanted = Literal["channel", "table", "syndrome_ptms"]


@dataclass(frozen=True)
class Level:
    """One pass through Fig. 2, for each row of a batch."""

    noise: Batch
    matrices: SyndromeMatrices
    gates: IntArray
    channel: Array  # as a real chi matrix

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
    matrices = level.matrices
    noise = level.noise.real_chi[:, 0]
    curable, incurable = matrices.channel_error(chi.infidelity(level.channel))
    if isinstance(matrices, ProcessMatrices) and incurable and (tied := rule.tied(matrices)).any():
        incurable = incurable + lost_to_ties(matrices, matrices.by_syndrome(level.gates), tied)

    # The last level's infidelity is the same whichever of the tied gates it takes.
    choices_matter = wanted != "channel" or not is_last
    if not choices_matter or not (curable or audit.curable.any()):
        audit.add_level(matrices.code.n, noise, level.channel, curable, incurable)
        return

    in_doubt = audit.too_rare(noise, matrices.probabilities, curable)
    if wanted != "syndrome_ptms" and in_doubt.any():  # else each matrix itself is wanted
        in_doubt &= rule.tied(matrices)
    audit.add_level(matrices.code.n, noise, level.channel, curable, incurable)
    if wanted != "channel":
        audit.doubt |= in_doubt.any(axis=-1)
    elif in_doubt.any():
        syndromes = np.bincount(matrices.group_of)
        audit.add_open_choices((in_doubt * np.abs(matrices.probabilities)) @ syndromes)
