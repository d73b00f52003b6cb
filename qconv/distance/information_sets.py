"""Light words from random information sets (Lee and Brickell). These are upper bounds and nothing more."""

import numpy as np

from ..algebra import gf2
from ..algebra.gf2 import Bits, Indices, Words, mask_of, pivot
from ..algebra.jit import inline, kernel, popcount, random_below

# A step tries pairs of columns until it has touched about this many words.
_WORDS_A_STEP = 1 << 17


@inline
def _is_logical(planes: Words, check_words: int, first: int, second: int) -> bool:
    if check_words == len(planes):
        return True
    for w in range(check_words, len(planes)):
        if planes[w, first] ^ (planes[w, second] if second >= 0 else np.uint64(0)):
            return True
    return False


@kernel
def _write_word(planes: Words, pivots: Indices, first: int, second: int, word: Bits) -> None:
    for column in range(len(word)):
        word[column] = (column == first) | (column == second)
    for row in range(len(pivots)):
        bits = planes[row >> 6, first] ^ (planes[row >> 6, second] if second >= 0 else np.uint64(0))
        if bits & mask_of(row):
            word[pivots[row]] = 1


@kernel
def swap_pivots(planes: Words, pivots: Indices, free: Indices, random: Words) -> None:
    for _ in range(min(len(pivots), 8 + len(pivots) // 2, 256)):
        slot, row = random_below(random, len(free)), random_below(random, len(pivots))
        for _ in range(len(pivots)):
            if planes[row >> 6, free[slot]] & mask_of(row):
                pivot(planes, free[slot], row)
                pivots[row], free[slot] = free[slot], pivots[row]
                break
            row = row + 1 if row + 1 < len(pivots) else 0


@kernel
def walk(
    planes: Words, pivots: Indices, check_words: int, steps: int, enough: int, random: Words, word: Bits
) -> int:
    """Replace ``word`` by lighter ones, until it weighs ``enough`` or less. Returns its weight.

    ``planes`` holds the reduced checks in its first ``check_words`` words, and the logicals, if any, in the
    rest. An all-zero ``word`` stands for none yet, and weighs more than any.
    """
    size = planes.shape[1]
    is_pivot = np.zeros(size, dtype=np.uint8)
    for column in pivots:
        if column >= 0:
            is_pivot[column] = 1
    free = np.empty(size, dtype=np.int64)
    count, best = 0, 0
    for column in range(size):
        best += word[column]
        if not is_pivot[column]:
            free[count] = column
            count += 1
    best = best if best else size + 1
    free = free[:count]
    gathered = np.empty((check_words, count), dtype=np.uint64)
    weights = np.empty(count, dtype=np.int64)
    for _ in range(steps if count else 0):
        swap_pivots(planes, pivots, free, random)
        for w in range(check_words):
            for slot in range(count):
                gathered[w, slot] = planes[w, free[slot]]
        # Slot -1 is no partner: it gives the words with a single free column.
        work, other = 0, -1
        while other < count and work < _WORDS_A_STEP:
            reach = count if other < 0 else other
            work += reach * check_words
            for slot in range(reach):
                weights[slot] = 1 if other < 0 else 2
            for w in range(check_words):
                partner, plane = gathered[w, other] if other >= 0 else np.uint64(0), gathered[w]
                for slot in range(reach):
                    weights[slot] += popcount(plane[slot] ^ partner)
            least = best
            for slot in range(reach):
                least = min(least, weights[slot])
            second = free[other] if other >= 0 else -1
            for slot in range(reach if least < best else 0):
                if weights[slot] < best and _is_logical(planes, check_words, free[slot], second):
                    best = weights[slot]
                    _write_word(planes, pivots, free[slot], second, word)
            if best <= enough:
                return best
            other = other + 1 if other >= 0 else max(1, count - _WORDS_A_STEP // (count * check_words) - 1)
    return best


class InformationSetWalk:
    """The lightest word seen so far with ``checks @ word = 0`` and, if given, ``logicals @ word != 0``."""

    def __init__(self, checks: Bits, logicals: Bits | None, seed: int) -> None:
        planes = gf2.to_planes(checks)
        self._check_words = len(planes)
        self._planes = planes if logicals is None else np.vstack([planes, gf2.to_planes(logicals)])
        generator = np.random.default_rng(seed)
        self._pivots = gf2.eliminate(self._planes, generator.permutation(checks.shape[1]), len(checks))
        self._random = generator.integers(1 << 63, size=1, dtype=np.uint64)
        self.word = np.zeros(checks.shape[1], dtype=np.uint8)

    def run(self, steps: int, enough: int) -> None:
        walk(self._planes, self._pivots, self._check_words, steps, enough, self._random, self.word)
