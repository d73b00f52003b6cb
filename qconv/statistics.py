"""Rates with 95% confidence intervals."""

import math
from typing import NamedTuple

from scipy.special import betaincinv

_TAIL = 0.025


class Rate(NamedTuple):
    """An estimate and its 95% interval. Where no error was seen, only ``high`` says anything."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.value:.2e} [{self.low:.1e}, {self.high:.1e}]" if self.value else f"< {self.high:.1e}"


def binomial_rate(hits: float, trials: float) -> Rate:
    """With the Clopper-Pearson interval.

    >>> print(binomial_rate(10, 1000), binomial_rate(0, 1000))
    1.00e-02 [4.8e-03, 1.8e-02] < 3.7e-03
    """
    low = betaincinv(hits, trials - hits + 1, _TAIL) if hits else 0.0
    high = betaincinv(hits + 1, trials - hits, 1 - _TAIL) if hits < trials else 1.0
    return Rate(hits / trials if trials else 0.0, float(low), float(high))


def clustered_rate(total: int, squares: int, shots: int, size: int) -> Rate:
    """The share that fails of ``size`` items a shot, from the sum and sum of squares of each shot's count.

    Items of one shot fail together, so the interval is that of the number of independent trials that has the
    same variance (Korn and Graubard, 1998). With no failure to show how many go together, all may.
    """
    share = total / (shots * size) if total else 0.0
    if share in (0, 1):
        return binomial_rate(share * shots, shots)
    variance = squares / shots - (total / shots) ** 2
    together = min(size, max(1.0, variance / (size * share * (1 - share)))) if shots > 1 else size
    return binomial_rate(total / together, shots * size / together)._replace(value=share)


def rate_per_piece(rate: Rate, pieces: int) -> Rate:
    """The rate at which independent pieces would have to fail, for at least one to fail at the given rate."""
    return Rate(*(-math.expm1(math.log1p(-p) / pieces) if p < 1 else 1.0 for p in rate))
