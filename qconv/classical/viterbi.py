"""Maximum-likelihood decoding on the trellis."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..algebra.fields import Symbols
from ..algebra.jit import inline, kernel
from .code import ConvolutionalCode
from .encoding import ERASED, Boundary, bit_ratios, check_boundary, check_length, collect, symbol_frames
from .trellis import Trellis

Metrics = NDArray[np.float32]
Table = NDArray[np.uint32]
Choices = NDArray[np.unsignedinteger]

MAX_CHOICES = 1 << 30
_CHOICES_A_PIECE = 1 << 19  # So that a piece stays in the processor's cache.
_IMPOSSIBLE = 1e30  # A finite cost for it keeps differences of metrics from being nan.


@inline
def _lower_to_zero(metrics: Metrics) -> float:
    least = metrics.min()
    metrics -= least
    return least


@kernel
def _advance(
    costs: Metrics, words: Table, previous: Table, labels: Table, metrics: Metrics, choices: Choices
) -> float:
    """Add, compare and select on any trellis. Returns what was taken off the metrics to keep them small."""
    word_costs, old, offset = np.empty(len(words), np.float32), np.empty_like(metrics), 0.0
    for t in range(len(costs)):
        for w in range(len(words)):
            total = np.float32(0)
            for i in range(words.shape[1]):
                total += costs[t, i, words[w, i]]
            word_costs[w] = total
        for s in range(len(old)):
            old[s], metrics[s], choices[t, s] = metrics[s], np.inf, 0
        for j in range(len(previous)):
            for s in range(len(old)):
                total, rival = old[previous[j, s]] + word_costs[labels[j, s]], metrics[s]
                choices[t, s] = j if total < rival else choices[t, s]
                metrics[s] = min(total, rival)
        if t & 15 == 15:
            offset += _lower_to_zero(metrics)
    return offset


@kernel
def _advance_butterflies(
    costs: Metrics, bits: NDArray[np.int32], metrics: Metrics, choices: Choices
) -> float:
    """The same for one binary input, where branch b starts in state b // 2: no look-ups, so the loops are SIMD.

    ``bits[i, b]`` is output i of branch b.
    """
    states = len(metrics)
    totals, offset = np.empty(2 * states, np.float32), 0.0
    low, high = totals[:states], totals[states:]
    for t in range(len(costs)):
        for s in range(states):
            totals[2 * s] = totals[2 * s + 1] = metrics[s]
        for i in range(len(bits)):
            zero, one = costs[t, i, 0], costs[t, i, 1]
            for b in range(2 * states):
                totals[b] += one if bits[i, b] else zero
        for s in range(states):
            first, second = low[s], high[s]
            choices[t, s] = second < first
            metrics[s] = second if second < first else first
        if t & 15 == 15:
            offset += _lower_to_zero(metrics)
    return offset


@kernel
def _trace_back(previous: Table, inputs: Table, choices: Choices, end: int, path: Table) -> int:
    """Fill ``path`` with the inputs of the survivor into ``end``, and return the state it starts in."""
    state = np.uint32(end)
    for t in range(len(choices) - 1, -1, -1):
        choice = choices[t, state]
        path[t], state = inputs[choice, state], previous[choice, state]
    return int(state)


@kernel
def _last_merge(previous: Table, choices: Choices) -> tuple[int, int]:
    """The latest time at which all survivors are in one state, and that state; time 0 if there is none."""
    states = np.arange(previous.shape[1])
    for t in range(len(choices), 0, -1):
        if states.min() == states.max():
            return t, states[0]
        for s in range(len(states)):
            states[s] = previous[choices[t - 1, states[s]], states[s]]
    return 0, 0


class ViterbiDecoder:
    """Finds a most likely message, exactly: there is no truncated traceback, in a stream either.

    A received word is one of:

    - integers ``(frames, n)``: hard decisions, with ``ERASED`` for lost symbols;
    - floats ``(frames, n)``, for a binary code: log(P(0) / P(1)) of each bit;
    - floats ``(frames, n, q)``: the log-likelihood of each symbol.

    Metrics are summed in single precision.

    >>> code = ConvolutionalCode.from_octal("133, 171", first="msb")
    >>> word = code.encode([1, 0, 1, 1])
    >>> word[2] ^= 1
    >>> ViterbiDecoder(code).decode(word).ravel().tolist()
    [1, 0, 1, 1]
    """

    def __init__(self, code: ConvolutionalCode, *, boundary: Boundary = "terminated") -> None:
        check_boundary(boundary)
        self.code, self.boundary = code, boundary
        self._trellis = trellis = Trellis(code.coefficients, code.field)
        self._tail = len(code.coefficients) - 1
        self._choice_type = np.uint8 if len(trellis.previous) <= 256 else np.uint32
        self._bits = None
        if len(trellis.previous) == 2 and self._tail:
            self._bits = np.array(trellis.words[trellis.labels.ravel()].T, dtype=np.int32, order="C")

    def decode(self, received: ArrayLike) -> Symbols:
        """The message, ``(frames, k)``."""
        if self.boundary == "terminated":
            return collect(self.stream([received]), self.code.k, self.code.field)
        return self._decode_ring(self._costs(self._checked(received)))

    def stream(self, chunks: Iterable[ArrayLike]) -> Iterator[Symbols]:
        """Decode a terminated word that comes in chunks. Frames are given out once all survivors agree on them."""
        if self.boundary != "terminated":
            raise ValueError("A tail-biting word can only be decoded whole. Use decode().")
        trellis, metrics, frames = self._trellis, self._start_in(0), 0
        held = np.zeros((0, self.code.n, self.code.field_order), dtype=np.float32)
        open_choices = [self._run(held, metrics)[0]]
        step = max(16, _CHOICES_A_PIECE // max(trellis.states, held.shape[1] * held.shape[2]))
        # The survivors of a catastrophic encoder need never merge.
        merges = not self.code.is_catastrophic
        for chunk in map(self._checked, chunks):
            frames += len(chunk)
            for start in range(0, len(chunk), step):
                held = np.concatenate([held, self._costs(chunk[start : start + step])])
                ready = max(0, len(held) - self._tail)
                self._check_size(sum(map(len, open_choices)) + ready)
                open_choices.append(self._run(held[:ready], metrics)[0])
                held = held[ready:]
                if merges:
                    choices = np.concatenate(open_choices)
                    time, state = _last_merge(trellis.previous, choices)
                    yield self._survivor(choices[:time], state)[0]
                    open_choices = [choices[time:]]
        check_length(frames, self._tail)
        yield self._survivor(np.concatenate(open_choices), int((metrics + self._tail_costs(held)).argmin()))[
            0
        ]

    def _tail_costs(self, costs: Metrics) -> NDArray[np.float64]:
        """From each state, the cost of the tail, in which the input is zero."""
        trellis, totals = self._trellis, np.zeros(self._trellis.states)
        choice, end = np.nonzero(trellis.inputs == 0)
        start, labels = trellis.previous[choice, end], trellis.labels[choice, end]
        for frame in costs[::-1]:
            totals[start] = totals[end] + frame[np.arange(self.code.n), trellis.words[labels]].sum(axis=1)
        return totals

    def _decode_ring(self, costs: Metrics) -> Symbols:
        self._check_size(len(costs))
        metrics = np.zeros(self._trellis.states, dtype=np.float32)
        free_choices, offset = self._run(costs, metrics)
        # The best path into a state from anywhere bounds the best one that also starts there.
        bounds, best, message = metrics.astype(float) + offset, np.inf, self.code.field.zeros(0, self.code.k)
        for state in np.argsort(bounds, kind="stable").tolist():
            if bounds[state] >= best:
                break
            (candidate, start), cost = self._survivor(free_choices, state), bounds[state]
            if start != state:
                metrics = self._start_in(state)
                choices, offset = self._run(costs, metrics)
                candidate, cost = self._survivor(choices, state)[0], float(metrics[state]) + offset
            if cost < best:
                best, message = cost, candidate
        return message

    def _start_in(self, state: int) -> Metrics:
        metrics = np.full(self._trellis.states, np.inf, dtype=np.float32)
        metrics[state] = 0
        return metrics

    def _run(self, costs: Metrics, metrics: Metrics) -> tuple[Choices, float]:
        trellis = self._trellis
        choices = np.empty((len(costs), trellis.states), dtype=self._choice_type)
        if self._bits is not None:
            return choices, _advance_butterflies(costs, self._bits, metrics, choices)
        return choices, _advance(costs, trellis.words, trellis.previous, trellis.labels, metrics, choices)

    def _survivor(self, choices: Choices, end: int) -> tuple[Symbols, int]:
        path = np.empty(len(choices), dtype=np.uint32)
        start = _trace_back(self._trellis.previous, self._trellis.inputs, choices, end, path)
        return self._trellis.message(path), start

    def _check_size(self, frames: int) -> None:
        if frames * self._trellis.states > MAX_CHOICES:
            raise ValueError(
                f"{frames} undecided frames of {self._trellis.states} states are past the limit of 2^30. "
                "Use shorter words."
            )

    def _checked(self, received: ArrayLike) -> np.ndarray:
        n, q = self.code.n, self.code.field_order
        if not np.size(received) or np.asarray(received).dtype.kind != "f":
            return symbol_frames(received, n, self.code.field, "The received word", erasures=True)
        soft = np.asarray(received)
        if soft.ndim < 3 and q == 2:
            return bit_ratios(soft, n)
        if soft.shape[1:] != (n, q) or not np.isfinite(soft.max(axis=2)).all():
            raise ValueError(
                f"Soft input is an array (frames, {n}, {q}) of log-likelihoods, the largest of each symbol finite; "
                f"this has shape {soft.shape}. Give hard decisions as integers."
            )
        return soft

    def _costs(self, received: np.ndarray) -> Metrics:
        """What each symbol costs in each place, ``(frames, n, q)``; the likeliest costs nothing."""
        if received.ndim == 3:
            costs = received.max(axis=2, keepdims=True) - received
            return np.ascontiguousarray(costs.clip(max=_IMPOSSIBLE), dtype=np.float32)
        costs = np.empty((*received.shape, self.code.field_order), dtype=np.float32)
        if received.dtype.kind == "f":
            costs[..., 0], costs[..., 1] = (-received).clip(0, _IMPOSSIBLE), received.clip(0, _IMPOSSIBLE)
        else:
            known = received != ERASED
            for symbol in range(self.code.field_order):
                costs[..., symbol] = known & (received != symbol)
        return costs
