"""Finite blocks of a quantum convolutional code."""

from functools import cached_property

import numpy as np

from ..algebra import gf2
from ..algebra.band import ring_matrix
from ..algebra.gf2 import Bits, Indices
from . import paulis
from .logicals import paired_logicals
from .stabilizer_code import StabilizerCode, frozen

# Checks and logical operators are dense matrices.
MAX_QUBITS = 8192


class BlockCode(StabilizerCode):
    """A finite stabilizer code, made by `QuantumConvolutionalCode.block`.

    Qubit j of frame t has index ``t * frame_size + j``.

    Attributes:
        checks: An array (generators, 2n) of bits: the X part, then the Z part. Generators may be dependent.
        frame_size: The number of qubits a frame.
        boundary: How the block ends.
        check_frames: The frame in which each generator starts.
    """

    frame_size: int
    boundary: str
    check_frames: tuple[int, ...]

    def __init__(self, checks: Bits, *, frame_size: int, boundary: str, check_frames: Indices) -> None:
        self.__dict__.update(
            checks=frozen(checks),
            frame_size=frame_size,
            boundary=boundary,
            check_frames=tuple(check_frames.tolist()),
        )

    @property
    def frames(self) -> int:
        return self.n // self.frame_size

    @cached_property
    def k(self) -> int:
        return self.n - gf2.rank(self.checks)

    @property
    def stabilizers(self) -> list[str]:
        """The generators as text."""
        return [self._to_text(row) for row in self.checks]

    @property
    def logical_x(self) -> Bits:
        """An array (k, 2n). Row i anticommutes with row i of `logical_z` alone. Of X type in a CSS code."""
        return self._logicals[0]

    @property
    def logical_z(self) -> Bits:
        """An array (k, 2n), paired with `logical_x`. Of Z type in a CSS code."""
        return self._logicals[1]

    def __repr__(self) -> str:
        return f"<qconv.BlockCode [[{self.n},{self.k}]], {self.frames} frames, {self.boundary}>"

    @cached_property
    def _logicals(self) -> Bits:
        return frozen(paired_logicals(self.checks))

    def _logical_taps(self) -> Bits:
        return self._logicals.reshape(1, -1, 2 * self.n)

    @property
    def _period(self) -> int | None:
        return self.frame_size if self.boundary == "tail-biting" and self.frames > 1 else None

    def _to_text(self, frames: Bits) -> str:
        return paulis.to_text(paulis.into_frames(frames.ravel(), self.frame_size))


def check_block_size(qubits: int, generators: int, subject: str) -> None:
    if qubits > MAX_QUBITS:
        raise ValueError(f"{subject} {qubits:,} qubits, and the limit is {MAX_QUBITS:,}; use fewer frames.")
    if generators > 2 * MAX_QUBITS:
        raise ValueError(f"There are {generators:,} generators, and the limit is {2 * MAX_QUBITS:,}.")


def tail_biting(taps: Bits, frames: int) -> BlockCode:
    """The generators of ``taps``, started in each frame of a ring; those of frame 0 come first."""
    _, generators, width = taps.shape
    check_block_size(frames * (width // 2), frames * generators, "The block has")
    checks = np.hstack([ring_matrix(part, frames) for part in np.split(taps, 2, axis=2)])
    starts = np.repeat(np.arange(frames), generators)
    return BlockCode(checks, frame_size=width // 2, boundary="tail-biting", check_frames=starts)
