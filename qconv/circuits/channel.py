"""The channel experiment: perfect measurements around a noisy channel."""

from collections import Counter

import numpy as np
import stim

from ..quantum.block import BlockCode
from .writer import IDEAL_TAG, Writer, product_text


def channel_circuit(block: BlockCode, *, rounds: int, basis: str) -> stim.Circuit:
    writer = Writer()
    writer.place_frames(block.frames, block.frame_size)
    places = check_places(block)
    checks = [product_text(block.checks[check]) for check in places]
    logicals = logical_products(block, basis)
    first = measure_ideally(writer, logicals)
    before = measure_ideally(writer, checks)
    for round_ in range(rounds):
        cross_channel(writer, block)
        after = measure_ideally(writer, checks)
        for (frame, index), *records in zip(places.values(), before, after, strict=True):
            writer.detector(frame, round_, index, records)
        before = after
    for index, pair in enumerate(zip(first, measure_ideally(writer, logicals), strict=True)):
        writer.observable(index, pair)
    return writer.circuit()


def check_places(block: BlockCode) -> dict[int, tuple[int, int]]:
    """For each check but the identity, in order of frames: its frame, and its index within that frame."""
    seen: Counter[int] = Counter()
    places = {}
    for check in np.argsort(block.check_frames, kind="stable").tolist():
        frame = block.check_frames[check]
        if block.checks[check].any():
            places[check] = frame, seen[frame]
        seen[frame] += 1
    return places


def logical_products(block: BlockCode, basis: str, *, first_reference: int | None = None) -> list[str]:
    """The observables. For both bases, each logical qubit forms a Bell pair with a noiseless reference."""
    if basis != "both":
        return [product_text(row) for row in (block.logical_x if basis == "X" else block.logical_z)]
    pairs = enumerate(zip(block.logical_x, block.logical_z, strict=True), first_reference or block.n)
    return [
        f"{product_text(row)}*{letter}{reference}"
        for reference, pair in pairs
        for letter, row in zip("XZ", pair, strict=True)
    ]


def measure_ideally(writer: Writer, products: list[str]) -> range:
    return writer.measure(f"MPP[{IDEAL_TAG}]", products)


def cross_channel(writer: Writer, block: BlockCode) -> None:
    for frame in range(block.frames):
        writer.cross_channel(frame, range(frame * block.frame_size, (frame + 1) * block.frame_size))
