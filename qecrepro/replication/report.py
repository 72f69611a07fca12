"""The records of the claims as a report: the conclusion first, and the full table last."""

import textwrap
from collections import Counter
from collections.abc import Mapping
from typing import Any

from ..tables import Rows, aligned, markdown
from .choices import OURS
from .paper import claims, read, shown
from .verdicts import VERDICTS
from .verification import verify as verify

_PROSE = read("report.toml")
# Each kind of finding: its heading, how it is counted, and what it does to a row of the summary.
_KINDS = {
    "difference": ("Differences that matter", "differences that matter", "we get other values"),
    "exception": ("Smaller exceptions", "smaller exceptions", "holds with a correction"),
    "erratum": ("Errata", "errata", "holds with a correction"),
    "choice": ("What rests on an open choice", "open choices", "holds"),
}
_RULES = """\
| Verdict | Meaning |
| --- | --- |
| reproduced | It holds as printed, under each choice that we tried. |
| misprint | It holds after the correction in the errata. |
| choice-dependent | It holds under a choice that the paper leaves open, and not under another. If it fails under ours, the row names a witness. |
| not-reproduced | We find otherwise, and give the value or a counterexample. |

- **Tolerance.** Our number equals the paper's if it rounds to it, or truncates to its two or more
  digits. "At most" allows for rounding only. We take "about" as within 10%, and "almost" as up to
  10% below. Where one decoder is said to beat another in every case, a tie counts against the claim.
- **Our own choices** of mesh, range or statistic stand in italics. The *axis mesh* is 33 × 33 in φ
  and γ, and 9 × 9 under the other tie rules. Shares and medians of axes are by solid angle; the
  mesh leaves a share uncertain by a point or two.
- **Choices tried** are [36 rules](../qecrepro/replication/choices.py) for picking among equally
  light errors or, for Fig. 9, ten seeds. A bracket counts those that agree, and gives the range
  over all. X-Shor takes the Hadamard image of Z-Shor's table.
- Equations are numbered as in the paper's source. `qecrepro verify ID` reruns one row, with
  [these functions](../qecrepro/replication/measurements)."""  # noqa: E501


def count_findings() -> str:
    tally = Counter(finding["kind"] for finding in _PROSE["findings"])
    return ", ".join(f"{tally[kind]} {words}" for kind, (_, words, _) in _KINDS.items())


def _count_verdicts(records: Rows) -> str:
    tally = Counter(record["verdict"] for record in records)
    total = f"{len(records)} claim{'s' * (len(records) != 1)}"
    return f"{total}: " + ", ".join(f"{tally[name]} {name}" for name in VERDICTS)


def _summary(records: Rows) -> list[dict[str, str]]:
    """A row for each caption and each statement of the abstract, from the computed verdicts."""
    verdicts = {record["id"]: record["verdict"] for record in records}
    kinds = {name: finding["kind"] for finding in _PROSE["findings"] for name in finding["claims"]}
    rows = [
        (
            f"Caption of {figure}",
            subject,
            [r["id"] for r in records if r["location"].startswith(figure)],
        )
        for figure, subject in _PROSE["figures"].items()
    ]
    rows += [("Abstract", subject, ids) for subject, ids in _PROSE["abstract"].items()]

    def outcome(ids: list[str]) -> str:
        found = {kinds.get(name, "difference") for name in ids if verdicts[name] != "reproduced"}
        return next((words for kind, (*_, words) in _KINDS.items() if kind in found), "holds")

    return [{"Place": p, "Subject": subject, "Outcome": outcome(ids)} for p, subject, ids in rows]


def _here(record: Mapping[str, Any]) -> str:
    text = shown(record["computed"])
    if record["evidence"]:
        text += f": {record['evidence']}"
    if tried := record["choices_tried"]:
        ends = dict.fromkeys(f"{end:.4g}" for end in record["range"] or ())
        span = f"; {' to '.join(ends)}" if len(ends) > 1 else ""
        text += f" ({record['choices_agreeing'] or 'none'} of {tried} choices{span})"
    if record["witness"] in (None, str(OURS)):
        return f"{text}."
    source = "Witness" if record["choices_agreeing"] else "A search found a table that agrees"
    return f"{text}. {source}: {record['witness']}."


def as_text(records: Rows, *, whole: bool) -> str:
    """For a terminal; the summary needs the `whole` set of claims."""
    rows = [
        {key: r[key] for key in ("id", "location", "verdict", "paper")} | {"computed": _here(r)}
        for r in records
    ]
    parts = [aligned(rows), _count_verdicts(records)]
    if whole:
        conclusion, scope = (textwrap.fill(_PROSE[key], 100) for key in ("conclusion", "scope"))
        findings = f"Findings: {count_findings()}. figures/REPLICATION.md explains each."
        parts[:0] = [conclusion, aligned(_summary(records)), scope, findings]
    return "\n\n".join(parts)


def _table(records: Rows) -> str:
    findings = " ".join(finding["text"] for finding in _PROSE["findings"])

    def row(r: Mapping[str, Any]) -> dict[str, str]:
        method, holds = f" *{r['method']}*" * bool(r["method"]), r["verdict"] == "reproduced"
        if f"{{{r['id']}[evidence]}}" in findings:
            r = {**r, "evidence": "see above"}
        return {
            "Place": r["location"].replace(" ", "&nbsp;"),
            "Claim": f"{r['statement']}.{method}<br>`{r['id']}`",
            "Paper": r["paper"],
            "Here": f"{_here(r)} {r['note'] * holds}".strip(),
            "Verdict": r["verdict"] if holds else f"**{r['verdict']}**",
        }

    return markdown([row(record) for record in records])


def as_markdown(records: Rows) -> str:
    by_id = {record["id"]: record for record in records}
    parts = [
        "# Replication report",
        "Chamberland, Wallman, Beale and Laflamme, Phys. Rev. A 95, 042332 (2017).",
        _PROSE["conclusion"],
        markdown(_summary(records)),
        _PROSE["scope"],
        f"We found {count_findings()}.",
    ]
    for kind, (heading, *_) in _KINDS.items():
        items = [
            f"- **{finding['title']}.** {finding['text'].format_map(by_id)}"
            for finding in _PROSE["findings"]
            if finding["kind"] == kind
        ]
        parts += [f"## {heading}", "\n".join(items)]
    own = [record for record in records if not claims()[record["id"]].textbook]
    parts += ["## Every claim", f"{_count_verdicts(records)}.", _RULES, _table(own)]
    parts += ["### Textbook facts", _table([record for record in records if record not in own])]
    return "\n\n".join(parts) + "\n"
