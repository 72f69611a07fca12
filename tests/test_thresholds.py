import numpy as np
import pytest

import qecrepro as qr


def dephasing(lam):
    return qr.amplitude_phase_damping(lam=lam)


def angle(code, axis, decoder="optimized"):
    return qr.threshold(code, lambda theta: qr.rotation(theta, axis), decoder, upper=np.pi / 2)


# A plain float64 loop gets the next three wrong: its optimizer exploits rounding errors.


def test_rounding_does_not_raise_the_shor_threshold():
    assert angle("shor-z", "x").value == pytest.approx(0.3692, abs=1e-4)


def test_rounding_does_not_raise_the_dephasing_threshold():
    optimized = qr.threshold("steane", dephasing).value
    assert optimized == qr.threshold("steane", dephasing, "symmetric").value
    assert optimized == pytest.approx(0.2417, abs=1e-4)


def test_rounding_does_not_tell_the_pauli_axes_apart():
    assert angle("steane", np.eye(3)).value == pytest.approx([0.3396] * 3, abs=1e-4)


def test_the_first_gap_ends_the_interval():
    assert angle("steane", "x").value < 0.4
    assert qr.is_correctable("steane", qr.rotation(0.6, "x"))


def test_nothing_fails():
    found = angle("five-qubit", (1, 1, 1))
    assert (found.value, found.fails_anywhere) == (np.pi / 2, False)


def test_a_mesh_equals_its_points():
    p = np.array([[0.0, 0.02, 0.05], [0.1, 0.15, 0.4]])
    mesh = qr.threshold("steane", lambda lam: qr.amplitude_phase_damping(p, lam))
    for index, each in np.ndenumerate(p):
        alone = qr.threshold("steane", lambda lam, p=each: qr.amplitude_phase_damping(p, lam))
        assert mesh.value[index] == alone.value
    assert mesh.value[-1, -1] == 0


def test_searching_all_ties_finds_the_css_threshold():
    def noise(p):
        return qr.amplitude_phase_damping(p, 0.1431)

    best = qr.threshold("steane", noise, "optimized-all-ties").value
    assert best == pytest.approx(0.1151, abs=1e-4)
    assert best > qr.threshold("steane", noise).value + 0.01
    tied, greedy = (
        qr.logical_channels("steane", noise(0.1), decoder, levels=3)
        for decoder in ("optimized-all-ties", "optimized")
    )
    assert tied[0].infidelity == pytest.approx(greedy[0].infidelity)
    assert tied[2].infidelity < 0.9 * greedy[2].infidelity


def test_per_qubit_noise_has_a_threshold():
    def noise(p):
        return [qr.depolarizing(p * scale) for scale in (1, 1, 1, 1, 0.5)]

    assert 0.1376 < qr.threshold("five-qubit", noise).value < 0.1376 * 2


@pytest.mark.parametrize(
    ("noise", "upper", "message"),
    [(qr.depolarizing(0.1), 1, "function of one parameter"), (qr.depolarizing, -1, "got -1")],
)
def test_wrong_arguments(noise, upper, message):
    with pytest.raises(ValueError, match=message):
        qr.threshold("steane", noise, upper=upper)
