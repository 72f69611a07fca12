"""Section VI, Figs. 5 and 6."""

from functools import cache, partial
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

import qecrepro as qr

from ...arrays import FloatArray
from ..choices import symmetric_decoders
from ..verdicts import Finding, measures

CODES = ("five-qubit", "steane", "shor-z")
DECODERS = ("symmetric", "optimized")
THETA = (np.arange(100) + 0.5) * np.pi / 200


def direction(phi: ArrayLike, gamma: ArrayLike) -> FloatArray:
    parts = np.sin(phi) * np.cos(gamma), np.sin(phi) * np.sin(gamma), np.cos(phi)
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


AXES = direction(*np.meshgrid(*[np.linspace(0, np.pi, 25)] * 2, indexing="ij")).reshape(-1, 3)


def angle(code: str, axis: ArrayLike | str, decoder: str | qr.Decoder = "optimized") -> FloatArray:
    return qr.threshold(code, partial(qr.rotation, axis=axis), decoder, upper=np.pi / 2).value


@cache
def mesh(code: str, decoder: str = "optimized") -> FloatArray:
    return angle(code, AXES, decoder)


@cache
def infidelities(code: str, decoder: str = "optimized") -> FloatArray:
    levels = qr.logical_channels(code, qr.rotation(THETA, "x"), decoder, levels=3)
    return np.array([levels[0].infidelity, levels[2].infidelity])


def _axis(index: int | np.intp) -> str:
    return "(" + ", ".join(f"{x:g}" for x in AXES[index].round(2) + 0.0) + ")"


def _failing(code: str, axis: ArrayLike | str) -> FloatArray:
    """The multiples of pi / 400 in [0, pi] that are not correctable, in units of pi."""
    turns = np.arange(401) / 400
    return turns[~qr.is_correctable(code, qr.rotation(np.pi * turns, axis))]


@measures
def diagonal_axis_angle() -> Finding:
    phi = np.arccos(1 / np.sqrt(3))
    printed, mended = (np.ptp(direction(x, np.pi / 4)) < 1e-12 for x in (np.pi / 3, phi))
    return Finding(printed, f"φ = {phi:.3f}", corrected=mended)


@measures
def five_qubit_any_angle() -> Finding:
    diagonals = np.array(list(product((1, -1), repeat=3)))
    axes = np.concatenate([diagonals, *(diagonals + 0.04 * step for step in np.eye(3))])
    failures = sum(len(_failing("five-qubit", axis)) for axis in axes)
    return Finding(failures == 0, f"{failures} failures for θ up to π about {len(axes)} axes")


def _lightest(values: FloatArray) -> Finding:
    band = values[values >= values.max() - np.ptp(values) / 10]
    return Finding(band.mean(), f"mean of the top tenth of the range; at most {values.max():.3f}")


@measures
def steane_brightest_optimized() -> Finding:
    return _lightest(mesh("steane"))


@measures
def steane_brightest_symmetric() -> Finding:
    return _lightest(mesh("steane", "symmetric"))


@measures
def steane_almost_doubles() -> Finding:
    gain = mesh("steane").max() / mesh("steane", "symmetric").max()
    return Finding(1.75 < gain < 2, f"a factor of {gain:.2f}")


@measures
def shor_over_steane() -> Finding:
    ratio = mesh("shor-z") / mesh("steane")
    return Finding(ratio.max(), f"about {_axis(ratio.argmax())}")


@measures
def strictly_better_for_all_axes() -> Finding:
    gains = {code: mesh(code) - mesh(code, "symmetric") for code in CODES}
    code = min(gains, key=lambda code: gains[code].min())
    gain = gains[code]
    evidence = f"{code} gains {gain.min():.4f} about {_axis(gain.argmin())}"
    evidence += f" and {gain[0]:.4f} about {_axis(0)}; the others gain at least "
    evidence += f"{min(each.min() for name, each in gains.items() if name != code):.4f}"
    return Finding(gain.min() > 0, evidence)


@measures
def symmetric_is_flat() -> Finding:
    spread = [mesh(code, "symmetric").max() / mesh(code, "symmetric").min() for code in CODES]
    evidence = "largest over smallest for five-qubit, Steane and Shor is " + ", ".join(
        f"{ratio:.2f}" for ratio in spread
    )
    return Finding(max(spread[:2]) < 1.5 < spread[2], evidence)


@measures
def steane_pauli_axes() -> Finding:
    failing = np.concatenate([_failing("steane", axis) for axis in "xyz"])
    # How far, in units of pi, the failing angles lie from the odd multiples of pi/4 and of pi/8.
    quarter, eighth = (np.abs(failing % (2 * step) - step).max() for step in (1 / 4, 1 / 8))
    evidence = f"it fails within {eighth * np.pi:.2f} of the odd multiples of π/8"
    return Finding(quarter < 1 / 32, evidence, corrected=eighth < 1 / 32)


@measures
def non_pauli_gates_gain_most() -> Finding:
    gains = [np.median(mesh(code) / mesh(code, "symmetric")) for code in CODES]
    evidence = "median gains " + ", ".join(f"{gain:.2f}" for gain in gains)
    return Finding(min(gains[:2]) > gains[2], evidence)


