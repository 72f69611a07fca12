"""A memory with faulty readout, sampled with Stim: for the tests and the benchmark."""

import numpy as np
import plain
import stim

SHOTS_A_BATCH = 2**16


def failure_rate(code, pauli, decoder, rounds, readout, shots, seed=0):
    """The share of shots that end in a logical error, under the probabilities `pauli` of X, Y, Z.

    Under Pauli noise a recovery only flips later readings, so the decoder runs on the record.
    """
    checks = [stim.PauliString(text + "_") for text in code.generators]
    # With a reference qubit, both logical operators can be measured.
    logicals = [stim.PauliString(code.logical_x + "X"), stim.PauliString(code.logical_z + "Z")]
    circuit = stim.Circuit()
    circuit.append("MPP", checks + logicals)
    for number in range(rounds):
        circuit.append("PAULI_CHANNEL_1", range(code.n), pauli)
        for check, rate in zip(checks, np.broadcast_to(readout, len(checks)), strict=True):
            circuit.append("MPP", [check], rate if number < rounds - 1 else 0)
    circuit.append("MPP", logicals)

    # What each syndrome's recovery does to the two logical measurements, as two bits.
    flips = np.array(
        [
            2 * plain.anticommute(each, code.logical_x) + plain.anticommute(each, code.logical_z)
            for each in plain.lightest(code)
        ],
        np.uint8,
    )
    bits, failures = len(checks), 0
    values = (2 ** np.arange(bits)[::-1]).astype(np.uint8)
    sampler = circuit.compile_sampler(seed=seed)
    for done in range(0, shots, SHOTS_A_BATCH):
        record = sampler.sample(min(SHOTS_A_BATCH, shots - done)).view(np.uint8)
        frame = record[:, :bits] @ values
        logical = (record[:, bits : bits + 2] ^ record[:, -2:]) @ np.array([2, 1], np.uint8)
        readings = record[:, bits + 2 : -2].reshape(len(record), rounds, bits) @ values
        before = np.zeros_like(frame)
        for number, raw in enumerate(readings.T):
            reading = raw ^ frame
            answers = (reading == before) | (decoder == "trusting") | (number == rounds - 1)
            answer = reading * answers
            frame ^= answer
            logical ^= flips[answer]
            before = reading * ~answers
        failures += np.count_nonzero(logical)
    return failures / shots
