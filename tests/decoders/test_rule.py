"""The interface that decoders meet."""

import numpy as np
import plain
import pytest
from numpy.testing import assert_allclose

import qecrepro as qr
from qecrepro.decoders import names, rule


class AlwaysZ(rule.Rule):
    def choose(self, level, matrices):
        return np.full(matrices.groups, 3)


def test_one_class_and_one_line_add_a_decoder(monkeypatch, run):
    monkeypatch.setattr(rule, "AlwaysZ", AlwaysZ, raising=False)
    monkeypatch.setitem(names.DECODERS, "always-z", "decoders.rule.AlwaysZ")
    code, noise = qr.get_code("steane"), qr.rotation(0.1, (1, 2, 3))
    expected = np.diag([1, -1, -1, 1]) @ plain.double_sum(code, noise.ptm).sum(axis=0)
    assert_allclose(qr.logical_channels(code, noise, "always-z")[0].ptm, expected, atol=1e-12)
    assert {row["logical_gate"] for row in qr.find_decoder(code, noise, "always-z").table()} == {
        "Z"
    }
    # The Z of one level cancels that of the next, so the channel alternates and has no limit.
    assert qr.logical_channels(code, qr.depolarizing(0.01), "always-z", 4)[3].infidelity < 1e-9
    assert not qr.is_correctable(code, qr.depolarizing(0.01), "always-z")
    status, out, _ = run("analyze", "--noise", "depolarizing:p=0.01", "--decoder", "always-z")
    assert (status, "always-z" in out) == (0, True)


@pytest.mark.parametrize("name", names.DECODERS)
def test_no_noise_needs_no_gate(name):
    assert qr.logical_channels("steane", qr.depolarizing(0), name, 2)[1].infidelity == 0
