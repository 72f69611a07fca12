"""Section V and Fig. 4."""

from functools import cache, partial

import numpy as np

import qecrepro as qr

from ...arrays import FloatArray, IntArray
from ...greedy import best_gates
from ...precision import FLOAT64
from ...problem import pose
from ...symbolic import equal
from .. import formulas as f
from ..choices import thresholds_by_tie_rule
from ..verdicts import Finding, measures

CODES = ("five-qubit", "steane", "shor-z", "shor-x")
DECODERS = ("symmetric", "optimized")
P = np.linspace(0, 0.3, 61)
LAM = np.linspace(0, 1, 101)
RATES = np.array([[0.17], [0.01]])
ALONG_P = partial(qr.amplitude_phase_damping, lam=0.1431)


@cache
def thresholds(code: str, decoder: str = "optimized") -> FloatArray:
    return qr.threshold(code, partial(qr.amplitude_phase_damping, P), decoder).value


@cache
def infidelities(code: str, decoder: str = "optimized") -> FloatArray:
    """Indexed [level, p, lambda] over the panels of the figure."""
    levels = qr.logical_channels(code, qr.amplitude_phase_damping(RATES, LAM), decoder, levels=3)
    return np.array([levels[0].infidelity, levels[2].infidelity])


@measures
def phase_flip_probability() -> Finding:
    phase = f.damping()[1]
    mended = equal(phase, f.phase_flip(1 - f.FLIP_PROBABILITY))
    evidence = f"the flip has probability {(1 - phase[1, 1]) / 2}"
    return Finding(equal(phase, f.phase_flip(f.FLIP_PROBABILITY)), evidence, corrected=mended)


@measures
def dampings_commute() -> Finding:
    amplitude, phase = f.damping()
    return Finding(equal(amplitude * phase, phase * amplitude), "exact")


@measures
def damping_gain() -> Finding:
    # Near the end of a curve any gain divides by a threshold of almost 0.
    kept = thresholds("five-qubit", "symmetric") > 0.05
    gain = thresholds("five-qubit")[kept] / thresholds("five-qubit", "symmetric")[kept]
    return Finding(gain.max(), f"at p = {P[gain.argmax()]:g}")


@measures
def damping_infidelity_gain() -> Finding:
    gain = (infidelities("five-qubit", "symmetric") / infidelities("five-qubit")).max()
    return Finding(np.log10(gain), f"a factor of {gain:.0f} in the panels of the figure")


@measures
def damping_gain_anywhere() -> Finding:
    noise = qr.amplitude_phase_damping(0.001, LAM)
    symmetric, optimized = (qr.logical_channels("five-qubit", noise, d, 3)[2] for d in DECODERS)
    gain = symmetric.infidelity / optimized.infidelity
    return Finding(
        np.log10(gain.max()), f"five-qubit, level 3, p = 0.001, λ = {LAM[gain.argmax()]:g}"
    )


@measures
def small_p_ranking() -> Finding:
    small = P <= 0.05
    rest = np.maximum(thresholds("steane"), thresholds("shor-z"))
    lead = np.minimum(thresholds("five-qubit"), thresholds("shor-x")) - rest
    return Finding(lead[small].min() > 0, f"by {lead[small].min():.2f} or more for p up to 0.05")


@measures
def five_qubit_best_for_damping() -> Finding:
    beaten = {
        (c, d): P[thresholds(c, d) > thresholds("five-qubit", d)] for c in CODES for d in DECODERS
    }
    beaten = {key: p for key, p in beaten.items() if len(p)}
    evidence = "; ".join(
        f"{c} {d} wins for p in [{p[0]:g}, {p[-1]:g}]" for (c, d), p in beaten.items()
    )
    return Finding(list(beaten) == [("shor-x", "optimized")], evidence)


@measures
def five_qubit_lowest_infidelity() -> Finding:
    shares = []
    for code in CODES[1:3]:
        for decoder in DECODERS:
            shares.append(
                np.mean(infidelities("five-qubit", decoder) < infidelities(code, decoder))
            )
    return Finding(min(shares) > 0.5, f"at {min(shares):.0%} or more of the plotted points")


