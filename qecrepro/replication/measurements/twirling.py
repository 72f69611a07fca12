"""Fig. 8, and what Sections I and VIII say of the Pauli twirl."""

from functools import cache
from typing import Any

import numpy as np
import sympy

import qecrepro as qr

from ..._support.arrays import FloatArray
from ...symbolic import equal
from ..choices import OURS, TIE_RULES, Choice
from ..formulas import generic_ptm, twirl
from ..paper import Result, measures, measures_under
from .sweeps import angle, axes, axis_text, crossings, direction, mesh, share

AXES = direction(np.linspace(0, np.pi, 181), np.pi / 4)


def _twirled(code: str, about: FloatArray, decoder: Any = "optimized") -> FloatArray:
    found = qr.threshold(code, lambda t: qr.twirl(qr.rotation(t, about)), decoder, upper=np.pi / 2)
    return found.value


@cache
def _schemes(optimized: Any, pauli: Any, step: int) -> FloatArray:
    about = AXES[::step]
    bare = [angle("steane", about, decoder) for decoder in (optimized, pauli)]
    return np.array([bare[0], _twirled("steane", about, optimized), bare[1]])


def schemes(choice: Choice) -> FloatArray:
    """Steane thresholds with all gates, for the twirled noise, and with Pauli gates."""
    decoders = (choice.decoder("steane", name) for name in ("optimized", "optimized-pauli"))
    return _schemes(*decoders, 1 if choice == OURS else 10)


def _span(ratio: FloatArray) -> str:
    return f"the ratio runs from {ratio.min():.2f} to {ratio.max():.2f}"


@measures
def twirl_keeps_diagonal() -> Result:
    ptm = generic_ptm()
    return Result(equal(twirl(ptm), sympy.diag(*ptm.diagonal())), "proved")


@measures_under(TIE_RULES)
def clifford_gain(choice: Choice) -> Result:
    clifford, _, pauli = schemes(choice)
    return Result((clifford / pauli).max(), _span(clifford / pauli))


@measures_under(TIE_RULES)
def gain_over_twirl(choice: Choice) -> Result:
    clifford, twirled, _ = schemes(choice)
    return Result((clifford / twirled).max())


@measures_under(TIE_RULES)
def twirl_lowers_threshold(choice: Choice) -> Result:
    clifford, twirled, _ = schemes(choice)
    return Result((twirled < clifford).all(), _span(twirled / clifford))


@measures_under(TIE_RULES)
def twirl_raises_threshold(choice: Choice) -> Result:
    _, twirled, pauli = schemes(choice)
    return Result((twirled > pauli).all(), _span(twirled / pauli))


@measures
def twirl_lowers_threshold_for_clifford_codes() -> Result:
    lower = _twirled("steane", axes()) < mesh("steane")
    bare, twirled = mesh("five-qubit"), _twirled("five-qubit", axes())
    i = (twirled - bare).argmax()
    evidence = (
        f"by solid angle, twirling lowers the threshold for {share(lower):.0%} of the axes with "
        f"Steane and {share(twirled < bare):.0%} with the five-qubit code; for that code about "
        f"{axis_text(axes()[i])} it goes from {bare[i]:.3f} to {twirled[i]:.3f}"
    )
    return Result(lower.all() and (twirled < bare).all(), evidence)


def _bare_over_twirled(theta: Any) -> FloatArray:
    """The ratio of Steane's infidelities about z, at levels 1 to 3."""
    noise = qr.rotation(theta, "z")
    bare, twirled = (
        np.array([level.infidelity for level in qr.logical_channels("steane", each, levels=3)])
        for each in (noise, qr.twirl(noise))
    )
    return bare / twirled


@measures
def twirl_raises_error_rates() -> Result:
    theta = np.arange(5, 31) / 100
    ratio = _bare_over_twirled(theta)
    start = crossings(lambda t: _bare_over_twirled(t).max(axis=0) - 1, theta)[0]
    evidence = (
        f"for Steane about z at θ = {theta[0]}, twirling lowers the error {ratio[0, 0]:.0f} times "
        f"at level 1 and {ratio[2, 0]:.0f} times at level 3; it raises it at each level only from "
        f"θ = {start:.3f}"
    )
    return Result((ratio < 1).all(), evidence)
