"""Noise models. Every parameter may be an array, and arrays broadcast as in NumPy."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._support.arrays import Array, FloatArray, quote, real_array, whole_number
from .channel import Channel, from_operators
from .kraus import NOTHING, Kraus, Rounded, without_empty

_MANY_TURNS = 1e3  # a larger angle is taken as it stands, however coarse its last digit


def pauli_channel(px: ArrayLike = 0, py: ArrayLike = 0, pz: ArrayLike = 0) -> Channel:
    """Apply X, Y and Z with these probabilities."""
    x, y, z = (real_array(name, p, 0, 1) for name, p in (("px", px), ("py", py), ("pz", pz)))
    total = real_array("px + py + pz", x + y + z, 0, 1 + 1e-15)
    probabilities = np.stack(np.broadcast_arrays(np.maximum(1 - total, 0), x, y, z), axis=-1)
    return Channel(real_chi=probabilities[..., None] * np.eye(4))


def depolarizing(p: ArrayLike) -> Channel:
    """Apply X, Y and Z with probability p / 3 each.

    >>> round(depolarizing(p=0.03).infidelity, 6)
    0.02
    """
    p = real_array("p", p, 0, 1)
    return Channel(real_chi=np.stack([1 - p, p / 3, p / 3, p / 3], axis=-1)[..., None] * np.eye(4))


def amplitude_phase_damping(p: ArrayLike = 0, lam: ArrayLike = 0) -> Channel:
    """Decay with probability p, and phase damping that shrinks coherences by sqrt(1 - lam)."""
    p, lam = np.broadcast_arrays(real_array("p", p, 0, 1), real_array("lam", lam, 0, 1))
    return _damping(p, lam, np.sqrt(1 - p), np.sqrt(1 - lam))


def thermal(t1: ArrayLike, t2: ArrayLike, time: ArrayLike, excited: ArrayLike = 0) -> Channel:
    """Idle for `time` with lifetimes t1 and t2, in one unit, towards the population `excited`.

    A t2 above 2 t1 is impossible, and is clamped with a warning.
    """
    t1, t2 = real_array("t1", t1, 0), real_array("t2", t2, 0)
    time, excited = real_array("time", time, 0), real_array("excited", excited, 0, 1)
    if not (t1.all() and t2.all()):
        raise ValueError(f"t1 and t2 must be positive, got {quote(t1)} and {quote(t2)}")
    if (t2 > 2 * t1 * (1 + 1e-12)).any():
        message = f"t2 = {quote(t2)} is above 2 t1 = {quote(2 * t1)}, and was clamped to it"
        warnings.warn(message, stacklevel=2)
    with np.errstate(over="ignore"):
        decay, dephasing = time / t1, time / t2 * np.maximum(2 - t2 / t1, 0)
    decay, dephasing, excited = np.broadcast_arrays(decay, dephasing, excited)
    p, lam = -np.expm1(-decay), -np.expm1(-dephasing)
    return _damping(p, lam, np.exp(-decay / 2), np.exp(-dephasing / 2), excited)


def _damping(
    p: FloatArray, lam: FloatArray, a: FloatArray, b: FloatArray, excited: FloatArray | int = 0
) -> Channel:
    """Amplitude and phase damping, given a = sqrt(1 - p) and b = sqrt(1 - lam) as well."""
    real_chi = np.zeros((*p.shape, 4, 4))
    real_chi[..., 0, 0] = (2 - p + 2 * a * b) / 4
    real_chi[..., 1, 1] = real_chi[..., 2, 2] = p / 4
    # (2 - p - 2ab) / 4, rearranged so that nothing cancels when p and lam are small.
    real_chi[..., 3, 3] = ((p / (1 + a)) ** 2 + 2 * a * lam / (1 + b)) / 4
    real_chi[..., 0, 3] = real_chi[..., 2, 1] = (1 - 2 * excited) * p / 4
    return _Damping(real_chi, a**2 * lam + excited * (1 - excited) * p**2, np.array(excited))


class _Damping(Channel):
    """Damping has Kraus operators in closed form, which is quicker than to factor chi."""

    def __init__(self, real_chi: FloatArray, impurity: FloatArray, excited: Array) -> None:
        super().__init__(real_chi=real_chi)
        self._impurity = impurity  # four times the determinant of chi's block for I and Z
        self._excited = excited

    @cached_property
    def kraus(self) -> Kraus:
        stay, jump = np.sqrt(self.real_chi[..., 0, 0]), self.real_chi[..., 1, 1]
        down, up = np.sqrt((1 - self._excited) * jump), np.sqrt(self._excited * jump)
        amplitudes = np.zeros(self.real_chi.shape, complex)
        amplitudes[..., 0, 0], amplitudes[..., 0, 3] = stay, self.real_chi[..., 0, 3] / stay
        amplitudes[..., 1, 3] = np.sqrt(self._impurity) / (2 * stay)
        amplitudes[..., 2, 1], amplitudes[..., 2, 2] = down, 1j * down
        amplitudes[..., 3, 1], amplitudes[..., 3, 2] = up, -1j * up
        return Kraus(without_empty(Rounded.of(amplitudes)))


def rotation(theta: ArrayLike, axis: ArrayLike | str) -> Channel:
    """The unitary exp(+i theta n.sigma), which turns the Bloch sphere by 2 theta.

    `axis` is "x", "y", "z" or any non-zero vector, or an array of vectors of shape (..., 3).
    """
    theta = real_array("theta", theta)[..., None]
    n = _unit_vector(axis)
    cos, sin = np.cos(theta), np.sin(theta)
    amplitudes = _operator(cos, 1j * sin * n)
    # The angle is rounded too: turns by 0.1, 0.2 and -0.3 are meant to cancel.
    turn = np.minimum(np.abs(theta), _MANY_TURNS)
    variance = _operator(cos**2 + (turn * sin) ** 2, (sin**2 + (turn * cos) ** 2) * n**2)
    return from_operators(Kraus(_exact_if_clifford(Rounded(amplitudes, variance))))


def _exact_if_clifford(unitary: Rounded) -> Rounded:
    """pi / 4 in floats is meant as pi / 4: a code that ignores the rest would multiply it.

    The amplitudes of a Clifford gate are 0 or of one size, which is 1, sqrt(1/2) or 1/2.
    """
    sizes, rounding = np.abs(unitary.values), NOTHING * np.sqrt(unitary.variance)
    present = sizes > rounding
    exact = present * np.sqrt(1 / np.maximum(present.sum(axis=-1, keepdims=True), 1))
    is_clifford = (np.abs(sizes - exact) <= rounding).all(axis=-1, keepdims=True)
    if not is_clifford.any():
        return unitary
    signs = np.sign(unitary.values.real) + 1j * np.sign(unitary.values.imag)
    return Rounded(np.where(is_clifford, signs * exact, unitary.values), unitary.variance)


def _operator(identity: Array, paulis: Array) -> Array:
    """One operator's coefficients, from that of I and those of X, Y and Z."""
    identity = np.broadcast_to(identity, (*paulis.shape[:-1], 1))
    return np.concatenate([identity, paulis], axis=-1)[..., None, :]


