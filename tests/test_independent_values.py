"""Values from a separate implementation: thresholds good to 2e-4, levels from 250 digits."""

import json
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import qecrepro as qr

VALUES = json.loads(Path(__file__).with_name("independent_values.json").read_text())
MODELS = {
    "depolarizing": qr.depolarizing,
    "damping": qr.amplitude_phase_damping,
    "rotation": lambda theta, nx, ny, nz: qr.rotation(theta, (nx, ny, nz)),
}


def each(kind):
    return pytest.mark.parametrize(
        "case", VALUES[kind], ids=lambda c: f"{c['code']}-{c['decoder']}-{c['noise']}"
    )


def noise(case, varied=None):
    parameters = {k: varied if v == "varied" else v for k, v in case["parameters"].items()}
    return MODELS[case["noise"]](**parameters)


def levels(case, count=1):
    return qr.logical_channels(case["code"], noise(case), case["decoder"], levels=count)


@each("level_1_ptm")
def test_ptm(case):
    assert_allclose(levels(case)[0].ptm, case["ptm"], rtol=0, atol=1e-12)


@each("level_1_optimized_infidelity")
def test_optimized_infidelity(case):
    assert levels(case)[0].infidelity == pytest.approx(case["infidelity"], abs=1e-12)


@each("infidelity_by_level")
def test_levels(case):
    assert_allclose([level.infidelity for level in levels(case, 3)], case["levels"], rtol=1e-8)


@each("thresholds")
def test_threshold(case):
    found = qr.threshold(
        case["code"], lambda x: noise(case, x), case["decoder"], upper=case["upper"]
    )
    assert found.value == pytest.approx(case["threshold"], abs=2e-4)
    assert found.fails_anywhere == case["fails_anywhere"]
