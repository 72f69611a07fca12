"""Section V and Fig. 4."""

from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np

import qecrepro as qr

from ..._support.arrays import FloatArray, IntArray
from ...codes.gates import transversal_gates
from ...symbolic import equal
from .. import formulas as f
from ..choices import OURS, TIE_RULES, Choice
from ..paper import Result, measures, measures_under
from . import DECODERS, listed, name

CODES = ("five-qubit", "steane", "shor-z", "shor-x")
P = np.linspace(0, 0.3, 31)
LAM = np.linspace(0, 1, 151)
RATES = np.array([[0.17], [0.01]])
ALONG_P = partial(qr.amplitude_phase_damping, lam=0.1431)


@cache
def _thresholds(code: str, decoder: Any) -> FloatArray:
    return qr.threshold(code, partial(qr.amplitude_phase_damping, P), decoder).value


def thresholds(choice: Choice) -> FloatArray:
    """Panel (a), indexed [code, decoder, p]."""
    return np.array([[_thresholds(c, choice.decoder(c, d)) for d in DECODERS] for c in CODES])


@cache
def _infidelities(code: str, decoder: Any) -> FloatArray:
    noise = qr.amplitude_phase_damping(RATES, LAM[5::5])
    levels = qr.logical_channels(code, noise, decoder, 1 if code == "surface-17" else 3)
    return np.array([level.infidelity for level in levels[::2]])


def infidelities(code: str, choice: Choice) -> FloatArray:
    """Panels (b) to (e), indexed [decoder, level, p, lambda]."""
    return np.array([_infidelities(code, choice.decoder(code, d)) for d in DECODERS])


@measures
def phase_flip_probability() -> Result:
    phase = f.damping()[1]
    mended = equal(phase, f.phase_flip(1 - f.FLIP_PROBABILITY))
    flip = float(((1 - phase[1, 1]) / 2).subs(f.lam, 0.36))
    evidence = f"at λ = 0.36 the flip has probability {flip:g}"
    return Result(equal(phase, f.phase_flip(f.FLIP_PROBABILITY)), evidence, corrected=mended)


@measures
def dampings_commute() -> Result:
    amplitude, phase = f.damping()
    return Result(equal(amplitude * phase, phase * amplitude), "proved")


@cache
def _threshold_gain() -> Result:
    # Along rays, since a ratio at fixed p diverges where the symmetric curve ends.
    slope = np.linspace(0, 1, 41)

    def noise(size: FloatArray) -> qr.Channel:
        return qr.amplitude_phase_damping(size * slope, size * (1 - slope))

    symmetric, optimized = (qr.threshold("five-qubit", noise, d).value for d in DECODERS)
    gain = optimized / symmetric
    return Result(gain.max(), f"on the ray with p/(p + λ) = {slope[gain.argmax()]:g}")


@measures
def damping_gain() -> Result:
    return _threshold_gain()


@measures
def damping_doubles() -> Result:
    return _threshold_gain()


def _infidelity_gain(p: Any) -> float:
    noise = qr.amplitude_phase_damping(p, LAM)
    symmetric, optimized = (qr.logical_channels("five-qubit", noise, d, 3) for d in DECODERS)
    return max((symmetric[i].infidelity / optimized[i].infidelity).max() for i in (0, 2))


@measures
def damping_infidelity_gain() -> Result:
    gain = _infidelity_gain(RATES)
    return Result(np.log10(gain), f"a factor of {gain:.0f}")


@measures
def damping_gain_anywhere() -> Result:
    symmetric, optimized = infidelities("steane", OURS)
    gain = max(_infidelity_gain(RATES), (symmetric / optimized).max())
    evidence = f"the factor reaches {gain:.0f} in our panels, and {_infidelity_gain(0.005):.0f}"
    return Result(np.log10(gain), f"{evidence} for the five-qubit code at p = 0.005")


@measures_under(TIE_RULES)
def small_p_ranking(choice: Choice) -> Result:
    five, steane, shor_z, shor_x = thresholds(choice)[:, 1, P <= 0.05]
    lead = (np.minimum(five, shor_x) - np.maximum(steane, shor_z)).min()
    return Result(lead > 0, f"by {lead:.2f} or more in λ")


@measures_under(TIE_RULES)
def five_qubit_best_for_damping(choice: Choice) -> Result:
    five, *others = thresholds(choice)
    beaten = others > five
    share = 1 - beaten.any(axis=0).sum(axis=-1) / (five > 0).sum(axis=-1)
    middle = beaten[2, 1].any() and not beaten[2, 1, [0, -1]].any()
    wins = [
        f"{d} {name(code)} by up to {(curve - five[j]).max():.4f} at sampled p = "
        + " to ".join(f"{end:g}" for end in np.unique(p[[0, -1]]))
        for (i, code), (j, d) in product(enumerate(CODES[1:]), enumerate(DECODERS))
        if len(p := P[(curve := others[i][j]) > five[j]])
    ]
    return Result(share.min() > 0.5 and middle, f"it loses only to {', and to '.join(wins)}")


@measures_under(TIE_RULES)
def five_qubit_lowest_infidelity(choice: Choice) -> Result:
    five, shares = infidelities("five-qubit", choice), []
    for code in ("steane", "shor-z", "shor-x", "surface-17"):
        other = infidelities(code, choice)
        shares.append(np.mean(five[:, : other.shape[1]] < other))
    evidence = f"against Steane, Z-Shor, X-Shor and surface-17, at {listed(shares, '.0%')} of them"
    return Result(np.mean(shares) > 0.5, evidence)


