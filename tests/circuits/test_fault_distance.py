import itertools

import numpy as np
import pytest
import stim

import qconv
from qconv import Experiment, Noise


def memory(name, frames, extraction, basis="Z", rounds=2):
    experiment = Experiment(
        qconv.load_code(name), "memory", frames=frames, rounds=rounds, basis=basis, extraction=extraction
    )
    return Noise("circuit", 0.001).apply(experiment.circuit())


def effects(dem):
    return [frozenset(map(str, error.targets_copy())) for error in dem.flattened() if error.type == "error"]


def confirm_witness(circuit, found):
    faults, total = effects(found.witness), frozenset()
    assert len(faults) == found.upper
    assert set(faults) <= set(effects(circuit.detector_error_model()))
    for fault in faults:
        total ^= fault
    assert total
    assert all(target.startswith("L") for target in total)


@pytest.mark.parametrize("basis", ["X", "Z"])
@pytest.mark.parametrize(
    ("name", "frames", "extraction", "distance"),
    [
        ("small", 6, "bare", 3),
        ("small", 10, "bare", 4),
        ("small", 6, "flag", 4),
        ("medium", 9, "bare", 5),
        ("light", 8, "flag", 6),
    ],
)
def test_the_orders_hold_off_hook_errors(name, frames, extraction, distance, basis):
    circuit = memory(name, frames, extraction, basis)
    found = qconv.fault_distance(circuit)
    assert found.lower == found.upper == distance
    confirm_witness(circuit, found)


def test_a_plain_search_confirms_a_memory():
    """No two sets of up to two faults have the same syndrome and other observables, with three in all."""
    dem = memory("small", 6, "flag").detector_error_model()
    faults = effects(dem)
    assert faults
    masks = [[sum(1 << int(t[1:]) for t in fault if t[0] == kind) for kind in "DL"] for fault in faults]
    singles = {0: {0}}
    for syndrome, flips in masks:
        singles.setdefault(syndrome, set()).add(flips)
    flipping = [mask for mask in masks if mask[1] & 1]
    for (one, first), (two, second) in itertools.product(flipping, [(0, 0), *masks]):
        assert singles.get(one ^ two, {first ^ second}) == {first ^ second}


@pytest.mark.parametrize(
    ("task", "distance", "expected"),
    [
        ("surface_code:rotated_memory_z", 3, 3),
        ("surface_code:rotated_memory_x", 5, 5),
        ("color_code:memory_xyz", 5, 3),
    ],
)
def test_stims_own_circuits(task, distance, expected):
    circuit = stim.Circuit.generated(task, distance=distance, rounds=3, after_clifford_depolarization=0.001)
    found = qconv.fault_distance(circuit)
    assert found.lower == found.upper == expected
    confirm_witness(circuit, found)


@pytest.mark.parametrize("seed", range(30))
def test_random_circuits_agree_with_brute_force(seed):
    random = np.random.default_rng(seed)
    rows = random.random((12, 9)) < 0.3
    rows[8:] = rows[:4] ^ rows[4:8]
    rows[0, 8] = True
    lines = [f"E(0.1) {' '.join(f'X{q}' for q in np.flatnonzero(row))}" for row in rows if row.any()]
    lines += ["M 0 1 2 3 4 5 6 7 8", *(f"DETECTOR rec[-{q}]" for q in range(3, 10))]
    circuit = stim.Circuit(
        "\n".join([*lines, "OBSERVABLE_INCLUDE(0) rec[-1]", "OBSERVABLE_INCLUDE(1) rec[-2]"])
    )
    sums = (
        (size, rows[list(c)].sum(axis=0) % 2)
        for size in range(1, 13)
        for c in itertools.combinations(range(12), size)
    )
    expected = next((size for size, total in sums if not total[:7].any() and total[7:].any()), None)
    if expected is None:
        with pytest.raises(ValueError, match="no distance"):
            qconv.fault_distance(circuit)
    else:
        found = qconv.fault_distance(circuit)
        assert found.lower == found.upper == expected


def test_a_time_budget_gives_bounds():
    found = qconv.fault_distance(circuit := memory("medium", 9, "flag"), seconds=0)
    assert found.lower < 6 <= found.upper
    confirm_witness(circuit, found)


@pytest.mark.parametrize(
    ("text", "message"), [("M 0", "no observables"), ("M 0\nOBSERVABLE_INCLUDE(0) rec[-1]", "noise")]
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        qconv.fault_distance(stim.Circuit(text))


def test_a_memory_that_only_looks_css_has_whole_observables():
    code = qconv.QuantumConvolutionalCode.from_stabilizers(["YYZ YYI"])
    circuit = qconv.Experiment(code, "memory", frames=1, basis="X").circuit()
    assert qconv.fault_distance(qconv.Noise("circuit", 0.01).apply(circuit)).upper == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [("HERALDED_ERASE(0.1) 0;M 0", "Heralded"), ("H 0;X_ERROR(0.1) 0;M 0", r"\A.*non-deterministic.*\Z")],
)
def test_circuits_without_a_fault_distance(text, message):
    with pytest.raises(ValueError, match=message):
        qconv.fault_distance(stim.Circuit(f"{text};OBSERVABLE_INCLUDE(0) rec[-1]".replace(";", "\n")))
