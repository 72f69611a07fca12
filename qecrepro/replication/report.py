"""Compute every claim's verdict, and write the results as a table or a report."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ..arrays import unknown
from ..parallel import spread
from ..tables import Rows, aligned, markdown
from . import findings  # noqa: F401
from .paper import Claim, claims
from .verdicts import MEASUREMENTS, VERDICTS, Finding, is_truth, verdict

_INTRODUCTION = """\
# Replication report

Chamberland, Wallman, Beale and Laflamme, Phys. Rev. A 95, 042332 (2017). `qecrepro reproduce`
writes this page, and `qecrepro verify` computes the same table.

{counts}

| Verdict | Meaning |
| --- | --- |
| reproduced | It holds as printed. |
| misprint | It holds after the correction stated below. |
| choice-dependent | It rests on a choice that the paper leaves open. The range over our choices is given, and includes the paper's value. |
| not-reproduced | We find otherwise, and give the value or a counterexample. |

A decimal agrees if it is within one unit of the last printed digit, which allows for truncation.
A whole number must be what ours rounds to. Statements about all axes or angles are checked on a
mesh, which for Fig. 5 has 25 × 25 axes; [the functions](../qecrepro/replication/findings) show each.
We worked from the paper's text and captions, not from its images.
"""  # noqa: E501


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
    found: dict[str, Finding] = {}
    for results in spread(_measure, list(groups.values()), heavy=len(groups) > 1):
        found |= results
    return [_record(claim, found[claim.id]) for claim in chosen]


def _measure(ids: list[str]) -> dict[str, Finding]:
    return {name: MEASUREMENTS[name]() for name in ids}


def _record(claim: Claim, finding: Finding) -> dict[str, Any]:
    numeric = not is_truth(finding.outcome)
    choices = [float(choice) for choice in (finding.outcome, *finding.choices)]
    return {
        "id": claim.id,
        "location": claim.location,
        "statement": claim.statement,
        "paper": claim.paper if claim.relation == "equals" else _bound(claim),
        "computed": float(finding.outcome) if numeric else bool(finding.outcome),
        "tolerance": claim.tolerance if numeric else None,
        "range": [min(choices), max(choices)] if numeric and finding.choices else None,
        "evidence": finding.evidence,
        "verdict": verdict(claim, finding),
        "recorded": claim.verdict,
        "note": " ".join(claim.note.split()),
    }


def _bound(claim: Claim) -> str:
    bound = f"{claim.relation} {claim.value:g}"
    return f"{claim.paper} ({bound})" if claim.digits else bound


def _here(record: Mapping[str, Any]) -> str:
    computed = record["computed"]
    text = str(computed).lower() if isinstance(computed, bool) else f"{computed:.4g}"
    if record["range"]:
        text += " (range {:.4g} to {:.4g})".format(*record["range"])
    return f"{text}: {record['evidence']}" if record["evidence"] else text


def counts(verdicts: Sequence[str]) -> str:
    tally = Counter(verdicts)
    total = f"{len(verdicts)} claim{'s' * (len(verdicts) != 1)}"
    return f"{total}: " + ", ".join(f"{tally[name]} {name}" for name in VERDICTS)


def as_text(records: Rows) -> str:
    rows = [
        {key: r[key] for key in ("id", "location", "verdict", "paper")} | {"computed": _here(r)}
        for r in records
    ]
    return f"{aligned(rows)}\n\n{counts([r['verdict'] for r in records])}"


def as_markdown(records: Rows) -> str:
    table = [
        {
            "Place": r["location"].replace(" ", "&nbsp;"),
            "Claim": f"{r['statement']}<br>`{r['id']}`",
            "Paper": r["paper"],
            "Here": _here(r),
            "Verdict": r["verdict"] if r["verdict"] == "reproduced" else f"**{r['verdict']}**",
        }
        for r in records
    ]
    parts = [
        _INTRODUCTION.format(counts=f"**{counts([r['verdict'] for r in records])}.**"),
        f"## The claims\n\n{markdown(table)}\n",
        "## Where we differ\n",
    ]
    for kind in VERDICTS[:0:-1]:
        parts.append(f"### {kind}\n")
        parts += [
            f"**{r['location']}: {r['statement']}.** Paper: {r['paper']}. Here: {_here(r)}.\n"
            f"{r['note']}\nRerun: `qecrepro verify {r['id']}`\n"
            for r in records
            if r["verdict"] == kind
        ]
    return "\n".join(parts)
