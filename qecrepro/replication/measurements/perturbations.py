"""Section IX and Fig. 9, on the meshes of its notebook."""

from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np

import qecrepro as qr

from ..._support.arrays import FloatArray
from ..choices import OURS, SEEDS, TIE_RULES, Choice
from ..paper import Result, measures_under
from .sweeps import listed

THETA = np.concatenate([np.geomspace(0.01, 0.3, 41), np.linspace(0.35, np.pi / 4, 8)])
SMALLEST_ANGLES = (0.01, 0.005, 0.002)
LAM = np.linspace(0, 1, 51)


def _mean(code: str, noise: qr.Channel, decoder: Any) -> FloatArray:
    return qr.logical_channels(code, noise, decoder)[0].infidelity.mean(axis=-1)


def _perturbed(model: qr.Channel, weight: FloatArray, seed: int) -> qr.Channel:
    return qr.mixture(model, qr.random_unitary(100, seed=seed), weight=weight)


@cache
def _rotations(seed: int, angles: tuple[float, ...] = tuple(THETA)) -> FloatArray:
    """The model; then the real noise with its own, the symmetric and the model's decoder."""
    axes = np.random.default_rng([seed, 1]).normal(size=(100, 3))
    theta = np.array(angles)[:, None]
    code, model = "five-qubit", qr.rotation(theta, axes)
    real = _perturbed(model, np.sin(theta) ** 2 / 10, seed)
    decoders = "optimized", "symmetric", qr.find_decoder(code, model)
    return np.array([_mean(code, model, "optimized"), *(_mean(code, real, d) for d in decoders)])


def _loss(choice: Choice) -> FloatArray:
    return _rotations(choice.seed)[3] / _rotations(choice.seed)[2]


@measures_under(SEEDS)
def perturbed_crossing(choice: Choice) -> Result:
    loss = _loss(choice)
    last = np.flatnonzero(loss > 1)[-1]
    return Result(float(np.interp(1, loss[[last + 1, last]], THETA[[last + 1, last]])))


def _largest_loss(choice: Choice) -> float:
    *_, symmetric, trusting = _rotations(choice.seed, SMALLEST_ANGLES)
    sampled = np.array(SMALLEST_ANGLES) >= choice.smallest_angle
    return max(_loss(choice).max(), (trusting / symmetric)[sampled].max())


@measures_under([replace(seed, smallest_angle=t) for seed, t in product(SEEDS, SMALLEST_ANGLES)])
def perturbed_ratio(choice: Choice) -> Result:
    losses = [_largest_loss(replace(choice, smallest_angle=t)) for t in SMALLEST_ANGLES]
    evidence = f"we get {listed(losses, '.3g')} for θ from {listed(SMALLEST_ANGLES, 'g')}"
    return Result(_largest_loss(choice), evidence)


@measures_under(SEEDS)
def unperturbed_is_lowest(choice: Choice) -> Result:
    model, *others = _rotations(choice.seed)
    margin = np.min(others / model)
    return Result(margin > 1, f"the others are {margin:.2f} times as large or more")


def _damping_loss(lam: FloatArray, choice: Choice) -> FloatArray:
    model = qr.amplitude_phase_damping(0.2, lam[:, None])
    real = _perturbed(model, lam[:, None] / 10, choice.seed)
    trusting = qr.find_decoder("steane", model, choice.decoder("steane"))
    symmetric = choice.decoder("steane", "symmetric")
    return _mean("steane", real, trusting) / _mean("steane", real, symmetric)


@cache
def _worst_damping_loss(choice: Choice) -> float:
    return round(float(_damping_loss(LAM, choice).max()), 9)  # so that a tie is exactly 1


@measures_under([*SEEDS, *TIE_RULES])
def damping_is_robust(choice: Choice) -> Result:
    worst = _worst_damping_loss(choice)
    if choice != OURS:
        return Result(worst < 1)
    fine = np.linspace(0.2, 0.22, 21)
    dip = _damping_loss(fine, choice)
    others = np.array([_worst_damping_loss(rule) for rule in TIE_RULES])
    evidence = (
        f"the ratio is at most {worst:.3f}, but {dip.max():.3f} between the samples, at "
        f"λ = {fine[dip.argmax()]:.3f}; the symmetric decoder ties at some λ under "
        f"{sum(others == 1)} rules, and wins under {sum(others > 1) or 'none'}"
    )
    return Result(worst < 1, evidence)
