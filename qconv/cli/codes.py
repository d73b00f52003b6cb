"""The commands that find elements, and build and describe codes."""

import itertools
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from . import options
from .output import note, print_fields, print_json

if TYPE_CHECKING:
    from ..quantum.block import BlockCode
    from ..quantum.code import QuantumConvolutionalCode

_STABILIZERS_SHOWN = 32


def elements(
    group: Annotated[str, Argument(metavar="GROUP", help="Such as C8, D16 (of order 16) or C4xC4.")],
    orthogonal: Annotated[bool, Option("--orthogonal", help="All u with u u^T = 1.")] = False,
    count: Annotated[bool, Option("--count", help="Print only how many there are.")] = False,
    limit: Annotated[int | None, Option(min=0, help="List at most this many.")] = None,
    max_weight: Annotated[int | None, Option(min=0, help="Only those with at most this many terms.")] = None,
    sample: Annotated[int | None, Option(min=0, help="Draw this many at random.")] = None,
    seed: options.Seed = 0,
    field: Annotated[int, Option(help="The order q of the field GF(q).")] = 2,
) -> None:
    """List the group-ring elements with u^2 = 1 and u^T = u."""
    import grouprings

    if count and sample is not None:
        raise ValueError("--count and --sample exclude each other; give one.")
    ring = grouprings.GroupRing(group, field=field)
    solve = grouprings.orthogonal_elements if orthogonal else grouprings.symmetric_involutions
    solutions = solve(ring, max_weight=max_weight)
    if count:
        print(solutions.count())
    else:
        for element in itertools.islice(
            solutions if sample is None else solutions.sample(sample, seed=seed), limit
        ):
            print(element)
    if max_weight is None and solutions.is_trivial:
        note(f"Only u = 1 exists in {ring}." + ("" if orthogonal else " Try --orthogonal, or an even order."))


def build(
    group: options.Group,
    element: Annotated[str, Option(help='With u u^T = 1, such as "1 + a^4 + a^12".')],
    blocks: options.Blocks,
    output: options.Output,
    rows: Annotated[str | None, Option(help="A reordering of the rows, such as 3,0,2,1.")] = None,
    keep: Annotated[int | None, Option(help="Keep only this many checks of each type a frame.")] = None,
) -> None:
    """Build the quantum code of an element, and save it."""
    from ..formats.code_file import save_code
    from ..quantum.code import Recipe
    from ..search.catalog import build

    order = None if rows is None else tuple(options.number_list("--rows", rows, int))
    code = build(Recipe(group, element, blocks, order, keep))
    save_code(code, output)
    print(f"Saved {output}: n = {code.n} and k = {code.k} a frame, check weight {code.check_weight}.")
    note_if_only_a_state(code)


def info(
    code: options.Code,
    frames: options.Frames = None,
    boundary: options.Boundary = "tail-biting",
    as_json: options.Json = False,
) -> None:
    """Show a code's parameters and stabilizers."""
    from ..formats.loading import load_code
    from ..search.catalog import entry_of

    endless = load_code(code)
    subject = code_or_block(endless, frames, boundary)
    facts: dict[str, Any] = {"n": subject.n, "k": subject.k, "css": subject.is_css}
    facts["check_weight"] = subject.check_weight
    facts |= {"memory": endless.memory} if frames is None else {"frames": frames, "boundary": boundary}
    if frames is None and (entry := entry_of(endless)) and entry.k:
        facts |= {"catalog_name": entry.name, "distance": entry.distance}
    if endless.recipe is not None:
        facts["recipe"] = asdict(endless.recipe)
    note_if_only_a_state(subject)
    stabilizers = subject.stabilizers
    if as_json:
        print_json({**facts, "stabilizers": stabilizers})
        return
    facts |= {key: value for key, value in facts.pop("recipe", {}).items() if value is not None}
    if "rows" in facts:
        facts["rows"] = ",".join(map(str, facts["rows"]))
    facts["css"] = "yes" if facts["css"] else "no"
    if frames is None:
        facts |= {"n": f"{subject.n} a frame", "k": f"{subject.k} a frame"}
    print_fields({key.replace("_", " "): value for key, value in facts.items()})
    print("stabilizers", *stabilizers[:_STABILIZERS_SHOWN], sep="\n  ")
    if len(stabilizers) > _STABILIZERS_SHOWN:
        print(f"  and {len(stabilizers) - _STABILIZERS_SHOWN} more; --json gives all")


def code_or_block(
    code: "QuantumConvolutionalCode", frames: int | None, boundary: str
) -> "QuantumConvolutionalCode | BlockCode":
    if frames is None and boundary != "tail-biting":
        raise ValueError(f"--boundary {boundary} describes a finite block; give --frames too.")
    return code if frames is None else code.block(frames, boundary=boundary)


def note_if_only_a_state(code: "QuantumConvolutionalCode | BlockCode") -> None:
    if not code.k:
        note(
            "k = 0: no logical qubits. This is a stabilizer state; `qconv build --keep C` drops checks to "
            "make room for some."
        )
