import pickle

import numpy as np
import pytest
import qldpc
from oracles import CASES, SHOR, anticommuting, code_for, code_of, placed, rank

import qconv
from grouprings import GroupRing

pytestmark = pytest.mark.filterwarnings("ignore:On a ring")

# n, k and check weight a frame.
REFERENCE = {
    "small": (8, 4, 12),
    "printed-order": (16, 8, 28),
    "light": (16, 8, 12),
    "medium": (16, 8, 20),
    "large": (32, 16, 28),
    "rate-3-4": (16, 12, 88),
}


@pytest.mark.parametrize("name", REFERENCE)
def test_qldpc_agrees_on_the_reference_codes(name):
    code = qconv.load_code(name)
    assert (code.n, code.k, code.check_weight) == REFERENCE[name]
    block = code.block(10)
    theirs = qldpc.codes.CSSCode(block.x_checks.astype(int), block.z_checks.astype(int))
    assert not theirs.is_subsystem_code
    assert (block.n, block.k) == (theirs.num_qubits, theirs.dimension) == (10 * code.n, 10 * code.k)


def test_checks_are_the_reordered_row_blocks_of_the_unit():
    element, rows = GroupRing("D8")("b + ba + ba^2"), [5, 4, 6, 2, 7, 1, 0, 3]
    code = qconv.quantum_code(element, blocks=4, rows=rows)
    blocks = np.asarray(element.matrix())[rows].reshape(4, 2, 8)
    assert np.array_equal(code.x_checks, blocks)
    assert np.array_equal(code.z_checks, blocks)
    # The check of row 1 that starts in the last of 5 frames acts by A_2 on frame 1.
    assert np.array_equal(code.block(5).x_checks[4 * 2 + 1, 8:16], blocks[2, 1])


@pytest.mark.parametrize("boundary", ["tail-biting", "terminated"])
@pytest.mark.parametrize("case", CASES)
def test_logicals_of_blocks_are_paired(case, boundary):
    for frames in (1, 2, 7):
        block = code_for(case).block(frames, boundary=boundary)
        x, z = block.logical_x, block.logical_z
        assert block.k == block.n - rank(block.checks) == len(x)
        assert not anticommuting(block.checks, np.vstack([block.checks, x, z])).any()
        assert np.array_equal(anticommuting(np.vstack([x, z]), np.vstack([z, x])), np.eye(2 * block.k))
        if block.is_css:
            assert not x[:, block.n :].any()
            assert not z[:, : block.n].any()


@pytest.mark.parametrize("case", CASES)
def test_logicals_of_the_endless_code_are_finite_and_paired(case):
    code = code_for(case)
    span = len(code.logical_x) + code.memory
    frames = 3 * span + 1

    def operators(taps, start):
        return [placed(row, start, frames) for row in taps.transpose(1, 0, 2)]

    xs, zs = operators(code.logical_x, span), operators(code.logical_z, span)
    assert len(xs) == code.k
    for start in range(2 * span + 1):
        assert all(a.commutes(b) for a in xs + zs for b in operators(code.checks, start))
        others = operators(code.logical_z, start) + operators(code.logical_x, start)
        clashes = np.array([[not a.commutes(b) for b in others] for a in xs + zs]).reshape(
            2 * code.k, 2 * code.k
        )
        assert np.array_equal(clashes, np.eye(2 * code.k) * (start == span))


def test_a_self_dual_code_is_a_state_until_checks_are_dropped():
    element = GroupRing("C8")("1 + a^2 + a^6")
    state = qconv.quantum_code(element, blocks=2)
    assert state.k == state.block(5).k == 0
    assert "no logical qubits" in str(state.distance())
    assert [qconv.quantum_code(element, blocks=2, keep=keep).k for keep in (1, 3)] == [6, 2]


def test_zero_and_dependent_checks_are_accepted():
    code = code_of([*SHOR, "IIIIIIIII", "ZIZIIIIII"])
    assert (code.k, code.block(1).k, code.distance().upper) == (1, 1, 3)
    endless = code_of(["XXX XZY", "ZZZ ZYX", "YYY YXZ", "III"])
    assert (endless.k, endless.block(4, boundary="terminated").k, endless.distance().upper) == (1, 4, 3)


def test_codes_are_immutable_values_that_pickle():
    code = qconv.load_code("small")
    for subject in (code, code.block(6), code.block(6, boundary="terminated")):
        copy = pickle.loads(pickle.dumps(subject))
        assert copy == subject
        assert hash(copy) == hash(subject)
        with pytest.raises(AttributeError, match="cannot be changed"):
            copy.checks = None
        with pytest.raises(ValueError, match="read-only"):
            copy.checks[0] = 0
    assert eval(repr(code)) == code


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: code_of(["XX II", "II ZI"]), "Generators 1 and 0 .* shifted by 1 frame"),
        (lambda: code_of(["X Z"]), "Generators 0 and 0 .* shifted by 1 frame"),
        (lambda: code_of(["XXX", "ZZ"]), "2 qubits a frame"),
        (lambda: code_of(SHOR).block(0), "frames must be"),
        (lambda: code_of(SHOR).block(10**9), "limit is 8,192"),
        (lambda: code_of(SHOR).block(2, boundary="open"), "Unknown boundary"),
        (lambda: code_of(SHOR).block(2, guard=1), "ring has no guard"),
        (lambda: code_of(["XXX XZY"]).x_checks, "not CSS"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ValueError, match=message):
        make()
