import numpy as np
import pytest
import qldpc
import stim
from oracles import (
    FIVE,
    SHOR,
    STEANE,
    brute_force_distance,
    code_of,
    is_logical,
    random_code,
    random_unit_code,
)

import qconv

pytestmark = pytest.mark.filterwarnings("ignore:On a ring")


def witness_of(found):
    return stim.PauliString(found.witness.replace(" ", ""))


@pytest.mark.parametrize(
    ("name", "distance"),
    [("small", 4), ("printed-order", 8), ("light", 6), ("medium", 8), ("large", 12), ("rate-3-4", 6)],
)
def test_reference_distances(name, distance):
    code = qconv.load_code(name)
    found = code.distance()
    assert (
        found.lower == found.upper == found.x.lower == found.z.upper == witness_of(found).weight == distance
    )
    block = code.block(20)
    assert is_logical(block, witness_of(found) * stim.PauliString(block.n))


@pytest.mark.parametrize(
    ("stabilizers", "distance", "count"),
    [(SHOR, 3, 30), (STEANE, 3, 14), (FIVE, 3, 30), (["XXXX", "ZZZZ"], 2, 12)],
)
def test_known_block_codes(stabilizers, distance, count):
    found = code_of(stabilizers).distance(count=True)
    assert (found.lower, found.upper, found.count) == (distance, distance, count)


def test_x_and_z_apart():
    found = code_of(["ZZIII", "IZZII", "IIZZI", "IIIZZ"]).distance()
    assert (found.upper, found.x.upper, found.z.upper, found.x.witness) == (1, 5, 1, "XXXXX")


@pytest.mark.parametrize(("name", "frames", "n", "k"), [("fgg-binary-2", 5, 15, 5), ("fgg-gf4-1", 3, 9, 3)])
def test_published_tail_biting_codes(name, frames, n, k):
    block = qconv.load_code(name).block(frames)
    assert (block.n, block.k, block.distance().lower, brute_force_distance(block)) == (n, k, 3, 3)


def test_rings_of_medium_are_not_monotone():
    medium = qconv.load_code("medium")
    assert [medium.block(frames).distance().lower for frames in range(7, 13)] == [6, 4, 8, 8, 8, 6]


@pytest.mark.parametrize("seed", range(24))
def test_random_codes_agree_with_brute_force(seed):
    code = random_code(seed)
    for block in (code.block(1), code.block(3), code.block(1, boundary="terminated")):
        found = block.distance()
        assert found.lower == found.upper == brute_force_distance(block)
        assert is_logical(block, witness_of(found))
    # No operator lighter than the distance can wind round a ring this long.
    endless = code.distance()
    assert endless.lower == code.block(endless.upper * code.memory + 1).distance().upper


@pytest.mark.parametrize("seed", range(10))
def test_random_codes_agree_with_qldpc(seed):
    block = (random_unit_code(seed) if seed < 5 else random_code(seed, n=5, css=True)).block(3)
    theirs = qldpc.codes.CSSCode(block.x_checks.astype(int), block.z_checks.astype(int))
    assert not theirs.is_subsystem_code
    found = block.distance()
    assert (found.x.lower, found.z.lower) == tuple(
        theirs.get_distance_exact(p) for p in qldpc.objects.PAULIS_XZ
    )


@pytest.mark.parametrize("n", [63, 64, 65, 128, 129])
def test_the_lightest_logical_on_the_last_qubits(n):
    """A repetition code, and a shorter one at the end."""
    z = np.eye(n, dtype=int)[:-1] + np.eye(n, k=1, dtype=int)[:-1]
    code = qconv.QuantumConvolutionalCode.css(np.zeros((1, 0, n)), np.delete(z, n - 4, axis=0)[None])
    assert code.block(1).distance(basis="X").witness == "I" * (n - 3) + "XXX"
