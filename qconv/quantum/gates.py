"""Clifford gates that repeat in every frame, and what they do to Pauli operators, up to signs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..algebra.gf2 import Bits


class Gate(NamedTuple):
    """H or S on qubit ``first`` of each frame t; or CX or CZ from there to ``second`` of frame t + shift."""

    name: str
    first: int
    second: int = -1
    shift: int = 0

    @property
    def qubits(self) -> tuple[int, ...]:
        return (self.first,) if self.second < 0 else (self.first, self.second)


def conjugate(x: Bits, z: Bits, gates: Iterable[Gate], *, ring: bool) -> None:
    """Send operators through the gates, in place. Both parts are arrays (qubit, frame, operator).

    Unless the frames form a ring, a gate that would cross an end is left out.
    """
    frames = x.shape[1]
    for name, a, b, shift in gates:
        here, there = frame_pairs(frames, shift, ring=ring)
        if name == "H":
            x[a], z[a] = z[a].copy(), x[a].copy()
        elif name == "S":
            z[a] ^= x[a]
        elif name == "CX":
            x[b, there] ^= x[a, here]
            z[a, here] ^= z[b, there]
        else:
            z[b, there] ^= x[a, here]
            z[a, here] ^= x[b, there]


def frame_pairs(frames: int, shift: int, *, ring: bool) -> tuple[np.ndarray, np.ndarray]:
    """The frames t and t + shift in which a gate acts."""
    here = np.arange(frames) if ring else np.arange(max(0, -shift), min(frames, frames - shift))
    return here, (here + shift) % frames
