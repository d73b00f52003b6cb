"""What is known about a distance."""

from dataclasses import dataclass
from typing import Generic, TypeVar

Witness = TypeVar("Witness")


@dataclass(frozen=True, eq=False)
class Distance(Generic[Witness]):
    """A distance d with ``lower <= d <= upper``.

    Attributes:
        lower: Proved: no word is lighter.
        upper: The weight of ``witness``.
        witness: The lightest word found.
        count: The number of lightest words, if that was asked for and the count finished. Of the shifts of a
            word in an endless code, one is counted.
        interrupted: Whether Ctrl-C ended the work.
    """

    lower: int
    upper: int
    witness: Witness
    count: int | None = None
    interrupted: bool = False

    @property
    def exact(self) -> bool:
        """Whether the bounds meet."""
        return self.lower == self.upper

    def __str__(self) -> str:
        return f"{self.lower} (exact)" if self.exact else f"between {self.lower} and {self.upper}"
