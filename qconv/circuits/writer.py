"""Writing a circuit as text, which stim reads far faster than it appends instructions."""

from collections.abc import Iterable, Sequence

import numpy as np
import stim

from ..algebra.gf2 import Bits
from ..quantum.gates import Gate

# `I[channel:t]` marks where the qubits of frame t cross the channel. It is no gate and takes no time.
CHANNEL_TAG = "channel"
# `I[input]` names an encoder's input qubits, in the order of the logical qubits.
INPUT_TAG = "input"
# An instruction with this tag is bookkeeping: no noise model touches it, and it takes no time.
IDEAL_TAG = "ideal"


class Writer:
    """Lines of a circuit. Measurement records are numbered from 0."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.records = 0

    def add(self, name: str, targets: Iterable[object]) -> None:
        if text := " ".join(map(str, targets)):
            self.lines.append(f"{name} {text}")

    def tick(self) -> None:
        self.lines.append("TICK")

    def measure(self, name: str, targets: Sequence[object]) -> range:
        self.add(name, targets)
        self.records += len(targets)
        return range(self.records - len(targets), self.records)

    def detector(self, frame: int, round_: int, index: int, records: Iterable[int]) -> None:
        self.lines.append(f"DETECTOR({frame}, {round_}, {index}){self._look_back(records)}")

    def observable(self, index: int, records: Iterable[int]) -> None:
        self.lines.append(f"OBSERVABLE_INCLUDE({index}){self._look_back(records)}")

    def cross_channel(self, frame: int, qubits: Iterable[int]) -> None:
        self.add(f"I[{CHANNEL_TAG}:{frame}]", qubits)

    def place_frames(self, frames: int, frame_size: int) -> None:
        for qubit in range(frames * frame_size):
            self.lines.append(f"QUBIT_COORDS({qubit // frame_size}, {qubit % frame_size}) {qubit}")

    def circuit(self) -> stim.Circuit:
        return stim.Circuit("\n".join(self.lines))

    def _look_back(self, records: Iterable[int]) -> str:
        return "".join(f" rec[{record - self.records}]" for record in records)


def product_text(operator: Bits) -> str:
    """A Pauli operator as a target of MPP, such as ``X0*Z2``."""
    x, z = np.split(operator, 2)
    letters = x + 2 * z
    return "*".join(f"{'IXZY'[letters[qubit]]}{qubit}" for qubit in np.flatnonzero(letters))


def layered(gates: Iterable[Gate]) -> list[str]:
    """Lines that run each gate as early as its qubits allow, with a TICK after each layer."""
    layers: list[dict[str, list[int]]] = []
    free_from: dict[int, int] = {}
    for gate in gates:
        layer = max(free_from.get(qubit, 0) for qubit in gate.qubits)
        if layer == len(layers):
            layers.append({})
        layers[layer].setdefault(gate.name, []).extend(gate.qubits)
        free_from.update(dict.fromkeys(gate.qubits, layer + 1))
    return [
        line
        for layer in layers
        for line in (*(f"{name} {' '.join(map(str, qubits))}" for name, qubits in layer.items()), "TICK")
    ]
