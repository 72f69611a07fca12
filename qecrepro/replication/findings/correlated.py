"""Section VII and Fig. 7."""

from functools import partial

import numpy as np

import qecrepro as qr

from ..choices import thresholds_by_tie_rule
from ..readings import q_thresholds
from ..verdicts import Finding, measures

DECODERS = ("symmetric", "optimized")


def _threshold(p: float, decoder: str) -> Finding:
    """The stated model decides the verdict; the other readings are evidence."""
    found = qr.threshold("steane", partial(qr.correlated_dephasing, p), decoder)
    values = {value for each in q_thresholds(p, decoder).values() for value in each}
    others = ", ".join(f"{value:.4f}" for value in sorted(values - {np.inf}))
    evidence = "" if found.fails_anywhere else "no q fails; "
    evidence += f"the readings that fail do so at {others}" if others else "nor under any reading"
    return Finding(found.value, evidence)


@measures
def correlated_small_p() -> Finding:
    return _threshold(0, "optimized")


@measures
def correlated_symmetric() -> Finding:
    return _threshold(0.003, "symmetric")


@measures
def correlated_optimized() -> Finding:
    return _threshold(0.003, "optimized")


@measures
def depolarizing_threshold() -> Finding:
    choices = thresholds_by_tie_rule("steane", qr.depolarizing, near=0.08)
    evidence = "the tie rules give " + ", ".join(f"{value:.4f}" for value in choices)
    return Finding(qr.threshold("steane", qr.depolarizing).value, evidence, choices=choices)


@measures
def optimized_becomes_css() -> Finding:
    def third_level(decoder: str) -> float:
        return qr.logical_channels("steane", qr.depolarizing(0.08), decoder, 3)[2].infidelity

    css, first, best = map(third_level, ("css", "optimized", "optimized-all-ties"))
    evidence = f"level 3 at p = 0.08: CSS {css:.4f}, first tie {first:.4f}, best tie {best:.4f}"
    return Finding(np.isclose(first, css), evidence, choices=[np.isclose(best, css)])


@measures
def css_beats_symmetric() -> Finding:
    css, symmetric = (
        qr.threshold("steane", qr.depolarizing, d).value for d in ("css", "symmetric")
    )
    return Finding(css > symmetric, f"{css:.4f} against {symmetric:.4f}")


@measures
def correlated_always_better() -> Finding:
    noise = partial(qr.correlated_dephasing, np.linspace(0, 0.08, 41))
    symmetric, optimized = (qr.threshold("steane", noise, d).value for d in DECODERS)
    least = (optimized - symmetric).min()
    return Finding(least > 0, f"by {least:.4f} or more for p up to 0.08")


@measures
def correlated_levels_cross() -> Finding:
    q = np.arange(200) / 200
    crossings = []
    for decoder in DECODERS:
        first, _, third = qr.logical_channels(
            "steane", qr.correlated_dephasing(0.003, q), decoder, 3
        )
        crossings.append(q[third.infidelity > first.infidelity][:1].tolist())
    found = [f"at q = {c[0]:.3f}" if c else "never" for c in crossings]
    return Finding(all(crossings), f"symmetric {found[0]}, optimized {found[1]}")
