"""Sections II to IV and the appendix."""

from functools import cache
from itertools import combinations, product

import numpy as np
import sympy
from scipy.linalg import expm

import qecrepro as qr

from ...codes import BUILT_IN
from ...gates import CLIFFORDS, NAMES, transversal_gates
from ...paulis import MATRICES, Pauli
from ...polynomial import recovery_signs
from ...recoveries import symmetric_recoveries
from ...symbolic import equal
from .. import formulas as f
from ..choices import symmetric_decoders
from ..verdicts import Finding, measures

FIVE, STEANE = qr.get_code("five-qubit"), qr.get_code("steane")
_THIRD_TURN = qr.rotation(np.pi / 3, (1, 1, 1)).ptm.round()


@measures
def errors_per_syndrome() -> Finding:
    errors = (Pauli.from_letters(letters) for letters in product(range(4), repeat=FIVE.n))
    sizes = set(np.bincount([FIVE._syndrome(error) for error in errors]).tolist())
    return Finding(sizes == {2 ** (FIVE.n + 1)}, f"{min(sizes)} each for the five-qubit code")


@measures
def bit_flip_syndrome() -> Finding:
    code = qr.StabilizerCode(["ZZI", "IZZ"])
    found = [f"{code._syndrome(Pauli.parse(error)):02b}" for error in ("XII", "IXX")]
    return Finding(found == ["10", "10"], " and ".join(found))


def _group(*generators: np.ndarray) -> set[bytes]:
    elements = {np.eye(4, dtype=int).tobytes(): np.eye(4, dtype=int)}
    for _ in range(len(CLIFFORDS)):
        products = [g.astype(int) @ e for g in generators for e in elements.values()]
        elements |= {e.tobytes(): e for e in products}
    return set(elements)


@measures
def transversal_groups() -> Finding:
    x, z, h, s = (CLIFFORDS[NAMES.index(name)] for name in "XZHS")
    stated = {"five-qubit": _group(_THIRD_TURN, x, z), "steane": _group(h, s)}
    found = {name: transversal_gates(qr.get_code(name)).ptms.astype(int) for name in BUILT_IN}
    same = [{g.tobytes() for g in found[name]} == stated.get(name, _group(x, z)) for name in found]
    return Finding(all(same), ", ".join(str(len(gates)) for gates in found.values()) + " gates")


@measures
def third_turn_is_sh() -> Finding:
    gate = expm(1j * np.pi * MATRICES[1:].sum(axis=0) / (3 * np.sqrt(3)))
    sh = np.diag([1, 1j]) @ (MATRICES[1] + MATRICES[3]) / np.sqrt(2)
    overlap = abs(np.trace(gate.conj().T @ sh)) / 2
    return Finding(bool(np.isclose(overlap, 1)), f"overlap {overlap:.3f}")


@measures
def alpha_size() -> Finding:
    gain, mended = (f.noiseless_gain(a) for a in (f.ALPHA_SIZE, f.ALPHA_SIZE / sympy.sqrt(2)))
    return Finding(gain == 1, f"no noise gives {gain} times the identity", corrected=mended == 1)


@measures
def appendix_alpha() -> Finding:
    printed, mended = (
        np.sum([f.appendix_mismatches(qr.get_code(c), phase_of_y=y) for c in BUILT_IN], axis=0)
        for y in (False, True)
    )
    evidence = f"{printed[0]} of {printed[2]} differ"
    return Finding(printed[0] == 0, evidence, corrected=mended[0] == 0)


@measures
def appendix_beta() -> Finding:
    wrong = sum(f.appendix_mismatches(qr.get_code(c), phase_of_y=True)[1] for c in BUILT_IN)
    return Finding(wrong == 0, f"{wrong} signs differ")


@measures
def correlated_weights() -> Finding:
    q = sympy.Symbol("q")
    trace, mended = 1 + sum([q] * STEANE.n), 1 - q + sum([q / STEANE.n] * STEANE.n)
    return Finding(equal(trace, 1), f"the trace is {trace}", corrected=equal(mended, 1))


@measures
def threshold_step() -> Finding:
    errors = []
    for code in ("five-qubit", "steane", "shor-z"):
        edge = qr.threshold(code, qr.depolarizing, "symmetric").value
        noise = qr.depolarizing([edge - 0.001, edge + 0.001])
        ptms = qr.logical_channels(code, noise, "symmetric", levels=20)[-1].ptm
        errors.append(np.abs(ptms.diagonal(axis1=1, axis2=2).min(axis=1) - [1, 0]).max())
    return Finding(max(errors) < 1e-6, "1 and 0 at level 20, 0.001 either side of the threshold")


@measures
def five_qubit_single_errors() -> Finding:
    weights = [FIVE.n - r.letters.count(0) for r in symmetric_recoveries(FIVE)[1:]]
    return Finding(weights == [1] * 3 * FIVE.n, f"{weights.count(1)} of {len(weights)} syndromes")


@measures
def five_qubit_biased_decoder() -> Finding:
    decoder = qr.find_decoder(FIVE, qr.pauli_channel(px=0.1))

    def corrects(letter: int, weight: int) -> list[bool]:
        errors = [qr.pauli_channel(), qr.Channel.from_kraus(MATRICES[letter])]
        blocks = [[errors[q in on] for q in range(5)] for on in combinations(range(5), weight)]
        return [qr.logical_channels(FIVE, noise, decoder)[0].infidelity < 0.1 for noise in blocks]

    x, others = corrects(1, 1) + corrects(1, 2), corrects(2, 1) + corrects(3, 1)
    evidence = f"{sum(x)} of {len(x)} X errors, {sum(others)} of {len(others)} others"
    return Finding(all(x) and not any(others), evidence)


