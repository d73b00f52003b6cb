"""A time budget for long work."""

import math
import time


class Budget:
    """Runs out ``seconds`` after it is made; never, if that is None."""

    def __init__(self, seconds: float | None) -> None:
        if seconds is not None and not seconds >= 0:
            raise ValueError(f"The time budget must be 0 seconds or more, not {seconds}.")
        self._end = math.inf if seconds is None else time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    @property
    def spent(self) -> bool:
        return self.seconds_left == 0
