"""Sections VIII and IX, Figs. 8 and 9."""

from functools import cache

import numpy as np
import sympy

import qecrepro as qr

from ...arrays import FloatArray
from ...symbolic import equal
from ..formulas import generic_ptm, twirl
from ..verdicts import Finding, measures
from .coherent import angle, direction

AXES = direction(np.linspace(0, np.pi, 61), np.pi / 4)
THETA = np.concatenate([np.geomspace(0.01, 0.15, 8), np.linspace(0.16, 0.21, 6), [0.3, 0.5, 0.7]])
SEEDS = range(10)


@cache
def schemes() -> tuple[FloatArray, FloatArray, FloatArray]:
    """Steane thresholds with all gates, for the twirled noise, and with Pauli gates."""
    twirled = qr.threshold("steane", lambda t: qr.twirl(qr.rotation(t, AXES)), upper=np.pi / 2)
    return angle("steane", AXES), twirled.value, angle("steane", AXES, "optimized-pauli")


def _span(ratio: FloatArray) -> str:
    return f"the ratio runs from {ratio.min():.2f} to {ratio.max():.2f}"


@measures
def twirl_keeps_diagonal() -> Finding:
    ptm = generic_ptm()
    return Finding(equal(twirl(ptm), sympy.diag(*ptm.diagonal())), "exact")


@measures
def clifford_gain() -> Finding:
    clifford, _, pauli = schemes()
    return Finding((clifford / pauli).max(), _span(clifford / pauli))


@measures
def gain_over_twirl() -> Finding:
    clifford, twirled, pauli = schemes()
    return Finding((clifford / twirled).max(), corrected=(clifford / pauli).max())


@measures
def twirl_lowers_threshold() -> Finding:
    clifford, twirled, _ = schemes()
    return Finding((twirled < clifford).all(), _span(twirled / clifford))


@measures
def twirl_raises_threshold() -> Finding:
    _, twirled, pauli = schemes()
    return Finding((twirled > pauli).all(), _span(twirled / pauli))


def _curves(code: str, model: qr.Channel, weight: FloatArray, seed: int) -> FloatArray:
    """Mean infidelities: the model; then the real noise with its own, the symmetric and the
    model's decoder.
    """
    real = qr.mixture(model, qr.random_unitary(100, seed=seed), weight=weight)
    cases: list[tuple[qr.Channel, str | qr.Decoder]] = [(model, "optimized"), (real, "optimized")]
    cases += [(real, "symmetric"), (real, qr.find_decoder(code, model))]
    return np.array([qr.logical_channels(code, *case)[0].infidelity.mean(-1) for case in cases])


@cache
def _rotations(seed: int) -> FloatArray:
    axes, theta = np.random.default_rng([seed, 1]).normal(size=(100, 3)), THETA[:, None]
    return _curves("five-qubit", qr.rotation(theta, axes), np.sin(theta) ** 2 / 10, seed)


def _loss(seed: int) -> FloatArray:
    return _rotations(seed)[3] / _rotations(seed)[2]


@measures
def perturbed_crossing() -> Finding:
    def crossing(loss: FloatArray) -> float:
        last = np.flatnonzero(loss > 1)[-1]
        return float(np.interp(1, loss[[last + 1, last]], THETA[[last + 1, last]]))

    values = [crossing(_loss(seed)) for seed in SEEDS]
    return Finding(
        values[0], f"mean {np.mean(values):.3f} over {len(values)} seeds", choices=values
    )


@measures
def perturbed_ratio() -> Finding:
    values = [_loss(seed).max() for seed in SEEDS]
    return Finding(values[0], f"for θ from {THETA[0]:g}, over {len(values)} seeds", choices=values)


@measures
def unperturbed_is_lowest() -> Finding:
    margin = min((curves[1:] / curves[0]).min() for curves in map(_rotations, SEEDS))
    return Finding(margin > 1, f"the others are {margin:.2f} times as large or more")


@measures
def damping_is_robust() -> Finding:
    # Finer where the model's decoder changes its table.
    lam = np.union1d(np.linspace(0, 1, 51), np.linspace(0.2, 0.22, 11))
    model = qr.amplitude_phase_damping(0.2, lam[:, None])
    curves = np.array([_curves("steane", model, lam[:, None] / 10, seed) for seed in SEEDS])
    losses = curves[:, 3] / curves[:, 2]
    holds = [bool(worst < 1) for worst in losses.max(axis=1)]
    evidence = (
        f"the ratio peaks at {losses[0].max():.4f} at λ = {lam[losses[0].argmax()]:.3f}, "
        f"and stays below 1 for {sum(holds)} of {len(holds)} seeds"
    )
    return Finding(holds[0], evidence, choices=holds)
