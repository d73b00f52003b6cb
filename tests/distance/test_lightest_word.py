import komm
import numpy as np
import pytest
from oracles import all_vectors

import qconv
from qconv.algebra.band import ring_matrix
from qconv.distance import meeting
from qconv.distance.proof import lightest_word


def brute_force(checks, logicals):
    words = all_vectors(checks.shape[1])[1:]
    words = words[~(words @ checks.T % 2).any(axis=1)]
    if logicals is not None:
        words = words[(words @ logicals.T % 2).any(axis=1)]
    weights = words.sum(axis=1)
    return (weights.min(), np.count_nonzero(weights == weights.min())) if len(words) else None


@pytest.mark.parametrize("seed", range(40))
def test_blocks_agree_with_brute_force(seed):
    random = np.random.default_rng(seed)
    checks = random.integers(2, size=(random.integers(1, 13), 14), dtype=np.uint8)
    logicals = random.integers(2, size=(2, 14), dtype=np.uint8) if seed % 2 else None
    options = {"logicals": None if logicals is None else logicals[None], "count": True}
    if (expected := brute_force(checks, logicals)) is None:
        with pytest.raises(ValueError, match="no word"):
            lightest_word(checks[None], **options)
        return
    found = lightest_word(checks[None], **options)
    assert (found.lower, found.count) == expected
    assert found.witness.sum() == found.upper == found.lower
    assert not (checks @ found.witness[0] % 2).any()


@pytest.mark.parametrize("seed", range(25))
def test_rings_agree_with_brute_force(seed):
    random = np.random.default_rng(seed)
    n, frames = [(2, 7), (3, 5), (4, 4), (2, 8), (5, 3)][seed % 5]
    checks = ring_matrix(random.integers(2, size=(4, n - 1, n)), frames)
    found = lightest_word(checks[None], period=n, count=True)
    assert (found.lower, found.count) == brute_force(checks, None)


def test_a_table_too_small_for_all_halves_gives_the_same(monkeypatch):
    expected = qconv.load_code("medium").distance(count=True)
    monkeypatch.setattr(meeting, "_TABLE_SIZE", 2000)
    found = qconv.load_code("medium").distance(count=True)
    assert (found.lower, found.upper, found.count) == (8, 8, expected.count)


@pytest.mark.parametrize("seed", range(15))
def test_free_distance_agrees_with_komm(seed):
    random = np.random.default_rng(seed)
    k, n, length = [(1, 2, 6), (1, 3, 4), (2, 3, 3)][seed % 3]
    for _ in range(50):
        taps = random.integers(2, size=(length, k, n))
        try:
            code = qconv.ConvolutionalCode(taps, field=2)
        except ValueError:
            continue
        if not code.is_catastrophic:
            break
    polynomials = (taps << np.arange(length)[:, None, None]).sum(axis=0)
    found = code.free_distance()
    assert found.lower == found.upper == komm.ConvolutionalCode(polynomials.tolist()).free_distance()


def test_without_time_the_answer_is_bounds():
    found = qconv.load_code("large").distance(seconds=0)
    assert found.lower < 12 <= found.upper
    assert not found.exact
    assert str(found) == f"between {found.lower} and {found.upper}"


def test_ctrl_c_keeps_the_bounds():
    def interrupt(lower, upper):
        if lower >= 6:
            raise KeyboardInterrupt

    found = qconv.load_code("large").distance(progress=interrupt)
    assert (found.lower, found.interrupted) == (6, True)
    assert found.upper >= 12
