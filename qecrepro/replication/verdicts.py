"""How a measurement becomes a verdict."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from .choices import OURS, Choice
from .paper import Claim, Outcome, claims

VERDICTS = ("reproduced", "misprint", "choice-dependent", "not-reproduced")


@dataclass(frozen=True)
class Result:
    """An outcome is a number to hold against the paper's, or whether a statement is true."""

    outcome: Outcome  # for the statement as printed, under our own choices
    evidence: str = ""  # what was measured, or a counterexample
    corrected: Outcome | None = None  # after the correction that the report states
    choices: Mapping[Choice, Outcome] = field(default_factory=dict)  # under each one tried
    searched: Outcome | None = None  # under the stored witness, which a search found


MEASUREMENTS: dict[str, Callable[[], Result]] = {}


def _claim_id(function: Callable[..., Result]) -> str:
    return function.__name__.replace("_", "-")


def measures(function: Callable[[], Result]) -> None:
    """Register the function for the claim whose id is its name, with hyphens."""
    MEASUREMENTS[_claim_id(function)] = function


def measures_under(choices: Sequence[Choice]) -> Callable[[Callable[[Choice], Result]], None]:
    """The same for a claim that is measured under each choice, and under its stored witness."""

    def register(function: Callable[[Choice], Result]) -> None:
        def measure() -> Result:
            results = {choice: function(choice) for choice in dict.fromkeys([OURS, *choices])}
            stored = claims()[name].witness
            return replace(
                results[OURS],
                choices={choice: result.outcome for choice, result in results.items()},
                searched=function(Choice(**stored)).outcome if stored else None,
            )

        name, measure.__module__ = _claim_id(function), function.__module__
        MEASUREMENTS[name] = measure

    return register


def agreeing(claim: Claim, result: Result) -> list[Choice]:
    """Those of the choices tried that give the paper's value."""
    outcomes = result.choices or {OURS: result.outcome}
    return [choice for choice, outcome in outcomes.items() if claim.agrees(outcome)]


def verdict(claim: Claim, result: Result) -> str:
    if found := agreeing(claim, result):
        return "reproduced" if len(found) >= len(result.choices) else "choice-dependent"
    if result.searched is not None and claim.agrees(result.searched):
        return "choice-dependent"
    if result.corrected is not None and claim.agrees(result.corrected):
        return "misprint"
    return "not-reproduced"
