import contextlib
import itertools

import numpy as np
import pytest
from classical import plain

from qconv.classical import ERASED, BurstDecoder, DecodingFailure, high_rate_code, paper_code


@pytest.mark.parametrize("code", [paper_code("gf7-3-2-2"), *map(high_rate_code, (4, 5, 15))], ids=repr)
def test_lost_frames_that_are_n_apart_are_restored(code):
    decoder, rng = BurstDecoder(code), np.random.default_rng(0)
    message = code.field.random((40, code.k), rng)
    for first in range(code.n):
        received = code.encode(message)
        received[first :: code.n] = ERASED
        assert np.array_equal(decoder.decode(received), message)
        assert np.array_equal(np.concatenate(list(decoder.stream(received[:, None]))), message)


def test_any_two_lost_frames_of_the_rate_one_third_code():
    code, message = paper_code("gf7-3-1-2"), np.arange(1, 7)[:, None]
    for lost in itertools.combinations(range(8), 2):
        received = code.encode(message)
        received[list(lost)] = ERASED
        assert np.array_equal(BurstDecoder(code).decode(received), message)


@pytest.mark.parametrize("name", ["gf2-2-1-2", "gf2-3-2", "gf4-3-2-2", "gf4-3-1-2"])
def test_erasures_are_filled_exactly_when_one_word_fits(name):
    code, rng, outcomes = paper_code(name), np.random.default_rng(0), set()
    messages, words = plain.all_words(code, 3)
    for sent in rng.integers(len(words), size=150):
        lost = rng.random(words[0].shape) < rng.random()
        unique = np.count_nonzero((words[:, ~lost] == words[sent][~lost]).all(axis=1)) == 1
        decoded = None
        with contextlib.suppress(DecodingFailure):
            decoded = BurstDecoder(code).decode(np.where(lost, ERASED, words[sent]))
        if decoded is None:
            # Rows of uneven degree leave room in the tail for words that no message has.
            assert not unique or (name == "gf2-3-2" and lost[3:].any())
        else:
            assert unique
            assert np.array_equal(decoded, messages[sent])
        outcomes.add(unique)
    assert len(outcomes) == 2


def test_an_error_with_several_places_lists_them_all():
    code = paper_code("gf7-3-2-2")
    received, e = code.encode(np.zeros((12, 2), dtype=int)), code.unit.u
    received[6] = e[0]
    (bursts,) = BurstDecoder(code).candidates(received)
    assert {burst.frames: burst.errors.tolist() for burst in bursts} == {
        (6,): [e[0].tolist()],
        (7,): [(-e[1] % 7).tolist()],
        (8,): [e[2].tolist()],
    }
    with pytest.raises(DecodingFailure, match=r"Frame 6 .* frames \[6\] or \[7\] or \[8\]"):
        BurstDecoder(code).decode(received)


@pytest.mark.parametrize(("name", "count"), [("gf7-3-2-2", 1), ("gf11-5-4-4", 1), ("gf11-5-1-4", 2)])
def test_damage_at_unknown_places_is_repaired_or_flagged(name, count):
    code, rng, repaired = paper_code(name), np.random.default_rng(0), 0
    for _ in range(60):
        message = code.field.random((12, code.k), rng)
        received = code.encode(message)
        received[rng.choice(len(received), count, replace=False)] = code.field.random((count, code.n), rng)
        with contextlib.suppress(DecodingFailure):
            assert np.array_equal(BurstDecoder(code, frames=count).decode(received), message)
            repaired += 1
    assert repaired >= 30


@pytest.mark.parametrize("frames", [0, 1, 2])
def test_short_messages(frames):
    code, message = paper_code("gf7-3-1-2"), np.full((frames, 1), 3)
    assert np.array_equal(BurstDecoder(code).decode(code.encode(message)), message)


def test_an_unmarked_error_among_erasures_is_flagged():
    code = paper_code("gf7-3-1-2")
    received = code.encode(np.ones(20, dtype=int))
    received[2], received[12, 0] = ERASED, 6
    with pytest.raises(DecodingFailure, match=r"Frame 12 .* not marked") as failure:
        BurstDecoder(code).decode(received)
    assert failure.value.message.ravel().tolist() == [1] * 10
