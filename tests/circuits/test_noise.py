import numpy as np
import pytest
import stim

import qconv
from qconv import Experiment, Noise

SHOTS = 200_000


def errors_on(noise, qubits=4):
    """Samples (shots, qubit) of I, X, Z or Y as 0 to 3, read through Bell pairs; and the heralds."""
    pairs = " ".join(f"Z{q}*Z{q + qubits} X{q}*X{q + qubits}" for q in range(qubits))
    detectors = "\n".join(
        f"DETECTOR(0, 0, {i}) rec[{i - 2 * qubits}] rec[{i - 4 * qubits}]" for i in range(2 * qubits)
    )
    mark = f"I[channel:0] {' '.join(map(str, range(qubits)))}"
    circuit = noise.apply(stim.Circuit(f"MPP[ideal] {pairs}\n{mark}\nMPP[ideal] {pairs}\n{detectors}"))
    events = qconv.detector_sampler(circuit, seed=1).sample(SHOTS).astype(int)
    return events[:, -2 * qubits :: 2] + 2 * events[:, 1 - 2 * qubits :: 2], events[:, : -2 * qubits]


def near(samples, expected):
    return abs(np.mean(samples) - expected) <= 5 * np.sqrt(expected * (1 - expected) / np.size(samples))


@pytest.mark.parametrize(
    ("noise", "x", "z", "y"),
    [
        (Noise("bitflip", 0.1), 0.1, 0, 0),
        (Noise("phaseflip", 0.1), 0, 0.1, 0),
        (Noise("depolarizing", 0.3), 0.1, 0.1, 0.1),
        (Noise("biased", 0.2, bias=4), 0.02, 0.16, 0.02),
        (Noise("erasure", 0.2), 0.05, 0.05, 0.05),
        (Noise("frame-loss", 0.2), 0.05, 0.05, 0.05),
    ],
)
def test_rates_on_the_channel(noise, x, z, y):
    letters, _ = errors_on(noise)
    assert all(near(letters[:, 1] == letter, rate) for letter, rate in enumerate((x, z, y), 1))
    code = qconv.load_code("small")
    expected = {"Z": x + y, "X": z + y, "both": x + y + z}
    assert {b: Experiment(code, basis=b).unencoded_failure(noise) for b in expected} == pytest.approx(
        expected
    )


def test_erasures_are_heralded_one_by_one_and_lost_frames_together():
    for name, both in (("erasure", 0.04), ("frame-loss", 0.2)):
        letters, heralds = errors_on(Noise(name, 0.2))
        assert near(heralds[:, 0], 0.2)
        assert near(heralds[:, 0] & heralds[:, 3], both)
        assert not letters[heralds == 0].any()


def test_bursts():
    letters, _ = errors_on(Noise("burst", 0.3, burst_length=3), qubits=3)
    assert near(letters.any(axis=1), 0.3)
    assert near((letters == [1, 0, 3]).all(axis=1), 0.3 / 63)
    noise = Noise("burst", 0.06, burst_length=3)
    letters, _ = errors_on(noise, qubits=8)
    assert near(letters[:, 0] > 0, 0.01 * 48 / 63)
    assert (letters > 0).mean() == pytest.approx(
        Experiment(qconv.load_code("small")).unencoded_failure(noise), rel=0.05
    )


LAYERS = "R 0 1\nRX 2\nTICK\nI[channel:0] 0\nH 0\nTICK\nCX 0 1\nTICK\nM 0\nMPP[ideal] Z1*Z3"


