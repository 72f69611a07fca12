"""Section VI with Figs. 5 and 6, and what the abstract and Section I say of them."""

from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import qecrepro as qr

from ..._support.arrays import FloatArray
from ..choices import OURS, TIE_RULES, Choice
from ..paper import Result, measures, measures_under
from . import (
    DECODERS,
    angle,
    axes,
    axis_text,
    crossings,
    direction,
    listed,
    median,
    mesh,
    name,
    share,
)

CODES = ("five-qubit", "steane", "shor-z")
COMPARED_AT = (0.1, 0.2)
NEAR_Y = np.radians(30)  # our reading of "near the y axis"


def _failing(code: str, axis: ArrayLike | str) -> FloatArray:
    """The multiples of pi / 400 in [0, pi] that are not correctable, in units of pi."""
    turns = np.arange(401) / 400
    return turns[~qr.is_correctable(code, qr.rotation(np.pi * turns, axis))]


@measures
def diagonal_axis_angle() -> Result:
    phi = np.arccos(1 / np.sqrt(3))
    printed, mended = (np.ptp(direction(x, np.pi / 4)) < 1e-12 for x in (np.pi / 3, phi))
    return Result(printed, f"it is {phi:.3f}, and π/3 is {np.pi / 3:.3f}", corrected=mended)


@measures
def five_qubit_any_angle() -> Result:
    diagonals = np.array(list(product((1, -1), repeat=3)))
    near = np.concatenate([diagonals, *(diagonals + 0.04 * step for step in np.eye(3))])
    failures = sum(len(_failing("five-qubit", axis)) for axis in near)
    return Result(failures == 0, f"{failures} failures about {len(near)} axes")


@measures
def five_qubit_x_failures() -> Result:
    failing = _failing("five-qubit", "x").tolist()
    return Result(failing == [1 / 4, 3 / 4], f"it fails at {listed(failing, 'g')} times π")


@measures
def steane_pauli_axes() -> Result:
    failing = np.concatenate([_failing("steane", axis) for axis in "xyz"])
    quarter, eighth = ((np.round(failing * parts) % 2 == 1).all() for parts in (4, 8))
    reach = np.pi / 8 - min(angle("steane", axis) for axis in "xyz")
    return Result(quarter, f"it fails within {reach:.3f} of the odd multiples of π/8", eighth)


@measures_under(TIE_RULES)
def steane_brightest_optimized(choice: Choice) -> Result:
    return Result(mesh("steane", "optimized", choice).max())


@measures_under(TIE_RULES)
def steane_brightest_symmetric(choice: Choice) -> Result:
    return Result(mesh("steane", "symmetric", choice).max())


@measures_under(TIE_RULES)
def steane_almost_doubles(choice: Choice) -> Result:
    symmetric, optimized = (mesh("steane", decoder, choice).max() for decoder in DECODERS)
    return Result(optimized / symmetric)


@measures_under(TIE_RULES)
def shor_over_steane(choice: Choice) -> Result:
    ratio = mesh("shor-z", choice=choice) / mesh("steane", choice=choice)
    return Result(ratio.max(), f"about {axis_text(axes(choice)[ratio.argmax()])}")


def _gain(code: str, choice: Choice) -> FloatArray:
    return mesh(code, "optimized", choice) / mesh(code, "symmetric", choice)


@measures_under(TIE_RULES)
def strictly_better_for_all_axes(choice: Choice) -> Result:
    *others, shor = (mesh(c, choice=choice) - mesh(c, "symmetric", choice) for c in CODES)
    worst = axis_text(axes(choice)[shor.argmin()])
    evidence = (
        f"the five-qubit and Steane codes gain at least {np.min(others):.3f}; Z-Shor gains "
        f"{shor[0]:.4f} about z, and {shor.min():.4f} about {worst}"
    )
    return Result(np.min([*others, shor]) > 0, evidence)


@measures_under(TIE_RULES)
def symmetric_is_flat(choice: Choice) -> Result:
    meshes = np.array([mesh(code, "symmetric", choice) for code in CODES])
    spread = meshes.max(axis=-1) / meshes.min(axis=-1)
    return Result(max(spread[:2]) < spread[2], f"{listed(spread)} for five-qubit, Steane and Shor")


@measures_under(TIE_RULES)
def non_pauli_gates_gain_most(choice: Choice) -> Result:
    gains = [median(_gain(code, choice), choice) for code in CODES]
    return Result(min(gains[:2]) > gains[2], f"{listed(gains)} for five-qubit, Steane and Shor")


@measures_under(TIE_RULES)
def shor_gain_near_y(choice: Choice) -> Result:
    gain = _gain("shor-z", choice)
    over_css = (mesh("shor-z") / mesh("shor-z", "css")).max()
    where = axis_text(axes(choice)[gain.argmax()])
    return Result(gain.max(), f"the gain peaks at the axis {where}, and is {over_css:.2f} over CSS")


@measures_under(TIE_RULES)
def five_qubit_best_for_rotations(choice: Choice) -> Result:
    leads = {
        (code, d): mesh(code, d, choice) - mesh("five-qubit", d, choice)
        for code, d in product(CODES[1:], DECODERS)
    }
    (code, decoder), lead = max(leads.items(), key=lambda item: item[1].max())
    i = lead.argmax()
    beaten = share(np.max(list(leads.values()), axis=0) > 0, choice)
    evidence = (
        f"another code has the higher threshold for {beaten:.0%} of the axes by solid angle; about "
        f"{axis_text(axes(choice)[i])}, {decoder} {name(code)} has "
        f"{mesh(code, decoder, choice)[i]:.3f} against {mesh('five-qubit', decoder, choice)[i]:.3f}"
    )
    return Result(lead.max() <= 0, evidence)


@cache
def _steane_error_is_lower(theta: float, decoders: tuple[Any, ...]) -> FloatArray:
    """About each axis of the fine mesh: a share near one half needs it under every tie rule."""
    steane, shor = (
        qr.logical_channels(code, qr.rotation(theta, axes()), decoder)[0].infidelity
        for code, decoder in zip(CODES[1:], decoders, strict=True)
    )
    return np.asarray(steane < shor)


def _share_away_from_y(holds: ArrayLike, rule: Choice = OURS) -> float:
    away = np.abs(axes(rule)[:, 1]) < np.cos(NEAR_Y)
    return share(away & np.asarray(holds), rule) / share(away, rule)


@measures_under([replace(rule, compared_at=t) for rule, t in product(TIE_RULES, COMPARED_AT)])
def steane_beats_shor_away_from_y(choice: Choice) -> Result:
    rule = replace(choice, compared_at=OURS.compared_at)
    decoders = tuple(rule.decoder(code) for code in CODES[1:])
    higher = mesh("steane", choice=rule) > mesh("shor-z", choice=rule)
    lower = _steane_error_is_lower(choice.compared_at, decoders)
    holds = min(_share_away_from_y(higher, rule), _share_away_from_y(lower)) > 0.5
    if choice != OURS:
        return Result(holds)
    wins = [higher, *(_steane_error_is_lower(theta, decoders) for theta in COMPARED_AT)]
    away, everywhere = (listed(map(of, wins), ".0%") for of in (_share_away_from_y, share))
    evidence = f"it wins in threshold and in the two errors for {away} of these axes"
    return Result(holds, f"{evidence}, and for {everywhere} of all axes")


# Fig. 6: infidelities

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
