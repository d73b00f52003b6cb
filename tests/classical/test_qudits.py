import itertools

import numpy as np
import pytest
import stim
from classical import plain

import qconv
from grouprings import GroupRing
from qconv import QuditCode, qubit_code_from_unit, qudit_code_from_unit
from qconv.classical import UnitScheme, dual_containing_code, paper_code


def commute(x, z, field):
    return not plain.product(x, z[::-1].transpose(0, 2, 1), field).any()


@pytest.mark.parametrize(
    ("q", "n", "blocks"), [(2, 8, 4), (2, 6, 6), (3, 6, 3), (3, 4, 4), (4, 6, 3), (4, 4, 2)]
)
def test_any_unit_gives_a_css_code(q, n, blocks):
    rng = np.random.default_rng(0)
    for _ in range(5):
        code = qudit_code_from_unit(unit := plain.random_unit(n, q, rng), blocks=blocks)
        assert commute(code.x_checks, code.z_checks, code.field)
        assert (code.n, code.k, code.memory) == (n, n * (blocks - 2) // blocks, blocks - 1)
        assert qudit_code_from_unit(unit, blocks=blocks, keep=1).k == n - 2


@pytest.mark.parametrize(("group", "p"), [("C3", 3), ("C6", 3), ("C10", 5), ("C7", 7)])
def test_dual_containing_codes_give_qudit_codes(group, p):
    element = GroupRing(group, field=p)("-a")
    code = QuditCode.from_dual_containing(dual_containing_code(element, blocks=p))
    assert code == qudit_code_from_unit(element, blocks=p)
    assert code.k == code.n * (p - 2) // p
    x, z = np.split(code.stabilizer_matrix, 2, axis=2)
    assert commute(np.concatenate([x, z], axis=2), np.concatenate([z, -x % p], axis=2), code.field)
    with pytest.raises(ValueError, match="stim has only qubits"):
        code.to_qubits()


@pytest.mark.parametrize("seed", range(8))
def test_the_distance_brackets_the_lightest_logical(seed):
    code = qudit_code_from_unit(plain.random_unit(3, 3, np.random.default_rng(seed)), blocks=3)
    operators = np.array(list(itertools.product(range(3), repeat=9))).reshape(-1, 3, 3)[1:]
    weights = []
    for own, other in (code.x_checks, code.z_checks), (code.z_checks, code.x_checks):
        clashes = plain.product(operators.transpose(1, 0, 2), other[::-1].transpose(0, 2, 1), code.field)
        stabilizers = qconv.ConvolutionalCode(own, field=3)
        allowed = operators[~clashes.any(axis=(0, 2))]
        weights += [np.count_nonzero(word) for word in allowed if not plain.is_word(stabilizers, word)]
    found = code.distance()
    assert found.lower <= min(weights) <= found.upper == np.count_nonzero(found.witness)
    x, z = np.split(found.witness[:, None], 2, axis=2)
    assert commute(x, code.z_checks, code.field)
    assert commute(z, code.x_checks, code.field)


def test_a_light_stabilizer_is_no_logical():
    z = np.kron(np.eye(3, dtype=int), [[1, 2, 0], [0, 1, 2]])
    x = np.kron([[1, 2, 0], [0, 1, 2]], [1, 1, 1])
    found = QuditCode([x], [z], field=3).distance()  # Shor's code on qutrits, whose distance is 3.
    assert found.lower <= 3 == found.upper


@pytest.mark.parametrize(
    ("unit", "blocks", "m"),
    [
        (plain.random_unit(8, 2, np.random.default_rng(3)), 4, 1),
        (UnitScheme.fourier(3, field=4), 3, 2),
        (UnitScheme.fourier(7, field=8), 7, 3),
        (UnitScheme.fourier(5, field=qconv.classical.Field.of(16, modulus=31)), 5, 4),
    ],
    ids=["GF(2)", "GF(4)", "GF(8)", "GF(16)"],
)
def test_qubit_images_are_ordinary_codes(unit, blocks, m, tmp_path):
    qudits, qubits = qudit_code_from_unit(unit, blocks=blocks), qubit_code_from_unit(unit, blocks=blocks)
    assert (qubits.n, qubits.k) == (m * qudits.n, m * qudits.k)
    x, z = np.split(qubits.checks, 2, axis=2)
    assert commute(x, z, qconv.classical.Field.of(2))
    assert qubits.distance(seconds=0).upper >= qudits.distance().lower
    qconv.save_code(qubits, tmp_path / "code.json")
    assert qconv.load_code(tmp_path / "code.json") == qubits


def test_a_qubit_image_of_distance_4_corrects_any_one_error():
    block = qubit_code_from_unit(UnitScheme.fourier(3, field=4), blocks=3).block(6)
    decoder = qconv.BlockDecoder(block, p=0.001)
    for qubit, pauli in itertools.product(range(6), "XYZ"):
        error = stim.PauliString(block.n)
        error[qubit] = pauli
        assert decoder.decode(decoder.syndrome(error)) == error


def test_an_orthogonal_element_gives_the_code_of_the_main_builder():
    element = GroupRing("D8")("b + ba + ba^2")
    assert np.array_equal(
        qubit_code_from_unit(element, blocks=4).checks, qconv.quantum_code(element, blocks=4).checks
    )


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: QuditCode([[[1, 1]]], [[[1, 1]]], field=3), "do not commute"),
        (lambda: QuditCode.from_dual_containing(paper_code("gf7-3-2-2")), "does not contain its dual"),
        (lambda: qudit_code_from_unit(GroupRing("C6")("a"), blocks=3), "must be even"),
        (lambda: qudit_code_from_unit(UnitScheme.fourier(6), blocks=4), "Take one of 2, 3, 6"),
        (lambda: qudit_code_from_unit(UnitScheme.fourier(6), blocks=3, keep=3), "keep must be from 1 to 2"),
        (lambda: qubit_code_from_unit(UnitScheme.fourier(6), blocks=3), "stim has only qubits"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