@pytest.mark.parametrize(
    ("noise", "expected"),
    [
        (
            Noise("phenomenological", 0.01),
            "R 0 1;RX 2;TICK;DEPOLARIZE1(0.01) 0;H 0;TICK;CX 0 1;TICK;M(0.01) 0",
        ),
        (
            Noise("circuit", 0.01, idle_ratio=0.5),
            "R 0 1;X_ERROR(0.01) 0 1;RX 2;Z_ERROR(0.01) 2;TICK;H 0;DEPOLARIZE1(0.01) 0;"
            "DEPOLARIZE1(0.005) 1 2;TICK;"
            "CX 0 1;DEPOLARIZE2(0.01) 0 1;DEPOLARIZE1(0.005) 2;TICK;M(0.01) 0;DEPOLARIZE1(0.005) 1 2",
        ),
        (
            Noise("si1000", 0.01),
            "R 0 1;X_ERROR(0.02) 0 1;RX 2;Z_ERROR(0.02) 2;TICK;H 0;DEPOLARIZE1(0.001) 0 1 2;TICK;CX 0 1;"
            "DEPOLARIZE2(0.01) 0 1;DEPOLARIZE1(0.001) 2;TICK;"
            "M(0.05) 0;DEPOLARIZE1(0.001) 1 2;DEPOLARIZE1(0.02) 1 2",
        ),
    ],
)
def test_rates_on_operations(noise, expected):
    expected = stim.Circuit(expected.replace(";", "\n") + "\nMPP[ideal] Z1*Z3")
    assert noise.apply(stim.Circuit(LAYERS)).approx_equals(expected, atol=1e-12)


@pytest.mark.parametrize("name", ["circuit", "si1000", "phenomenological"])
def test_the_unencoded_qubit_waits_as_long_as_the_memory(name):
    """A spare qubit rides along in the circuit itself."""
    experiment, noise = Experiment(qconv.load_code("small"), "memory", frames=4, rounds=2), Noise(name, 0.003)
    text = str(experiment.circuit()).replace("I[channel:0]", "I[channel:0] 99")
    circuit = noise.apply(stim.Circuit(f"R 99\n{text}\nM 99"))
    assert near(circuit.compile_sampler(seed=0).sample(SHOTS)[:, -1], experiment.unencoded_failure(noise))


def test_probabilities_keep_their_digits():
    assert Noise("bitflip", 0.0123456789).apply(stim.Circuit("I[channel] 0"))[0].gate_args_copy() == [
        0.0123456789
    ]


@pytest.mark.parametrize("kind", ["channel", "stream"])
@pytest.mark.parametrize("name", ["small", "medium"])
def test_isolated_lost_frames_are_always_recovered(name, kind):
    experiment = Experiment(qconv.load_code(name), kind, frames=16 if kind == "channel" else 30)
    # Every fourth frame is the most that can be lost; the ends of a stream are the next test's.
    frames = range(0, 16, 4) if kind == "channel" else range(5, 28, 4)
    [result] = qconv.simulate(experiment, Noise("frame-loss", 1, lost_frames=frames), shots=500, workers=1)
    assert (result.errors, result.counts["fallbacks"]) == (0, 0)


@pytest.mark.parametrize("name", ["small", "light", "medium"])
def test_any_one_frame_of_a_terminated_block_can_be_lost(name):
    from oracles import rank

    block = qconv.load_code(name).block(10, boundary="terminated")
    everything = np.vstack([block.checks, block.logical_x, block.logical_z])
    for frame in range(block.frames):
        columns = np.flatnonzero(np.arange(2 * block.n) % block.n // block.frame_size == frame)
        assert rank(block.checks[:, columns]) == rank(everything[:, columns])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Noise("depolarizing", 0.8), "from 0 to 0.75"),
        (lambda: Noise("bitflip", -0.1), "from 0 to 1"),
        (lambda: Noise("bitflip", float("nan")), "from 0 to 1"),
        (lambda: Noise("loss", 0.1), "Unknown noise"),
        (lambda: Noise("bitflip", 0.1, bias=2), "belongs to biased"),
        (lambda: Noise("bitflip", 0.1).apply(stim.Circuit("M 0")), "no mark"),
        (lambda: Noise("circuit", 0.1).apply(stim.Circuit("M(0.1) 0")), "noisy already"),
        (lambda: Noise("frame-loss", 1, lost_frames=[3]).apply(stim.Circuit("I[channel:0] 0")), "no frame 3"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize(("lost", "share"), [(None, 1), ([], 0), ([1], 1 / 6), ([0, 5], 1 / 3)])
def test_bare_qubits_fail_only_in_frames_that_can_be_lost(lost, share):
    noise = Noise("frame-loss", 0.5, lost_frames=lost)
    assert Experiment(qconv.load_code("small"), frames=6).unencoded_failure(noise) == pytest.approx(
        0.375 * share
    )
