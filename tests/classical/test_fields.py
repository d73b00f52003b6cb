import galois
import numpy as np
import pytest
from classical import plain

from qconv.algebra import linear
from qconv.classical import ConvolutionalCode, Field, UnitScheme

FIELDS = [Field.of(q) for q in (2, 3, 4, 7, 8, 9, 16, 25, 27, 227, 256)]
FIELDS += [Field.of(9, modulus=10), Field.of(16, modulus=31)]  # x is not primitive in these.


@pytest.mark.parametrize("field", FIELDS, ids=repr)
def test_arithmetic_agrees_with_schoolbook_tables(field):
    add, times = plain.tables(field)
    a, b = np.indices(add.shape)
    assert np.array_equal(field.add(a, b), add)
    assert np.array_equal(field.multiply(a, b), times)
    assert np.array_equal(field.subtract(add, b), a)
    assert np.array_equal(field.divide(times, b)[:, 1:], a[:, 1:])
    assert np.array_equal(field.power(a[:, 0], 3), times[times.diagonal(), a[:, 0]])


@pytest.mark.parametrize("field", FIELDS, ids=repr)
def test_linear_algebra(field):
    rng = np.random.default_rng(1)
    for inner in range(1, 7):
        left, right = field.random((6, inner), rng), field.random((inner, 8), rng)
        matrix = linear.matmul(left, right, field)
        assert np.array_equal(matrix, plain.matmul(left, right, field))
        kernel = linear.null_space(matrix, field)
        assert not plain.matmul(matrix, kernel.T, field).any()
        assert linear.rank(kernel, field) == len(kernel) == 8 - linear.rank(matrix, field) >= 8 - inner


@pytest.mark.parametrize(
    ("p", "m"), [(2, 2), (2, 6), (2, 8), (2, 12), (2, 20), (3, 2), (3, 6), (5, 6), (7, 4)]
)
def test_the_default_modulus_is_that_of_galois(p, m):
    degrees, coefficients = galois._databases.ConwayPolyDatabase().fetch(p, m)
    assert Field.of(p**m).modulus == sum(c * p**d for d, c in zip(degrees, coefficients, strict=True))


def test_galois_arrays_go_in_and_come_out():
    gf = galois.GF(16, irreducible_poly=31)
    code = ConvolutionalCode(gf([[[1, 2, 3]], [[9, 0, 14]]]))
    assert code.field == Field.of(16, modulus=31)
    assert type(code.generator) is type(code.control_matrix) is type(code.right_inverse) is gf
    assert np.array_equal(code.encode(gf([[7]])), gf(7) * code.generator[:, 0])
    with pytest.raises(ValueError, match="Use one field throughout"):
        UnitScheme(gf.Identity(2), field=16)


@pytest.mark.parametrize(
    ("order", "modulus", "cause"),
    [
        (6, None, "no field of order 6"),
        (1, None, "no field of order 1"),
        (2**21, None, "at most 2\\^20"),
        (4, 5, "no monic irreducible"),
        (9, 3, "no monic irreducible"),
        ("7", None, "given by its order"),
    ],
)
def test_refusals(order, modulus, cause):
    with pytest.raises(ValueError, match=cause):
        Field.of(order, modulus=modulus)
