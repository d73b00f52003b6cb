"""The distance command."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from . import options
from .codes import code_or_block, note_if_only_a_state
from .output import INTERRUPTED, note, print_fields, print_json, status

if TYPE_CHECKING:
    from ..distance.bounds import Distance


def distance(
    code: Annotated[str, Argument(metavar="CODE", help="A catalogue name or a file.")],
    frames: options.Frames = None,
    boundary: options.Boundary = "tail-biting",
    seconds: options.Seconds = None,
    count: Annotated[bool, Option("--count", help="Count the lightest logical operators too.")] = False,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Prove a distance, with a witness.

    When the time is up, or on Ctrl-C, the answer is the bounds so far.
    """
    from ..formats.loading import load_code

    subject = code_or_block(load_code(code), frames, boundary)
    note_if_only_a_state(subject)
    with status("Looking for light operators") as line:
        found = subject.distance(
            seconds=seconds,
            count=count,
            seed=seed,
            progress=lambda lower, upper: line.update(f"Proved at least {lower}; found {upper}"),
        )
    parts = {name: part for name, part in (("x", found.x), ("z", found.z)) if part is not None}
    if as_json:
        facts = {"n": subject.n, "k": subject.k, "of": "stabilizers" if found.of_stabilizers else "logicals"}
        print_json({**_bounds(found), **facts, **{name: _bounds(part) for name, part in parts.items()}})
    else:
        fields: dict[str, object] = {"distance": found, "witness": found.witness}
        for name, part in parts.items():
            fields[f"{name.upper()} type"] = f"{part}" + (f", {part.count} lightest" if part.count else "")
        if count:
            fields["lightest"] = found.count or "not counted to the end"
        print_fields(fields)
    if found.interrupted:
        note("Interrupted; these are the bounds so far.")
        raise Exit(INTERRUPTED)


def _bounds(found: "Distance[Any]") -> dict[str, Any]:
    return {key: getattr(found, key) for key in ("lower", "upper", "exact", "witness", "count")}
