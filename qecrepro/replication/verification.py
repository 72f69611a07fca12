"""Compute a record, with its verdict, for each claim."""

from collections.abc import Sequence
from typing import Any

from .._support.arrays import unknown
from .._support.workers import spread
from . import measurements  # noqa: F401
from .choices import Choice
from .paper import Claim, claims, is_truth, read
from .verdicts import MEASUREMENTS, Result, agreeing, verdict


def verify(ids: Sequence[str] = ()) -> list[dict[str, Any]]:
    """One record for each of these claims, or for all of them."""
    for name in ids:
        if name not in claims():
            raise unknown("claim", name, claims())
    chosen = [claim for claim in claims().values() if not ids or claim.id in ids]
    # The claims of one module share their sweeps, so each module is one task.
    groups: dict[str, list[str]] = {}
    for claim in chosen:
        groups.setdefault(MEASUREMENTS[claim.id].__module__, []).append(claim.id)
    found: dict[str, Result] = {}
    for results in spread(_measure, list(groups.values()), heavy=len(groups) > 1):
        found |= results
    titles = {name: f["title"] for f in read("report.toml")["findings"] for name in f["claims"]}
    return [_record(claim, found[claim.id], titles.get(claim.id)) for claim in chosen]


def _measure(ids: list[str]) -> dict[str, Result]:
    return {name: MEASUREMENTS[name]() for name in ids}


def _record(claim: Claim, result: Result, finding: str | None) -> dict[str, Any]:
    numeric, found = not is_truth(result.outcome), agreeing(claim, result)
    values, judged = [float(each) for each in result.choices.values()], verdict(claim, result)
    witness = found[0] if found else Choice(**claim.witness)
    return {
        "id": claim.id,
        "location": claim.location,
        "statement": claim.statement,
        "paper": claim.printed,
        "computed": float(result.outcome) if numeric else bool(result.outcome),
        "tolerance": claim.tolerance if numeric else None,
        "range": [min(values), max(values)] if numeric and values else None,
        "method": claim.method,
        "evidence": result.evidence,
        "choices_tried": len(values),
        "choices_agreeing": len(found) if values else 0,
        "witness": str(witness) if judged == "choice-dependent" else None,
        "verdict": judged,
        "recorded": claim.verdict,
        "finding": finding,
        "note": claim.note or (f"See the finding: {finding}." if finding else ""),
    }
