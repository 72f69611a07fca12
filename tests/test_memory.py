"""Large requests work in bounded memory, or are refused before any work."""

import numpy as np
import pytest

import qecrepro as qr
from qecrepro.beyond.soft import threshold


@pytest.mark.parametrize(
    ("function", "shape", "message"),
    [
        (qr.robust_decoder, (129,), "may have 128 noises"),
        (qr.robust_decoder, (20_000, 1), "limit is 1 GB; give at most 15,258 at a time"),
        (qr.find_decoder, (20_000,), "limit is 1 GB; give at most 15,258 at a time"),
        (qr.syndrome_ptms, (120,), "limit is 1 GB; give at most 119 at a time"),
    ],
)
def test_many_channels_on_a_large_code(function, shape, message):
    with pytest.raises(ValueError, match=message):
        function("color-17", qr.amplitude_phase_damping(np.full(shape, 0.01), 0))


def test_too_many_random_unitaries():
    with pytest.raises(ValueError, match="count must be"):
        qr.random_unitary(10**8, seed=0)


def test_more_samples_make_more_populations_and_not_larger_ones(monkeypatch):
    class StartedError(Exception):
        pass

    def start(searches, *_):
        raise StartedError(len(searches.seeds), searches.blocks)

    monkeypatch.setattr(threshold, "walk_and_bisect", start)
    with pytest.raises(StartedError) as started:
        qr.soft_threshold("steane", qr.depolarizing, samples=10**8)
    populations, blocks = started.value.args
    assert populations * blocks == pytest.approx(10**8, rel=1e-3)
    assert blocks * 64 <= 2**20
