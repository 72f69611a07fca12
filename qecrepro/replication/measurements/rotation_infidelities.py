"""Fig. 6, and what the abstract and Section VI say of it."""

from functools import cache, partial
from typing import Any

import numpy as np

import qecrepro as qr

from ..._support.arrays import FloatArray
from ..choices import OURS, TIE_RULES, Choice
from ..paper import Result, measures, measures_under
from .sweeps import DECODERS, angle, crossings, listed

CODES = ("five-qubit", "steane", "shor-z")
THETA = (np.arange(40) + 0.5) * np.pi / 80
SURFACE_AXES = ((0, 1, 0), (1, 0, 0), (1, 1, 1))


@cache
def _curves(code: str, decoder: Any) -> FloatArray:
    if code == "surface-17":
        noises = [qr.rotation(THETA, axis) for axis in SURFACE_AXES]
        return np.array([qr.logical_channels(code, n, decoder)[0].infidelity for n in noises])
    levels = qr.logical_channels(code, qr.rotation(THETA, "x"), decoder, levels=3)
    return np.array([levels[0].infidelity, levels[2].infidelity])


def curves(code: str, decoder: str = "optimized", choice: Choice = OURS) -> FloatArray:
    """One panel: levels 1 and 3 about x or, for surface-17, level 1 about each of its axes."""
    return _curves(code, choice.decoder(code, decoder))


def _gains(choice: Choice) -> list[FloatArray]:
    panels = (*CODES, "surface-17")
    return [curves(c, "symmetric", choice) / curves(c, "optimized", choice) for c in panels]


@measures
def five_qubit_x_threshold() -> Result:
    return Result(angle("five-qubit", "x") + np.pi / 64_000)  # half a last step further


@measures
def caption_shor_threshold() -> Result:
    steane = angle("steane", "x")
    return Result(angle("shor-z", "x"), f"Steane has {steane:.4f}", corrected=steane)


@measures
def caption_steane_threshold() -> Result:
    shor = angle("shor-z", "x")
    return Result(angle("steane", "x"), f"Z-Shor has {shor:.4f}", corrected=shor)


@measures
def levels_cross_at_threshold() -> Result:
    gaps = []
    for code in CODES:
        steps = np.arange(-200, 201) * 5e-5
        theta = np.minimum(angle(code, "x") + steps, np.pi / 4)
        first, _, third = qr.logical_channels(code, qr.rotation(theta, "x"), levels=3)
        gaps.append(abs(steps[np.argmax(third.infidelity > first.infidelity * (1 - 1e-9))]))
    return Result(max(gaps) <= 2e-4, f"they meet within {max(gaps):.4f} of it")


@measures
def infidelity_peaks() -> Result:
    theta = np.arange(1, 241) * np.pi / 800  # past π/4, and short of Steane's second peak
    peaks = []
    for code in CODES:
        first, _, third = qr.logical_channels(code, qr.rotation(theta, "x"), levels=3)
        peaks.append(theta[[first.infidelity.argmax(), third.infidelity.argmax()]])
    five, steane, shor = peaks
    above = steane - angle("steane", "x")
    holds = np.allclose([five, shor], np.pi / 4) and ((0 < above) & (above < 0.1)).all()
    parts = np.round(np.pi / np.mean(peaks, axis=1))
    gap = np.abs(peaks - np.pi / parts[:, None]).max()
    places = listed([f"π/{part:g}" for part in parts], "s")
    return Result(holds, f"ours lie within {gap:.3f} of {places}")


@measures
def infidelities_periodic() -> Result:
    periods = {"five-qubit": np.pi / 2, "steane": np.pi / 4, "shor-z": np.pi / 2}
    same = []
    for code, period in periods.items():
        first, _, third = qr.logical_channels(code, qr.rotation(THETA + period, "x"), levels=3)
        same.append(np.allclose([first.infidelity, third.infidelity], curves(code), 1e-5, 0))
    return Result(all(same), "the period is π/4 for Steane, and π/2 for five-qubit and Shor")


@measures_under(TIE_RULES)
def optimized_curves_lower(choice: Choice) -> Result:
    least = min(gain.min() for gain in _gains(choice))
    lower = all(gain.max() > 1 + 1e-6 for gain in _gains(choice))
    return Result(lower and least > 1 - 1e-6, f"symmetric over optimized is at least {least:.3f}")


@measures_under(TIE_RULES)
def gain_in_every_panel(choice: Choice) -> Result:
    orders = np.log10([gain.max() for gain in _gains(choice)])
    early = _gains(choice)[2][:, THETA < np.pi / 4].max()
    evidence = f"each panel gains {int(orders.min())} orders or more at some angle"
    return Result(orders.min() > 2, f"{evidence}; below π/4 Shor gains a factor of {early:.1f}")


@measures
def orders_of_magnitude() -> Result:
    orders = []
    for axis in ("x", "y", "z", (1, 1, 1)):
        for code in CODES:
            noise = qr.rotation(0.8 * angle(code, axis, "symmetric"), axis)
            a, b = (qr.logical_channels(code, noise, d, 3)[2].infidelity for d in DECODERS)
            orders.append(np.log10(a / b))
    large = sum(each > 3 for each in orders)
    return Result(max(orders), f"{large} of the {len(orders)} cases gain over three orders")


def _excess_about_y(decoder: str, theta: Any) -> FloatArray:
    """By how much surface-17's infidelity about y exceeds that about the best other axis."""
    y, *others = (
        qr.logical_channels("surface-17", qr.rotation(theta, axis), decoder)[0].infidelity
        for axis in SURFACE_AXES
    )
    return np.asarray(y - np.min(others, axis=0))


@measures_under(TIE_RULES)
def surface_best_about_y(choice: Choice) -> Result:
    losing = [d for d in DECODERS if curves("surface-17", d, choice).argmin(axis=0).any()]
    if choice != OURS or not losing:
        return Result(not losing)
    losses = []
    for decoder in losing:
        ends = [f"{theta:.2f}" for theta in crossings(partial(_excess_about_y, decoder), THETA)]
        spans = [" to ".join(pair) for pair in zip(ends[::2], [*ends[1::2], "π/2"], strict=False)]
        losses.append(f"from θ = {listed(spans, 's')} with the {decoder} decoder")
    return Result(False, f"another axis is lower {', and '.join(losses)}")


@cache
def _surface_thresholds(decoder: Any) -> list[float]:
    return [angle("surface-17", axis, decoder) for axis in "xyz"]


@measures_under(TIE_RULES)
def surface_y_threshold(choice: Choice) -> Result:
    x, y, z = np.transpose([_surface_thresholds(choice.decoder("surface-17", d)) for d in DECODERS])
    evidence = f"symmetric and optimized have {listed(y)} about y, and {listed(x)} about x"
    return Result((y > np.maximum(x, z)).all(), evidence)


@measures
def surface_x_z_symmetry() -> Result:
    about_z = qr.logical_channels("surface-17", qr.rotation(THETA, "z"))[0].infidelity
    return Result(np.allclose(curves("surface-17")[1], about_z, 1e-5, 0), "the curves are equal")
