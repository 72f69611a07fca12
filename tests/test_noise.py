import numpy as np
import plain
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm

import qecrepro as qr

I, X, Y, Z = plain.BASIS  # noqa: E741


@pytest.mark.parametrize(
    ("channel", "kraus"),
    [
        (qr.amplitude_phase_damping(0.1, 0.3), plain.damping_kraus(0.1, 0.3)),
        (qr.amplitude_phase_damping(1, 1), plain.damping_kraus(1, 1)),
        (qr.rotation(0.4, (1, -2, 2)), [expm(0.4j * (X - 2 * Y + 2 * Z) / 3)]),
        (qr.depolarizing(0.75), [I / 2, X / 2, Y / 2, Z / 2]),
        (qr.pauli_channel(py=0.36), [0.8 * I, 0.6 * Y]),
        (
            qr.mixture(qr.rotation(1, "x"), qr.rotation(2, "z"), weight=0.36),
            [0.8 * expm(1j * X), 0.6 * expm(2j * Z)],
        ),
    ],
)
def test_models_equal_their_kraus_operators(channel, kraus):
    ptm = plain.ptm_of(kraus)
    for same in (channel, qr.Channel.from_kraus(kraus), qr.Channel.from_ptm(ptm)):
        assert_allclose(same.ptm, ptm, atol=1e-14)
        assert same.infidelity == pytest.approx(plain.infidelity(ptm))


def test_the_twirl_averages_over_paulis():
    kraus = plain.random_kraus(np.random.default_rng(0))
    twirled = [p @ k @ p / 2 for p in plain.BASIS for k in kraus]
    assert_allclose(qr.twirl(qr.Channel.from_kraus(kraus)).ptm, plain.ptm_of(twirled), atol=1e-14)


def test_random_unitaries_are_seeded_and_haar():
    ptms = qr.random_unitary(20_000, seed=1).ptm[:, 1:, 1:]
    assert_allclose(ptms.mean(axis=0), 0, atol=0.02)
    assert_allclose((ptms**2).mean(axis=0), 1 / 3, atol=0.02)
    assert_allclose(qr.random_unitary(3, seed=1).ptm[:, 1:, 1:], ptms[:3])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: qr.depolarizing(1.5), r"p must lie in \[0, 1\], got 1.5"),
        (lambda: qr.depolarizing("0.1"), "must be numbers"),
        (lambda: qr.amplitude_phase_damping(0.1, [0, np.nan]), "lam must be finite, got nan"),
        (lambda: qr.pauli_channel(0.5, 0.4, 0.3), r"px \+ py \+ pz"),
        (lambda: qr.rotation(0.1, (0, 0, 0)), "zero vector"),
        (lambda: qr.rotation(0.1, "w"), "got 'w'"),
        (lambda: qr.twirl(np.eye(4)), "expected a Channel"),
        (lambda: qr.Channel.from_ptm(np.eye(3)), r"got \(3, 3\)"),
        (lambda: qr.Channel.from_kraus([0.5 * I]), "not trace preserving"),
    ],
)
def test_wrong_arguments(make, message):
    with pytest.raises(ValueError, match=message):
        make()
