"""Finite pieces of the endless banded matrix that a binary polynomial matrix stands for."""

import numpy as np

from .gf2 import Bits
from .jit import kernel


@kernel
def band_matrix(taps: Bits, frames: int, first: int, stop: int, wrap: bool) -> Bits:
    """The rows of ``taps`` (memory + 1, r, n) that start in frames ``first`` to ``stop - 1``.

    A row that starts in frame t acts by ``taps[i]`` on frame t + i. What falls outside the ``frames`` frames
    is dropped, or with ``wrap`` is added in at the other end.
    """
    length, r, n = taps.shape
    matrix = np.zeros((max(0, stop - first) * r, frames * n), dtype=np.uint8)
    for start in range(first, stop):
        for i in range(length):
            frame = (start + i) % frames if wrap else start + i
            if 0 <= frame < frames:
                for row in range(r):
                    for j in range(n):
                        matrix[(start - first) * r + row, frame * n + j] ^= taps[i, row, j]
    return matrix


def ring_matrix(taps: Bits, frames: int) -> Bits:
    """All rows on a ring of frames."""
    return band_matrix(np.array(taps, dtype=np.uint8, order="C"), frames, 0, frames, True)


def window_matrix(taps: Bits, frames: int, *, closed: bool) -> Bits:
    """The rows that a word meets if it starts in frame 0.

    With ``closed`` the word ends within the frames too. Without, it may go on, so only the rows that end
    within the frames are given.
    """
    memory = len(taps) - 1
    stop = frames if closed else frames - memory
    return band_matrix(np.array(taps, dtype=np.uint8, order="C"), frames, -memory, stop, False)