@measures
def shor_gain_near_y() -> Finding:
    optimized = angle("shor-z", "y")
    gains = [float(optimized / angle("shor-z", "y", d)) for d in symmetric_decoders("shor-z")]
    css = float(optimized / angle("shor-z", "y", "css"))
    evidence = f"{min(gains):.2f} to {max(gains):.2f} over lightest errors, {css:.2f} over CSS"
    return Finding(
        float(optimized / angle("shor-z", "y", "symmetric")), evidence, choices=[*gains, css]
    )


@measures
def five_qubit_best_for_rotations() -> Finding:
    rivals = [(code, decoder) for code in CODES[1:] for decoder in DECODERS]
    leads = {(code, d): mesh(code, d) - mesh("five-qubit", d) for code, d in rivals}
    (code, decoder), lead = max(leads.items(), key=lambda item: item[1].max())
    i = lead.argmax()
    beaten = np.mean(np.max(list(leads.values()), axis=0) > 0)
    evidence = (
        f"{code}, {decoder}, has {mesh(code, decoder)[i]:.3f} against "
        f"{mesh('five-qubit', decoder)[i]:.3f} about {_axis(i)}; "
        f"a rival wins at {beaten:.0%} of the mesh"
    )
    return Finding(lead.max() <= 0, evidence)


@measures
def steane_beats_shor_away_from_y() -> Finding:
    lead = np.where(np.abs(AXES[:, 1]) < np.cos(np.pi / 4), mesh("shor-z") - mesh("steane"), -1)
    i = lead.argmax()
    evidence = f"Shor has {mesh('shor-z')[i]:.3f} against {mesh('steane')[i]:.3f} about {_axis(i)}"
    return Finding(lead.max() <= 0, evidence)


@measures
def five_qubit_x_threshold() -> Finding:
    return Finding(float(angle("five-qubit", "x")))


@measures
def five_qubit_x_failures() -> Finding:
    failing = _failing("five-qubit", "x").tolist()
    return Finding(failing == [1 / 4, 3 / 4], f"θ/π in {failing}")


@measures
def caption_shor_threshold() -> Finding:
    return Finding(float(angle("shor-z", "x")), corrected=float(angle("steane", "x")))


@measures
def caption_steane_threshold() -> Finding:
    return Finding(float(angle("steane", "x")), corrected=float(angle("shor-z", "x")))


@measures
def levels_cross_at_threshold() -> Finding:
    gaps = []
    for code in CODES[1:]:
        theta = angle(code, "x") + np.linspace(-0.02, 0.02, 801)
        first, _, third = qr.logical_channels(code, qr.rotation(theta, "x"), levels=3)
        gaps.append(theta[np.argmax(third.infidelity > first.infidelity)] - theta[400])
    gap = np.abs(gaps).max()
    # The threshold and the crossing are each known to 1e-4.
    return Finding(gap <= 2e-4, f"within {gap:.5f} for Steane and Shor")


@measures
def infidelity_peaks() -> Finding:
    peaks = [THETA[infidelities(code)[1, :50].argmax()] for code in CODES]
    five, steane, shor = peaks
    holds = min(five, shor) == THETA[49] and 0 < steane - angle("steane", "x") < 0.1
    return Finding(holds, "at θ = " + ", ".join(f"{peak:.2f}" for peak in peaks))


@measures
def infidelities_periodic() -> Finding:
    periods = {"five-qubit": np.pi / 2, "steane": np.pi / 4, "shor-z": np.pi / 2}
    same = []
    for code, period in periods.items():
        shifted = qr.logical_channels(code, qr.rotation(THETA + period, "x"))[0].infidelity
        same.append(np.allclose(shifted, infidelities(code)[0], rtol=1e-5, atol=0))
    return Finding(all(same), "period π/4 for Steane and π/2 for the others")


@measures
def optimized_curves_lower() -> Finding:
    least = min((infidelities(c, "symmetric") / infidelities(c)).min() for c in CODES)
    return Finding(least > 1 - 1e-6, f"the smallest ratio is {least:.3f}")


@measures
def orders_of_magnitude() -> Finding:
    gain = (infidelities("five-qubit", "symmetric") / infidelities("five-qubit"))[1]
    below = THETA < angle("five-qubit", "x", "symmetric")
    return Finding(np.log10(gain[below].min()), "least five-qubit gain below threshold, at level 3")


def _surface(axis: ArrayLike | str) -> FloatArray:
    return qr.logical_channels("surface-17", qr.rotation(THETA[:50], axis))[0].infidelity


@measures
def surface_best_about_y() -> Finding:
    best = _surface("y") < np.minimum(_surface("x"), _surface((1, 1, 1)))
    end = THETA[best.cumprod().sum() - 1]
    return Finding(best[THETA[:50] < np.pi / 8].all(), f"for θ up to {end:.2f}")


@measures
def surface_x_z_symmetry() -> Finding:
    return Finding(np.allclose(_surface("x"), _surface("z"), rtol=1e-5, atol=0), "equal curves")
