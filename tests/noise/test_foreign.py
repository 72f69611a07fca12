"""Objects of Qiskit, QuTiP and Stim. The channel is not unital, so a transposition would show."""

import subprocess
import sys

import numpy as np
import plain
import pytest
import qutip
import stim
from numpy.testing import assert_allclose
from qiskit import quantum_info

import qecrepro as qr

KRAUS = plain.random_kraus(np.random.default_rng(6), strength=0.5)
QISKIT = quantum_info.Kraus(list(KRAUS))
QUTIP = qutip.kraus_to_super([qutip.Qobj(k) for k in KRAUS])
FORMS = ["Kraus", "SuperOp", "Choi", "Chi", "PTM", "Stinespring"]


@pytest.mark.parametrize(
    "channel",
    [
        *(getattr(quantum_info, form)(QISKIT) for form in FORMS),
        *(convert(QUTIP) for convert in (qutip.to_super, qutip.to_choi, qutip.to_chi)),
    ],
    ids=[*FORMS, "super", "choi", "chi"],
)
def test_every_representation(channel):
    for convert in (qr.as_channel, qr.Channel.from_ptm, qr.Channel.from_kraus):
        assert_allclose(convert(channel).ptm, plain.ptm_of(KRAUS), atol=1e-12)
    expected = plain.double_sum(qr.get_code("five-qubit"), plain.ptm_of(KRAUS))
    assert_allclose(qr.syndrome_ptms("five-qubit", channel, "symmetric"), expected, atol=1e-12)


def test_a_list_of_qutip_kraus_operators():
    assert_allclose(
        qr.Channel.from_kraus(qutip.to_kraus(QUTIP)).ptm, plain.ptm_of(KRAUS), atol=1e-12
    )


@pytest.mark.parametrize("value", [QISKIT.tensor(QISKIT), qutip.basis(2, 0), qutip.qeye(4)])
def test_what_is_not_a_channel_on_one_qubit(value):
    with pytest.raises(ValueError, match="channel on one qubit"):
        qr.as_channel(value)


def test_stim_pauli_strings():
    generators = [stim.PauliString("-ZZ_"), stim.PauliString("_ZZ")]
    code = qr.StabilizerCode(generators, logical_x=stim.PauliString("XXX"))
    assert code == qr.StabilizerCode(["-ZZI", "IZZ"])


def test_the_physics_imports_no_optional_or_heavy_library():
    heavy = {"qiskit", "qutip", "stim", "distributed", "matplotlib", "papermill", "sympy"}
    program = (
        "import sys, qecrepro as qr; qr.threshold('steane', qr.depolarizing);"
        f"print(*{heavy} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""


def test_qiskit_paulis_keep_their_qubit_order():
    terms = [("ZZ", [0, 1]), ("ZZ", [1, 2]), ("Z", [3]), ("Z", [4])]
    operator = quantum_info.SparsePauliOp.from_sparse_list([(*term, 1) for term in terms], 5)
    noise = [qr.pauli_channel(px=p) for p in (0.01, 0.01, 0.01, 0.2, 0.2)]
    for paulis in (list(operator.paulis), operator.paulis, operator):
        (channel,) = qr.logical_channels(qr.StabilizerCode(paulis), noise)
        assert channel.infidelity == pytest.approx(2 / 3 * (3 * 0.01**2 * 0.99 + 0.01**3))
    code = qr.StabilizerCode([quantum_info.Pauli("-YZ")], logical_z=quantum_info.Pauli("IZ"))
    assert (code.generators, code.logical_z) == (("-ZY",), "ZI")
    for imaginary in (quantum_info.Pauli("iZZ"), "iZZ"):
        with pytest.raises(ValueError, match="imaginary sign"):
            qr.StabilizerCode([imaginary])


def test_qutips_pauli_basis():
    assert_allclose(qr.as_channel(qutip.to_superpauli(QUTIP)).ptm, plain.ptm_of(KRAUS), atol=1e-12)


@pytest.mark.parametrize("convert", [qr.Channel.from_ptm, qr.Channel.from_kraus])
def test_channels_inside_lists(convert):
    channels = convert([[quantum_info.SuperOp(QISKIT), QUTIP, QISKIT]])
    assert_allclose(channels.ptm, [[plain.ptm_of(KRAUS)] * 3], atol=1e-12)


def like_cirq(**answers):
    """An object with Cirq's protocols. Its gates are callable, on a qubit."""
    methods = {f"_{name}_": lambda _, answer=answer: answer for name, answer in answers.items()}
    return type("Gate", (), methods | {"__call__": lambda gate, _: gate})()


FLIP = np.array([[0, 1], [1, 0]])


@pytest.mark.parametrize(
    ("gate", "kraus"),
    [
        (like_cirq(kraus=tuple(KRAUS), num_qubits=1), KRAUS),
        (like_cirq(kraus=NotImplemented, unitary=np.diag([1, 1j**0.1])), [np.diag([1, 1j**0.1])]),
        (
            like_cirq(mixture=[(0.99, np.eye(2)), (0.01, like_cirq(unitary=FLIP))]),
            [0.99**0.5 * np.eye(2), 0.1 * FLIP],
        ),
    ],
)
def test_cirqs_protocols(gate, kraus):
    for convert in (qr.as_channel, qr.load_noise, qr.Channel.from_kraus):
        assert_allclose(convert(gate).ptm, plain.ptm_of(kraus), atol=1e-12)
    expected = plain.double_sum(qr.get_code("five-qubit"), plain.ptm_of(kraus))
    assert_allclose(qr.syndrome_ptms("five-qubit", [gate] * 5, "symmetric"), expected, atol=1e-12)
    with pytest.raises(ValueError, match="function of one parameter"):
        qr.threshold("five-qubit", gate)


@pytest.mark.parametrize("unitary", [np.eye(4), np.eye(3), NotImplemented])
def test_a_cirq_gate_that_is_no_channel_on_one_qubit(unitary):
    with pytest.raises(ValueError, match="channel on one qubit"):
        qr.as_channel(like_cirq(unitary=unitary))