@measures
def shor_and_surface_like_steane() -> Finding:
    noise = qr.amplitude_phase_damping(RATES, LAM[1:])
    steane = infidelities("steane")[0, :, 1:]
    ratios = [
        qr.logical_channels(c, noise)[0].infidelity / steane for c in ("shor-z", "surface-17")
    ]
    low, high = np.min(ratios), np.max(ratios)
    return Finding(1 / 3 < low and high < 3, f"{low:.2f} to {high:.2f} times Steane's at level 1")


@measures
def decoders_coincide() -> Finding:
    def gain(code: str, p: FloatArray) -> FloatArray:
        noise = qr.amplitude_phase_damping(p[:, None], LAM[1:51:7])
        a, b = (qr.logical_channels(code, noise, d, levels=3) for d in DECODERS)
        return np.max([x.infidelity / y.infidelity - 1 for x, y in zip(a, b, strict=True)], axis=0)

    same = {code: gain(code, P[::2]) < 1e-6 for code in CODES[:3]}
    where = {code: P[::2][equal_at.any(axis=1)] for code, equal_at in same.items()}
    evidence = ", ".join(f"{code} up to p = {p.max():g}" for code, p in where.items())
    return Finding([p.max() > 0 for p in where.values()] == [True, False, False], evidence)


def _biased_levels(p: float, levels: int) -> IntArray:
    """For each lambda, how many of the first levels have the table that corrects only Z errors."""
    (biased,) = qr.find_decoder("five-qubit", qr.pauli_channel(pz=0.1))._tables
    decoder = qr.find_decoder("five-qubit", qr.amplitude_phase_damping(p, LAM[:-1]), levels=levels)
    return (np.array(decoder._tables) == biased).all(axis=-1).cumprod(axis=0).sum(axis=0)


@measures
def biased_levels() -> Finding:
    t = np.array([_biased_levels(p, levels=3) for p in (0.17, 0.05, 0.01, 0.001)])
    evidence = f"at λ = 0.7, t is {t[:, 70].tolist()} for p = 0.17, 0.05, 0.01, 0.001"
    return Finding((np.diff(t, axis=0) >= 0).all() and t[-1].sum() > t[0].sum(), evidence)


@measures
def kink_panel() -> Finding:
    c, e = (set(_biased_levels(0.01, levels).tolist()) - {0} for levels in (1, 3))
    evidence = f"t is in {sorted(c)} in (c) and in {sorted(e)} in (e)"
    return Finding(c >= {2, 3}, evidence, corrected=e >= {2, 3})


@measures
def strong_damping_gain() -> Finding:
    found = [
        [qr.threshold(c, qr.amplitude_phase_damping, d).value for d in DECODERS] for c in CODES
    ]
    gains = [optimized / symmetric for symmetric, optimized in found]
    return Finding(min(gains) > 1, f"by {min(gains):.2f} to {max(gains):.2f} at λ = 0")


@measures
def steane_first_maximizer() -> Finding:
    choices = thresholds_by_tie_rule("steane", ALONG_P, near=0.1)
    evidence = "the tie rules give " + ", ".join(f"{value:.4f}" for value in choices)
    return Finding(qr.threshold("steane", ALONG_P).value, evidence, choices=choices)


@measures
def steane_best_tie() -> Finding:
    return Finding(qr.threshold("steane", ALONG_P, "optimized-all-ties").value)


@measures
def ties_only_at_first_level() -> Finding:
    noise = ALONG_P(0.115)
    below = [noise, *qr.logical_channels("steane", noise, "optimized-all-ties", levels=5)]
    problems = [pose("steane", channel, "optimized")[0] for channel in below]
    best = [best_gates(problem.blocks(0, np.empty(0), FLOAT64)) for problem in problems]
    levels = [level for level, gates in enumerate(best, 1) if gates.sum(axis=-1).max() > 1]
    return Finding(levels == [1], f"ties at levels {levels} of the first {len(best)}")