@measures
def lightest_error_choice() -> Finding:
    values = [qr.threshold(STEANE, qr.depolarizing, d).value for d in symmetric_decoders("steane")]
    evidence = f"Steane, depolarizing: {min(values):.4f} to {max(values):.4f}"
    return Finding(np.ptp(values) > 1e-4, evidence)


@cache
def _distinct(code: str, decoder: str | qr.Decoder = "symmetric") -> int:
    generic = qr.mixture(
        qr.amplitude_phase_damping(0.3, 0.2), qr.rotation(1, (1, 2, 3)), weight=0.4
    )
    ptms = qr.syndrome_ptms(code, generic, decoder).reshape(-1, 16)
    same = np.abs(ptms[:, None] - ptms).max(axis=-1) < 1e-13
    return len(set(same.argmax(axis=1)))


@measures
def five_qubit_matrices() -> Finding:
    return Finding(_distinct("five-qubit"))


@measures
def steane_matrices() -> Finding:
    return Finding(_distinct("steane"))


@measures
def shor_matrices() -> Finding:
    return Finding(_distinct("shor-z"))


@measures
def surface_matrices() -> Finding:
    counts = [_distinct("surface-17", decoder) for decoder in symmetric_decoders("surface-17")]
    return Finding(_distinct("surface-17"), f"the rules give {sorted(set(counts))}", choices=counts)


def _saving(code: str, decoder: str | qr.Decoder = "symmetric") -> float:
    return 2 ** (qr.get_code(code).n - 1) / _distinct(code, decoder)


@measures
def least_saving() -> Finding:
    others = min(_saving(code) for code in BUILT_IN if code != "surface-17")
    choices = [min(others, _saving("surface-17", d)) for d in symmetric_decoders("surface-17")]
    return Finding(min(map(_saving, BUILT_IN)), choices=choices)


@measures
def largest_saving() -> Finding:
    return Finding(max(map(_saving, BUILT_IN)))


@measures
def beta_operations() -> Finding:
    count = recovery_signs(STEANE)[1:].size
    return Finding(count == 3 * 4 ** (STEANE.n - 1), f"{count} signs for the Steane code")


@measures
def infidelity_formula() -> Finding:
    ptm = f.generic_ptm()
    return Finding(equal(f.haar_infidelity(ptm), (4 - ptm.trace()) / 6), "exact")


def _joint_traces() -> np.ndarray:
    """The trace for every way to give each five-qubit class one gate."""
    ptms = qr.syndrome_ptms(FIVE, qr.rotation(0.6, (1, 2, 3)), "symmetric")
    blocks, sizes = np.unique(ptms.round(12) + 0.0, axis=0, return_counts=True)
    traces = np.einsum("lab,kba,k->kl", transversal_gates(FIVE).ptms, blocks, sizes)
    return np.sum(np.meshgrid(*traces), axis=0)


@measures
def independent_choices() -> Finding:
    greedy = np.trace(qr.logical_channels(FIVE, qr.rotation(0.6, (1, 2, 3)))[0].ptm)
    return Finding(abs(_joint_traces().max() - greedy) < 1e-9, "equals an exhaustive search")


@measures
def joint_possibilities() -> Finding:
    count, classes = _joint_traces().size, _distinct("five-qubit")
    gates = len(transversal_gates(FIVE).names)
    evidence = f"{count} for {classes} classes and {gates} gates"
    return Finding(count == classes**gates, evidence, corrected=count == gates**classes)


@measures
def steane_weights() -> Finding:
    weights = sympy.Matrix([g[0, 0] for g in f.classes("steane", "X")])
    return Finding(len(weights) == 2 and equal(weights, sympy.Matrix(f.WEIGHTS)), "exact")


@measures
def steane_angles() -> Finding:
    def printed(first: sympy.Matrix, second: sympy.Matrix) -> bool:
        turn = f.rotation("X").subs(f.theta, f.SECOND_ANGLE)
        return equal(first[2, 3] / first[2, 2], f.TAN_PHI) and equal(second, f.WEIGHTS[1] * turn)

    classes = f.classes("steane", "X")
    mended = printed(*map(f.with_printed_y, classes))
    return Finding(printed(*classes), "compared exactly, for Y_L = i X_L Z_L", corrected=mended)


@measures
def steane_series() -> Finding:
    series = sympy.series(sympy.atan(f.TAN_PHI), f.theta, 0, 7).removeO()
    return Finding(equal(series, f.PHI_SERIES), "exact")


@measures
def steane_perfect_recovery() -> Finding:
    names, trace = f.best_steane_gates(sympy.pi / 12)
    return Finding(trace == 4, f"{names[0]} gives trace {trace}")


@measures
def steane_tie() -> Finding:
    names, _ = f.best_steane_gates(sympy.pi / 24)
    return Finding(len(names) == 2 and names[0] == "I", " and ".join(names))


@measures
def correctable_set_has_gaps() -> Finding:
    theta = np.linspace(0, np.pi / 4, 201)
    failing = ~qr.is_correctable(STEANE, qr.rotation(theta, "x"))
    evidence = f"Steane about x fails from {theta[failing].min():.2f} to {theta[failing].max():.2f}"
    return Finding(not failing[0] and not failing[-1], evidence)
