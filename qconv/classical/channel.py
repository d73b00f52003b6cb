"""Error rates over the q-ary symmetric channel."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.fields import Field, Symbols
from ..budget import Budget
from .code import ConvolutionalCode
from .encoding import Boundary, DecodingFailure

MAX_SYMBOLS = 1 << 26


class Decoder(Protocol):
    @property
    def code(self) -> ConvolutionalCode: ...

    @property
    def boundary(self) -> Boundary: ...

    def decode(self, received: ArrayLike) -> Symbols: ...


@dataclass(frozen=True)
class ErrorCounts:
    """What became of ``shots`` words of ``frames`` message frames each.

    Attributes:
        flagged: Words that the decoder gave up on.
        undetected: Words that it decoded to another message.
        symbols: Message symbols sent.
        wrong_symbols, lost_symbols: Those that were delivered wrong, and those that were not delivered.
    """

    p: float
    frames: int
    shots: int = 0
    flagged: int = 0
    undetected: int = 0
    symbols: int = 0
    wrong_symbols: int = 0
    lost_symbols: int = 0
    interrupted: bool = False

    @property
    def errors(self) -> int:
        """Words that did not come through, flagged or not."""
        return self.flagged + self.undetected

    @property
    def interval(self) -> tuple[float, float]:
        """The exact (Clopper-Pearson) 95% interval of the rate of ``errors`` among ``shots``."""
        from ..statistics import binomial_rate

        rate = binomial_rate(self.errors, self.shots)
        return rate.low, rate.high


def symmetric_channel(word: Symbols, field: Field, p: float, rng: np.random.Generator) -> Symbols:
    """Replace each symbol, with probability p, by one of the q - 1 others."""
    received, hit = word.copy(), rng.random(word.shape) < p
    received[hit] = field.add(word[hit], rng.integers(1, field.order, np.count_nonzero(hit)))
    return received


def check_simulation(code: ConvolutionalCode, p: float, frames: int, shots: int) -> None:
    if not 0 <= p <= 1 - 1 / code.field_order:
        raise ValueError(f"Over {code.field}, p must be from 0 to {1 - 1 / code.field_order:.4g}, not {p}.")
    if shots < 1 or not 1 <= frames <= MAX_SYMBOLS // code.n:
        raise ValueError(
            f"Take 1 shot or more, of 1 to {MAX_SYMBOLS // code.n} frames; got {shots} of {frames}."
        )


def simulate_channel(
    decoder: Decoder,
    *,
    p: float,
    frames: int = 100,
    shots: int = 1000,
    errors: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    progress: Callable[[ErrorCounts], None] | None = None,
) -> ErrorCounts:
    """Send random messages of ``frames`` frames through the channel and the decoder, and count.

    It stops early at ``errors`` failed words, after ``seconds``, or on Ctrl-C.

    >>> from qconv.classical import design_code
    >>> simulate_channel(design_code("1/2", errors=3).decoder, p=0.001, shots=20).errors
    0
    """
    code, budget, rng = decoder.code, Budget(seconds), np.random.default_rng(seed)
    check_simulation(code, p, frames, shots)
    counts = ErrorCounts(p, frames)
    try:
        while counts.shots < shots and (errors is None or counts.errors < errors) and not budget.spent:
            message = code.field.random((frames, code.k), rng)
            received = symmetric_channel(code.encode(message, boundary=decoder.boundary), code.field, p, rng)
            try:
                decoded, flagged = decoder.decode(received), False
            except DecodingFailure as failure:
                decoded, flagged = failure.message, True
            wrong = int(np.count_nonzero(decoded != message[: len(decoded)]))
            # One assignment, so that Ctrl-C cannot leave a word half counted.
            counts = ErrorCounts(
                p,
                frames,
                counts.shots + 1,
                counts.flagged + flagged,
                counts.undetected + (wrong > 0 and not flagged),
                counts.symbols + message.size,
                counts.wrong_symbols + wrong,
                counts.lost_symbols + message.size - decoded.size,
            )
            if progress is not None:
                progress(counts)
    except KeyboardInterrupt:
        return replace(counts, interrupted=True)
    return counts