def _unit_vector(axis: ArrayLike | str) -> FloatArray:
    if isinstance(axis, str) and axis.lower() in ("x", "y", "z"):
        return np.eye(3)["xyz".index(axis.lower())]
    if isinstance(axis, str) or (vector := real_array("axis", axis)).shape[-1:] != (3,):
        raise ValueError(f"axis must be 'x', 'y', 'z' or have three components, got {quote(axis)}")
    largest = np.abs(vector).max(axis=-1, keepdims=True)
    if not largest.all():
        raise ValueError(f"axis must not be the zero vector, got {quote(axis)}")
    # cos(pi / 2) is 6e-17 in floats, and is meant as zero.
    vector = np.where(np.abs(vector) < 2e-16 * largest, 0, vector / largest)
    return vector / np.linalg.norm(vector, axis=-1, keepdims=True)


def random_unitary(count: int, *, seed: int) -> Channel:
    """An array of `count` Haar-random unitary channels."""
    count, seed = whole_number("count", count, 1, 10**8), whole_number("seed", seed, 0, 2**63)
    # Haar measure on SU(2) is the uniform measure on unit quaternions.
    quaternions = np.random.default_rng(seed).normal(size=(count, 1, 4))
    quaternions /= np.linalg.norm(quaternions, axis=-1, keepdims=True)
    return from_operators(Kraus(Rounded.of(quaternions * np.array([1, 1j, 1j, 1j]))))


@dataclass(frozen=True, eq=False)
class CorrelatedNoise:
    """Noise on a whole block: `local` on every qubit or, with probability q, one ZZ pair."""

    local: Channel
    q: FloatArray


def correlated_dephasing(p: ArrayLike, q: ArrayLike) -> CorrelatedNoise:
    """Section VII's noise on each first-level block, whose qubits form a ring.

    With probability 1 - q every qubit depolarizes with strength p. With probability q, Z acts on
    one pair of neighbours, each pair being equally likely, and nothing else happens.
    """
    return CorrelatedNoise(depolarizing(p), real_array("q", q, 0, 1))
