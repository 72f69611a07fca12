"""Speed against the paper's double sum in plain NumPy, on one thread: python tests/benchmark.py"""

import subprocess
import sys
import time
import tracemalloc
from functools import partial

import numpy as np
import plain
from cases import BUILT_IN, ELEVEN_QUBITS, gates_of, generic_channels
from threadpoolctl import threadpool_limits

import qecrepro as qr


def seconds(function, repeats=7):
    """The best of a few runs, after one to warm up."""
    times = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times[1:])


def megabytes(function):
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def against_the_baseline(name, channels):
    code = qr.get_code(name)
    engine = partial(qr.logical_channels, code, channels, "optimized")
    fast = seconds(engine) / channels.shape[0]
    line = f"{name}: {fast * 1e6:.1f} us a level and channel"
    for method in (plain.double_sum, plain.tuned_double_sum):
        gates = gates_of(code, "optimized")
        baseline = partial(plain.plain_optimized, code, channels.ptm[0], gates, method)
        np.testing.assert_allclose(engine()[0].ptm[0], baseline(), atol=1e-12)
        slow = seconds(baseline, 20)
        line += f"; {method.__name__} {slow * 1e3:.2f} ms, {slow / fast:.0f} times"
    print(line)


def first_result(name):
    program = f"import qecrepro as q; q.logical_channels('{name}', q.rotation(0.2, (1, 2, 3)))"
    cold = seconds(partial(subprocess.run, [sys.executable, "-c", program], check=True), 2)
    print(f"{name}: first result in a new process in {cold:.2f} s")


def one_threshold(label, noise, upper=1.0):
    warm = seconds(partial(qr.threshold, "steane", noise, upper=upper))
    print(f"steane: one threshold, {label}, in {warm * 1e3:.0f} ms")


def growing_mesh():
    for points in (1_000, 10_000):
        axes = np.random.default_rng(0).normal(size=(points, 3))
        sweep = partial(qr.threshold, "steane", partial(qr.rotation, axis=axes), upper=np.pi / 2)
        print(
            f"steane: {points} thresholds in {seconds(sweep, 2):.2f} s, {megabytes(sweep):.0f} MB"
        )


def weak_noise():
    channels = generic_channels(64, strength=0.002)
    each = seconds(partial(qr.logical_channels, "steane", channels, levels=3), 2) / 64 / 3
    print(f"steane: {each * 1e3:.1f} ms a level and channel in long floats")


def eleven_qubits():
    program = (
        f"import qecrepro as q; code = q.StabilizerCode({ELEVEN_QUBITS});"
        "noise = q.mixture(q.amplitude_phase_damping(.1, .1), q.rotation(1, (1, 2, 3)), weight=.1);"
        "q.logical_channels(code, noise)"
    )
    cold = seconds(partial(subprocess.run, [sys.executable, "-c", program], check=True), 1)
    level = partial(qr.logical_channels, qr.StabilizerCode(ELEVEN_QUBITS), generic_channels(1))
    print(f"[[11,1,5]]: one level in a new process in {cold:.1f} s, {megabytes(level):.0f} MB")


if __name__ == "__main__":
    with threadpool_limits(1), qr.workers(jobs=1):
        for name in BUILT_IN:
            against_the_baseline(name, generic_channels(4096))
        for name in BUILT_IN:
            first_result(name)
        one_threshold("depolarizing", qr.depolarizing)
        one_threshold("damping", partial(qr.amplitude_phase_damping, 0.05))
        one_threshold("rotation about (1,2,3)", partial(qr.rotation, axis=(1, 2, 3)), np.pi / 2)
        growing_mesh()
        weak_noise()
        eleven_qubits()
