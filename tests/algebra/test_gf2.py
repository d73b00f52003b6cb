import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import rank

from qconv.algebra import gf2
from qconv.algebra.band import ring_matrix

sizes = st.sampled_from([0, 1, 2, 7, 63, 64, 65, 128, 129])


@settings(max_examples=60, deadline=None, derandomize=True)
@given(sizes, sizes, st.sampled_from([0.02, 0.5]), st.integers(0, 1000))
def test_elimination_agrees_with_a_plain_one(rows, columns, density, seed):
    matrix = (np.random.default_rng(seed).random((rows, columns)) < density).astype(np.uint8)
    reduced, pivots = gf2.row_reduce(matrix)
    assert len(pivots) == rank(matrix) == rank([*matrix, *reduced])
    assert np.array_equal(reduced[:, pivots], np.eye(len(pivots)))
    null = gf2.null_space(matrix)
    assert rank(null) == columns - len(pivots)
    assert not (matrix.astype(int) @ null.T % 2).any()
    assert np.array_equal(gf2.unpack(gf2.pack(matrix), columns), matrix)


def test_inverse():
    matrix = np.triu(np.random.default_rng(0).integers(2, size=(70, 70)), 1) + np.eye(70, dtype=int)
    matrix = matrix[::-1].astype(np.uint8)
    assert np.array_equal(matrix.astype(int) @ gf2.inverse(matrix) % 2, np.eye(70))
    with pytest.raises(ValueError, match="rank is 1 of 2"):
        gf2.inverse(np.ones((2, 2), dtype=np.uint8))


def test_wrapped_entries_add():
    one_plus_z_squared = np.array([[[1]], [[0]], [[1]]])
    assert not ring_matrix(one_plus_z_squared, 2).any()
    assert ring_matrix(one_plus_z_squared, 3).tolist() == [[1, 0, 1], [1, 1, 0], [0, 1, 1]]
