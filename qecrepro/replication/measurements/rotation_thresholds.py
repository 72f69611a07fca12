"""Fig. 5, and what Sections I and VI say of it."""

from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import qecrepro as qr

from ..._support.arrays import FloatArray
from ..choices import OURS, TIE_RULES, Choice
from ..paper import Result, measures, measures_under
from .sweeps import DECODERS, angle, axes, axis_text, direction, listed, median, mesh, name, share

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
