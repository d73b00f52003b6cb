"""The trellis of an encoder over GF(q), and the weights of its paths."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..algebra import linear, polymatrix
from ..algebra.fields import Field, Symbols
from ..budget import Budget

MAX_BRANCHES = 1 << 21
MAX_SYMBOLS = 1 << 25
_FAR = 1 << 28

Costs = NDArray[np.int32]


def fits(generator: Symbols, field: Field) -> bool:
    digits, n = int(polymatrix.row_degrees(generator).sum()) + generator.shape[1], generator.shape[2]
    return field.order**digits <= MAX_BRANCHES and field.order ** min(digits, n) * n <= MAX_SYMBOLS


class Trellis:
    """A state holds the last inputs of each row of G(z) as base-q digits, the newest lowest.

    The q^k branches into a state differ in the inputs that have just been forgotten.

    Attributes:
        previous, inputs, labels: Arrays (q^k, states): each branch's start, input, and row of ``words``.
        words: The distinct output frames.
    """

    def __init__(self, generator: Symbols, field: Field) -> None:
        degrees, q = polymatrix.row_degrees(generator).tolist(), field.order
        self.field, self.k = field, len(degrees)
        if not fits(generator, field):
            raise ValueError(
                f"The trellis is too wide: {q}^{sum(degrees)} states with {q}^{self.k} branches each, "
                "past the limit of 2^21 branches and 2^25 symbols. Use an algebraic method or a smaller code."
            )
        state = [(row, delay) for row, degree in enumerate(degrees) for delay in range(degree)]
        digits = state + list(enumerate(degrees))
        shape = (q**self.k, q ** len(state))
        branches = np.arange(shape[0] * shape[1], dtype=np.uint32).reshape(shape)

        def number(places: list[tuple[int, int]]) -> NDArray[np.uint32]:
            parts = (branches // q ** digits.index(place) % q * q**i for i, place in enumerate(places))
            return sum(parts, np.zeros_like(branches))

        self.previous = number([(row, delay + 1) for row, delay in state])
        self.inputs = number([(row, 0) for row in range(self.k)])
        taps = np.array([generator[delay, row] for row, delay in digits])
        basis, pivots = linear.row_reduce(taps, field)
        labels = sum(self._span(taps[:, pivot]) * q**i for i, pivot in enumerate(pivots))
        self.labels = np.reshape(labels, shape).astype(np.uint32)
        self.words = np.stack([self._span(column) for column in basis.T], axis=1)

    def _span(self, coefficients: Symbols) -> NDArray[np.uint32]:
        """``sum_i digit_i * coefficients[i]`` for every number."""
        values = self.field.zeros(1)
        for c in coefficients:
            values = self.field.add(
                self.field.multiply(np.arange(self.field.order), c)[:, None], values
            ).ravel()
        return values.astype(np.uint32)

    @property
    def states(self) -> int:
        return self.previous.shape[1]

    def weights(self) -> Costs:
        return np.count_nonzero(self.words, axis=1).astype(np.int32)[self.labels]

    def message(self, inputs: NDArray[np.uint32]) -> Symbols:
        """The frames that input numbers stand for."""
        q = self.field.order
        digits = inputs[..., None] // q ** np.arange(self.k) % q if self.k > 1 else inputs[..., None]
        return digits.astype(self.field.dtype)


def lightest_path(trellis: Trellis, support: int, budget: Budget) -> Symbols | None:
    """The lightest word whose input has at least ``support`` non-zero frames; None if the time runs out."""
    weights, states, active = trellis.weights(), np.arange(trellis.states), trellis.inputs != 0
    # costs[c, s]: of reaching state s, at this time, with c non-zero inputs; the last c stands for more too.
    costs = np.full((support + 1, trellis.states), _FAR, dtype=np.int32)
    costs[0, 0] = 0
    best, history, length = costs.copy(), [], 0
    while costs.min() < _FAR:
        if budget.spent:
            return None
        choices, arrivals = np.zeros((2, *costs.shape), dtype=np.int32), np.full_like(costs, _FAR)
        for c in range(1, support + 1):
            same, fewer = costs[c][trellis.previous], costs[c - 1][trellis.previous]
            counted = active & ((fewer < same) | (c < support))
            totals = np.where(counted, fewer, same) + weights
            choice = totals.argmin(axis=0)
            arrivals[c], choices[:, c] = totals[choice, states], (choice, counted[choice, states])
        # A path that is no better than an earlier one to the same place is dropped, which also ends loops.
        costs = np.where(arrivals < np.minimum(best, best[support, 0]), arrivals, _FAR)
        history.append(choices)
        if costs[support, 0] < _FAR:
            length = len(history)
        best = np.minimum(best, costs)
    labels, c, state = [], support, 0
    for choices in reversed(history[:length]):
        choice, counted = choices[:, c, state]
        labels.append(trellis.labels[choice, state])
        c, state = c - counted, trellis.previous[choice, state]
    return trellis.words[labels[::-1]].astype(trellis.field.dtype)


def lightest_beginnings(trellis: Trellis) -> Iterator[Symbols]:
    """For j = 0, 1, ...: the lightest first j + 1 frames of a word whose first input is not zero."""
    weights, history = trellis.weights(), []
    totals = np.where((trellis.previous == 0) & (trellis.inputs != 0), weights, _FAR)
    while True:
        history.append(totals.argmin(axis=0).astype(np.int32))
        costs = totals.min(axis=0)
        labels, state = [], costs.argmin()
        for choice in reversed(history):
            labels.append(trellis.labels[choice[state], state])
            state = trellis.previous[choice[state], state]
        yield trellis.words[labels[::-1]].astype(trellis.field.dtype)
        totals = costs[trellis.previous] + weights


def count_paths(trellis: Trellis, heaviest: int, budget: Budget) -> list[int] | None:
    """How many paths of each weight leave the zero state and first return; None if the time runs out.

    The encoder must not be catastrophic.
    """
    if trellis.states * (heaviest + 1) > MAX_SYMBOLS:
        raise ValueError(
            f"{trellis.states} states times {heaviest} weights is past 2^25. Ask for fewer terms."
        )
    weights = trellis.weights().ravel()
    starts, ends = trellis.previous.ravel(), np.arange(len(weights)) % trellis.states
    by_weight = [(w, starts[weights == w], ends[weights == w]) for w in np.unique(weights).tolist()]
    paths: Symbols = np.zeros((trellis.states, heaviest + 1), dtype=np.int64)
    paths[0, 0] = 1
    returned = np.zeros(heaviest + 1, dtype=object)
    returned[0] = -1  # The branch that stays at zero.
    while paths.any():
        if budget.spent:
            return None
        if paths.max() > 2**62 // len(trellis.previous):  # Go on in Python's integers rather than overflow.
            paths = paths.astype(object)
        live, arrivals = np.count_nonzero(paths, axis=1) > 0, np.zeros_like(paths)
        for w, start, end in by_weight:
            if w <= heaviest:
                np.add.at(arrivals[:, w:], end[live[start]], paths[start[live[start]], : heaviest + 1 - w])
        returned += arrivals[0].astype(object)
        paths = arrivals
        paths[0] = 0
    return returned.tolist()
