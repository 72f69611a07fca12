"""How a computed finding becomes a verdict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .paper import Claim

VERDICTS = ("reproduced", "misprint", "choice-dependent", "not-reproduced")
Outcome = float | bool | np.floating | np.bool_


@dataclass(frozen=True)
class Finding:
    """An outcome is a number to hold against the paper's, or whether a statement is true."""

    outcome: Outcome  # for the statement as printed, under this package's conventions
    evidence: str = ""  # what was measured, or a counterexample
    corrected: Outcome | None = None  # after the correction that the claim's note states
    choices: Sequence[Outcome] = ()  # under each reasonable choice that the paper leaves open


MEASUREMENTS: dict[str, Callable[[], Finding]] = {}


def measures(function: Callable[[], Finding]) -> Callable[[], Finding]:
    """Register the function for the claim whose id is its name, with hyphens."""
    MEASUREMENTS[function.__name__.replace("_", "-")] = function
    return function


def is_truth(outcome: Outcome) -> bool:
    return isinstance(outcome, bool | np.bool_)


def agrees(claim: Claim, outcome: Outcome) -> bool:
    if is_truth(outcome):
        return bool(outcome)
    if claim.relation == "more than":
        return bool(outcome > claim.value)
    if claim.relation == "at most":
        return bool(outcome <= claim.value)
    return bool(abs(float(outcome) - claim.value) <= claim.tolerance)


def verdict(claim: Claim, finding: Finding) -> str:
    outcomes = [finding.outcome, *finding.choices]
    agreeing = [agrees(claim, outcome) for outcome in outcomes]
    if all(agreeing):
        return "reproduced"
    numbers = [float(outcome) for outcome in outcomes if not is_truth(outcome)]
    if any(agreeing) or (numbers and min(numbers) < claim.value < max(numbers)):
        return "choice-dependent"
    if finding.corrected is not None and agrees(claim, finding.corrected):
        return "misprint"
    return "not-reproduced"
