"""Arguments and options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, TypeVar

from typer import Option

Number = TypeVar("Number", int, float)

Group = Annotated[str, Option(help="Such as C8, D16 (of order 16) or C4xC4.")]
Blocks = Annotated[int, Option(help="An even number of row blocks; 2 gives a self-dual code.")]
Frames = Annotated[int | None, Option(help="Take the finite block of this many frames.")]
Output = Annotated[Path, Option("--output", "-o", help="The file to write.")]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")]
Seconds = Annotated[float | None, Option(help="The time budget.")]
Seed = Annotated[int, Option(min=0, help="The seed of all that is random.")]
Workers = Annotated[int | None, Option(min=1, help="How many cores to use.  [default: all]")]
Scheduler = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="Run on the Dask scheduler at this address, not on this machine."),
]


def number_list(option: str, text: str, kind: Callable[[str], Number]) -> list[Number]:
    """Numbers with commas or spaces between them."""
    try:
        numbers = [kind(word) for word in text.strip("[]() ").replace(",", " ").split()]
    except ValueError:
        numbers = []
    if not numbers:
        example = "whole numbers, like 3,0,2,1" if kind is int else "numbers, like 0.01,0.02"
        raise ValueError(f"{option} must be a list of {example}, not {text!r}.")
    return numbers
