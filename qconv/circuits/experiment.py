"""An experiment: which circuit to build for which code."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
import stim

from ..quantum import paulis
from ..quantum.code import QuantumConvolutionalCode
from .noise import CHANNEL_TAG


@dataclass(frozen=True)
class Experiment:
    """A circuit's description. It is small, and pickles."""

    code: QuantumConvolutionalCode
    kind: str = "channel"
    _: KW_ONLY
    frames: int
    boundary: str = "tail-biting"
    rounds: int = 1
    basis: str = "both"

    def circuit(self) -> stim.Circuit:
        """The noiseless circuit."""
        block = self.code.block(self.frames, boundary=self.boundary)
        products = [_product(row) for row in block.checks]
        for letter, logicals in (("X", block.logical_x), ("Z", block.logical_z)):
            if self.basis in (letter, "both"):
                for i, row in enumerate(logicals):
                    products.append(
                        _product(row) + (f"*{letter}{block.n + i}" if self.basis == "both" else "")
                    )
        measure, count = "MPP " + " ".join(products), len(products)
        lines = [measure, f"I[{CHANNEL_TAG}] " + " ".join(map(str, range(block.n))), measure]
        for i in range(count):
            j = i - len(block.checks)
            head = f"DETECTOR({block.check_frames[i]})" if j < 0 else f"OBSERVABLE_INCLUDE({j})"
            lines.append(f"{head} rec[{i - count}] rec[{i - 2 * count}]")
        return stim.Circuit("\n".join(lines))


def _product(operator: np.ndarray) -> str:
    return "*".join(
        f"{letter}{q}" for q, letter in enumerate(paulis.to_text(operator[None])) if letter != "I"
    )