@measures_under(TIE_RULES)
def steane_beats_shor_under_damping(choice: Choice) -> Result:
    _, steane, shor_z, shor_x = thresholds(choice)
    z, x = (np.mean((steane > shor)[np.maximum(steane, shor) > 0]) for shor in (shor_z, shor_x))
    lower = np.mean(infidelities("steane", choice) < infidelities("shor-z", choice))
    evidence = f"its threshold is higher at {z:.0%} of them and its error lower at {lower:.0%}"
    return Result(min(z, lower) > 0.5, f"{evidence}; its threshold beats X-Shor's at {x:.0%}")


@measures_under(TIE_RULES)
def shor_and_surface_like_steane(choice: Choice) -> Result:
    steane, shares, extremes = infidelities("steane", choice), [], []
    for code in ("shor-z", "shor-x", "surface-17"):
        other = infidelities(code, choice)
        factor = np.exp(np.abs(np.log(other / steane[:, : other.shape[1]])))
        shares.append(np.mean(factor < 3))
        extremes.append(factor.max())
    evidence = f"Z-Shor, X-Shor and surface-17 are that close at {listed(shares, '.0%')} of them"
    return Result(
        min(shares) > 0.5, f"{evidence}, and {listed(extremes, '.3g')} times off at worst"
    )


@cache
def _coincide(code: str, symmetric: Any, optimized: Any) -> FloatArray:
    """The values of p at which both decoders give the same three levels for some lambda."""
    noise = qr.amplitude_phase_damping(P[::3, None], LAM[15:76:15])
    a, b = (qr.logical_channels(code, noise, d, levels=3) for d in (symmetric, optimized))
    same = [np.isclose(x.infidelity, y.infidelity, 1e-6, 0) for x, y in zip(a, b, strict=True)]
    return P[::3][np.all(same, axis=0).any(axis=1)]


@measures_under(TIE_RULES)
def decoders_coincide(choice: Choice) -> Result:
    five, *others = (_coincide(c, *(choice.decoder(c, d) for d in DECODERS)) for c in CODES)
    largest = [p.max(initial=-1) for p in (five, *others)]
    evidence = (
        f"for five-qubit, Steane, Z-Shor and X-Shor, up to the sampled p = {listed(largest, 'g')}"
    )
    return Result(len(five) > 0 and all(p.tolist() == [0] for p in others), evidence)


def _biased_levels(p: float, levels: int) -> IntArray:
    """For each lambda, how many of the first levels have the table that corrects only Z errors."""
    (biased,) = qr.find_decoder("five-qubit", qr.pauli_channel(pz=0.1)).gate_indices
    decoder = qr.find_decoder("five-qubit", qr.amplitude_phase_damping(p, LAM[:-1]), levels=levels)
    return (np.array(decoder.gate_indices) == biased).all(axis=-1).cumprod(axis=0).sum(axis=0)


@measures
def biased_levels() -> Result:
    t = np.array([_biased_levels(p, levels=3) for p in (0.17, 0.05, 0.01, 0.001)])
    rates = "0.17, 0.05, 0.01 and 0.001"
    evidence = f"at λ = {LAM[75]:g}, t is {listed(t[:, 75], 'd')} for p = {rates}"
    return Result((np.diff(t, axis=0) >= 0).all() and t[-1].sum() > t[0].sum(), evidence)


@measures
def kink_panel() -> Result:
    c, e = (sorted(set(_biased_levels(0.01, levels).tolist()) - {0}) for levels in (1, 3))
    evidence = f"(c) has the kink for t = {listed(c, 'd')}, and (e) those for t = {listed(e, 'd')}"
    return Result({2, 3} <= set(c), evidence, corrected={2, 3} <= set(e))


@cache
def _decay_threshold(code: str, decoder: Any) -> float:
    return qr.threshold(code, qr.amplitude_phase_damping, decoder).value


@measures_under(TIE_RULES)
def strong_damping_gain(choice: Choice) -> Result:
    gains, lower = [], []
    for code in CODES:
        decoders = [choice.decoder(code, d) for d in DECODERS]
        symmetric, optimized = (_decay_threshold(code, d) for d in decoders)
        noise = qr.amplitude_phase_damping(optimized)
        a, b = (qr.logical_channels(code, noise, d, 3)[2].infidelity for d in decoders)
        gains.append(optimized / symmetric)
        lower.append(b < a)
    evidence = f"the thresholds rise {min(gains):.2f} to {max(gains):.2f} times"
    return Result(min(gains) > 1 and all(lower), evidence)


@cache
def _along_p(decoder: Any) -> float:
    return qr.threshold("steane", ALONG_P, decoder).value


@measures_under(TIE_RULES)
def steane_first_maximizer(choice: Choice) -> Result:
    return Result(_along_p(choice.decoder("steane")))


@measures
def steane_best_tie() -> Result:
    return Result(_along_p("optimized-all-ties"))


@measures
def ties_only_at_first_level() -> Result:
    noise, gates = ALONG_P(0.115), transversal_gates(qr.get_code("steane")).ptms
    below, tied = [noise, *qr.logical_channels("steane", noise, "optimized-all-ties", 5)], []
    for level, channel in enumerate(below, start=1):
        ptms = qr.syndrome_ptms("steane", channel, "symmetric")
        traces = np.sort(np.einsum("lab,sba->sl", gates, ptms) / ptms[:, 0, :1])
        tied += [level] * bool((traces[:, -1] - traces[:, -2] < 1e-9).any())
    return Result(tied == [1], f"level {listed(tied, 'd')} has ties, of the first {len(below)}")
