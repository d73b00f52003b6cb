"""Decoding some detectors of a model, for many shots, and committing some of the faults found."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..algebra import gf2
from ..algebra.gf2 import Bits, Indices, Words, mask_of
from ..algebra.jit import inline, kernel, lowest_bit, popcount
from ..circuits.error_model import ErrorModel
from .adapters import BpOsdDecoder
from .beam import WORK, Scratch, search
from .heralds import ALWAYS_FREE, NEVER_FREE
from .interface import FAILED, FALLBACK
from .problem import Problem, costs_of, make_problem

# The search returns to Python after about this many branches, so that Ctrl-C is heard.
_WORK_A_PAUSE = 1 << 25
# A lit detector is reckoned at this many times its share of a fault's cost.
_SLOPE = 1.5
_PENDING, _ERASED = 1, 2


class Effects(NamedTuple):
    """What each fault of the whole model flips, as two sparse matrices."""

    detector_starts: Indices
    detectors: Indices
    observable_starts: Indices
    observables: Indices


def effects_of(model: ErrorModel) -> Effects:
    arrays = (array for m in (model.detectors, model.observables) for array in (m.indptr, m.indices))
    return Effects(*(array.astype(np.int64) for array in arrays))


class Shape:
    """Faults as a window sees them. Windows that look alike share one, with its tables.

    Faults that flip the same detectors of the window become one column, that of the likeliest.
    """

    def __init__(
        self, planes: Words, probabilities: NDArray[np.float64], freed_by: Indices, sizes: Indices
    ) -> None:
        """``sizes`` are the numbers of detectors that the faults flip, inside the window or not."""
        heralded = freed_by >= 0
        order = np.lexsort((-probabilities, heralded))
        _, likeliest, column_of = np.unique(planes.T[order], axis=0, return_index=True, return_inverse=True)
        self.faults = order[likeliest]
        summed = np.bincount(column_of.ravel(), (probabilities * ~heralded)[order])
        self.probabilities = np.minimum(0.5, np.maximum(summed, probabilities[self.faults]))
        self.planes = np.ascontiguousarray(planes[:, self.faults])
        self.free_faults = np.flatnonzero(freed_by != NEVER_FREE)
        self.free_planes = np.ascontiguousarray(planes[:, self.free_faults])
        weights = np.where(freed_by == NEVER_FREE, probabilities, 1e-300)
        self.slope = max(1, int(_SLOPE * (weights @ costs_of(probabilities)) / (weights @ sizes)))
        self.tabulates_pairs = False

    @cached_property
    def problem(self) -> Problem:
        return make_problem(self.planes, costs_of(self.probabilities), self.tabulates_pairs, self.slope)

    def fallback(self, syndrome: Words, free: NDArray[np.bool_]) -> Indices | None:
        """Columns and then free faults that BP+OSD finds, if they explain the syndrome."""
        matrix, find_faults = self._fallback
        bits = gf2.unpack(syndrome, matrix.shape[1])
        found = find_faults(bits, np.concatenate([self.probabilities, np.where(free, 0.499, 1e-30)]))
        return np.flatnonzero(found) if np.array_equal(found @ matrix & 1, bits) else None

    @cached_property
    def _fallback(self) -> tuple[sparse.csr_array, Callable[[Bits, NDArray[np.float64]], Bits]]:
        columns = np.hstack([self.planes, self.free_planes]).T
        matrix = sparse.csr_array(gf2.unpack(columns, 64 * len(self.planes)))
        return matrix, BpOsdDecoder()._fault_finder(matrix)


class Window(NamedTuple):
    """Where a shape lies in the model."""

    detectors: Indices
    commits: Indices  # for each column and then each free fault, the model's fault, or -1 to leave it open
    heralds: Indices  # of the free faults


def place(shape: Shape, detectors: Indices, commits: Indices, freed_by: Indices) -> Window:
    """``commits`` and ``freed_by`` are in the order of the faults that the shape was made from."""
    chosen = np.concatenate([shape.faults, shape.free_faults])
    return Window(detectors.astype(np.int64), commits[chosen], freed_by[shape.free_faults])


@kernel
def cut_out(effects: Effects, faults: Indices, detectors: Indices, places: Indices) -> Words:
    """The faults' columns on some detectors. ``places`` is working memory: -1 for every detector."""
    planes = np.zeros(((len(detectors) + 63) // 64, len(faults)), dtype=np.uint64)
    for at, detector in enumerate(detectors):
        places[detector] = at
    for column, fault in enumerate(faults):
        for entry in range(effects.detector_starts[fault], effects.detector_starts[fault + 1]):
            at = places[effects.detectors[entry]]
            if at >= 0:
                planes[at >> 6, column] |= mask_of(at)
    for detector in detectors:
        places[detector] = -1
    return planes


class Shots(NamedTuple):
    """A batch in the course of decoding. Committed faults are taken out of ``events``."""

    events: Bits
    flips: Bits
    outcomes: Bits


def decode_window(
    shape: Shape, window: Window, effects: Effects, scratch: Scratch, width: int, shots: Shots
) -> None:
    syndromes, states = _gather(shots.events, window)
    for kind, solve in ((_PENDING, _search_shots), (_ERASED, _search_erased_shots)):
        left = np.flatnonzero(states == kind)
        while len(left):
            left = left[solve(shape, window, effects, scratch, width, shots, syndromes, states, left) :]
    for shot in np.flatnonzero(states):
        columns = shape.fallback(syndromes[shot], _free_now(shots.events[shot], window.heralds))
        shots.outcomes[shot] = max(shots.outcomes[shot], FAILED if columns is None else FALLBACK)
        if columns is not None:
            _commit(columns, len(columns), window.commits, effects, shots, shot)


def _search_shots(shape: Shape, *arguments: object) -> int:
    return _search_plain(shape.problem, *arguments)


def _search_erased_shots(shape: Shape, *arguments: object) -> int:
    return _search_erased(shape.problem, shape.free_planes, *arguments)


@inline
def _is_free(events: Bits, herald: int) -> bool:
    return herald == ALWAYS_FREE or (events[herald >> 3] >> (herald & 7)) & 1 == 1


@kernel
def _free_now(events: Bits, heralds: Indices) -> NDArray[np.bool_]:
    free = np.empty(len(heralds), dtype=np.bool_)
    for i in range(len(heralds)):
        free[i] = _is_free(events, heralds[i])
    return free


@kernel
def _gather(events: Bits, window: Window) -> tuple[Words, Bits]:
    """Each shot's syndrome in the window, and whether it has any to explain."""
    detectors = window.detectors
    syndromes = np.zeros((len(events), (len(detectors) + 63) // 64), dtype=np.uint64)
    states = np.zeros(len(events), dtype=np.uint8)
    for shot in range(len(events)):
        row = events[shot]
        for w in range(syndromes.shape[1]):
            word = np.uint64(0)
            for at in range(64 * w, min(64 * w + 64, len(detectors))):
                bit = (row[np.uint64(detectors[at] >> 3)] >> (detectors[at] & 7)) & 1
                word |= np.uint64(bit) << np.uint64(at & 63)
            syndromes[shot, w] = word
            states[shot] |= _PENDING if word else 0
        for i in range(len(window.heralds) if states[shot] else 0):
            if _is_free(row, window.heralds[i]):
                states[shot] = _ERASED
                break
    return syndromes, states


@kernel
def _commit(
    columns: Indices, count: int, commits: Indices, effects: Effects, shots: Shots, shot: int
) -> None:
    for i in range(count):
        fault = commits[columns[i]]
        if fault >= 0:
            for entry in range(effects.detector_starts[fault], effects.detector_starts[fault + 1]):
                shots.events[shot, effects.detectors[entry] >> 3] ^= 1 << (effects.detectors[entry] & 7)
            for entry in range(effects.observable_starts[fault], effects.observable_starts[fault + 1]):
                shots.flips[shot, effects.observables[entry] >> 3] ^= 1 << (effects.observables[entry] & 7)


@kernel
def _search_plain(
    problem: Problem,
    window: Window,
    effects: Effects,
    scratch: Scratch,
    width: int,
    shots: Shots,
    syndromes: Words,
    states: Bits,
    chosen: Indices,
) -> int:
    """Clear the state of each chosen shot that the search explains. Returns how many it got through."""
    scratch.tally[WORK] = 0
    for done, shot in enumerate(chosen):
        if scratch.tally[WORK] > _WORK_A_PAUSE:
            return done
        count = search(problem, scratch, syndromes[shot], width)
        if count:
            _commit(scratch.solution, count, window.commits, effects, shots, shot)
            states[shot] = 0
    return len(chosen)


@kernel
def _search_erased(
    problem: Problem,
    free_planes: Words,
    window: Window,
    effects: Effects,
    scratch: Scratch,
    width: int,
    shots: Shots,
    syndromes: Words,
    states: Bits,
    chosen: Indices,
) -> int:
    """The same for shots with erasures: the search runs modulo the free faults, which make up the rest."""
    words, columns = problem.planes.shape
    scratch.tally[WORK] = 0
    for done, shot in enumerate(chosen):
        if scratch.tally[WORK] > _WORK_A_PAUSE:
            return done
        free = np.flatnonzero(_free_now(shots.events[shot], window.heralds))
        scratch.tally[WORK] += columns * (len(free) + 64)
        planes = np.empty((words, len(free) + columns + 1), dtype=np.uint64)
        for w in range(words):
            for i in range(len(free)):
                planes[w, i] = free_planes[w, free[i]]
            for column in range(columns):
                planes[w, len(free) + column] = problem.planes[w, column]
            planes[w, -1] = syndromes[shot, w]
        pivots = gf2.eliminate(planes, np.arange(len(free)), 64 * words)
        quotient, rest, lit = np.empty((words, columns), dtype=np.uint64), np.empty(words, dtype=np.uint64), 0
        for w in range(words):
            kept = np.uint64(0)
            for bit in range(64):
                kept |= mask_of(bit) if pivots[64 * w + bit] < 0 else np.uint64(0)
            for column in range(columns):
                quotient[w, column] = planes[w, len(free) + column] & kept
            rest[w] = planes[w, -1] & kept
            lit += popcount(rest[w])
        count = 0
        if lit:
            count = search(
                make_problem(quotient, problem.costs, np.bool_(0), problem.slope), scratch, rest, width
            )
            if not count:
                continue
        _commit(scratch.solution, count, window.commits, effects, shots, shot)
        used = 0
        for w in range(words):
            left = planes[w, -1]
            for i in range(count):
                left ^= planes[w, len(free) + scratch.solution[i]]
            while left:
                pivots[used] = columns + free[pivots[64 * w + lowest_bit(left)]]
                used, left = used + 1, left & (left - np.uint64(1))
        _commit(pivots, used, window.commits, effects, shots, shot)
        states[shot] = 0
    return len(chosen)
