"""`qecrepro verify`, and the report that is made from it."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import qecrepro as qr
from qecrepro.replication import readings, report
from qecrepro.replication.paper import Claim, claims
from qecrepro.replication.verdicts import MEASUREMENTS, Finding, verdict

ROOT = Path(__file__).parents[1]


def test_verdicts_report_and_readme_are_current(run):
    status, out, error = run("verify", "--json")
    assert (status, error) == (0, "")
    records = json.loads(out)
    assert (ROOT / "figures/REPLICATION.md").read_text("utf-8") == report.as_markdown(records)
    counts = report.counts([record["verdict"] for record in records])
    assert counts in " ".join((ROOT / "README.md").read_text("utf-8").split())


def test_each_claim_has_a_function_and_each_disagreement_a_note():
    assert set(claims()) == set(MEASUREMENTS)
    assert all(bool(c.note) == (c.verdict != "reproduced") for c in claims().values())


def test_a_verdict_that_moves_is_an_error(run, monkeypatch):
    assert run("verify", "steane-matrices")[0] == 0
    monkeypatch.setitem(
        claims(), "steane-matrices", replace(claims()["steane-matrices"], paper="8")
    )
    status, _, error = run("verify", "steane-matrices")
    assert (status, error) == (1, "qecrepro: steane-matrices is not-reproduced, not reproduced\n")


def test_an_unknown_claim(refused):
    assert "did you mean damping-gain" in refused("verify", "damping-gian")


@pytest.mark.parametrize(
    ("finding", "expected"),
    [
        (Finding(2.149), "reproduced"),
        (Finding(2.151), "not-reproduced"),
        (Finding(3.0, corrected=2.14), "misprint"),
        (Finding(3.0, corrected=2.2), "not-reproduced"),
        (Finding(3.0, choices=[1.0]), "choice-dependent"),
        (Finding(2.14, choices=[3.0]), "choice-dependent"),
        (Finding(3.0, choices=[4.0]), "not-reproduced"),
        (Finding(False, choices=[True]), "choice-dependent"),
    ],
)
def test_the_verdict_follows_from_the_finding(finding, expected):
    assert verdict(Claim("id", "here", "what", "2.14", "reproduced"), finding) == expected


@pytest.mark.parametrize("decoder", ["symmetric", "optimized"])
def test_the_stated_reading_is_the_engines_noise(decoder):
    q, (reading, _) = np.array([0.001, 0.1]), readings.READINGS["Sec. VII as stated"]
    (engine,) = qr.logical_channels("steane", qr.correlated_dephasing(0.02, q), decoder)
    first_level = partial(readings.first_level, reading, 0.02, decoder)
    assert_allclose(first_level(q).ptm, engine.ptm, atol=1e-12)
