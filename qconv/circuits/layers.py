"""A circuit's text as layers of operations, and the noise that gates and waiting bring to each layer."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import stim

from .writer import CHANNEL_TAG, IDEAL_TAG, INPUT_TAG

_LINE = re.compile(r"(\w+|\})(?:\[([^\]]*)\])?(\([^)]*\))? ?(.*)")
_QUBIT = re.compile(r"(?<![\[\d-])\d+")


class Line(NamedTuple):
    text: str
    name: str
    tag: str
    arguments: str
    targets: str

    @property
    def is_channel(self) -> bool:
        return self.name == "I" and self.tag.partition(":")[0] == CHANNEL_TAG

    @property
    def acts(self) -> bool:
        """Whether it is a gate, a reset or a measurement."""
        return _acts(self.name) and self.tag != INPUT_TAG and not self.is_channel

    @property
    def is_operation(self) -> bool:
        """Whether it acts, takes time and can fail."""
        return self.acts and self.tag != IDEAL_TAG

    @property
    def qubits(self) -> list[str]:
        return _QUBIT.findall(self.targets)

    @property
    def groups(self) -> list[list[str]]:
        """The qubits of each gate of the line."""
        words, size = self.targets.split(), 2 if gate(self.name).is_two_qubit_gate else 1
        return [_QUBIT.findall(" ".join(words[at : at + size])) for at in range(0, len(words), size)]


class GateRates(NamedTuple):
    """Error probabilities. ``slow_idle`` is added in layers that hold a reset or a measurement."""

    one_qubit: float = 0
    two_qubit: float = 0
    reset: float = 0
    measurement: float = 0
    idle: float = 0
    slow_idle: float = 0


@lru_cache(maxsize=1 << 14)
def parse(text: str) -> Line:
    match = _LINE.fullmatch(text.strip())
    assert match is not None, "stim wrote the line"
    return Line(match[0], *(part or "" for part in match.groups()))


def lines_of(circuit: stim.Circuit) -> list[Line]:
    return [parse(text) for text in str(circuit).splitlines() if text.strip()]


@cache
def gate(name: str) -> stim.GateData:
    return stim.gate_data(name)


@cache
def _acts(name: str) -> bool:
    if name in ("}", "MPAD") or name.startswith("HERALDED"):
        return False
    return bool(gate(name).is_unitary or gate(name).is_reset or gate(name).produces_measurements)


def split_layers(lines: list[Line]) -> Iterator[tuple[list[Line], int]]:
    """Each layer, and how often it runs. A TICK or a brace ends a layer, and is its last line."""
    layer, repeats = [], [1]
    for line in lines:
        layer.append(line)
        if line.name in ("TICK", "REPEAT", "}"):
            yield layer, repeats[-1]
            layer = []
            if line.name == "REPEAT":
                repeats.append(repeats[-1] * int(line.targets.split()[0]))
            elif line.name == "}":
                repeats.pop()
    yield layer, 1


def count_layers(circuit: stim.Circuit) -> tuple[int, int]:
    """How many layers take time, and how many of those hold a reset or a measurement."""
    layers = slow = 0
    for layer, repeats in split_layers(lines_of(circuit)):
        operations = [line for line in layer if line.is_operation]
        layers += repeats * bool(operations)
        slow += repeats * _is_slow(operations)
    return layers, slow


def add_gate_noise(lines: list[Line], rates: GateRates) -> list[Line]:
    """Qubits that only ideal instructions touch, such as the references of Bell pairs, get no noise."""
    qubits = {qubit for line in set(lines) if line.is_operation or line.is_channel for qubit in line.qubits}
    noisy: list[Line] = []
    for layer, _ in split_layers(lines):
        operations = [line for line in layer if line.is_operation]
        for line in layer:
            noisy += _with_noise(line, rates) if line.is_operation else [line]
            if operations and line is operations[-1] and (rates.idle or rates.slow_idle):
                busy = {qubit for operation in operations for qubit in operation.qubits}
                waiting = " ".join(sorted(qubits - busy, key=int))
                noisy += _noise("DEPOLARIZE1", rates.idle, waiting)
                noisy += _noise("DEPOLARIZE1", rates.slow_idle * _is_slow(operations), waiting)
                operations = []
    return noisy


def _is_slow(operations: list[Line]) -> bool:
    return any(not gate(line.name).is_unitary for line in operations)


def _noise(name: str, p: float, targets: str) -> list[Line]:
    return [parse(f"{name}({p!r}) {targets}")] if p and targets else []


def _with_noise(line: Line, rates: GateRates) -> list[Line]:
    data, qubits = gate(line.name), line.qubits
    if data.is_unitary:
        if data.is_single_qubit_gate:
            return [line, *_noise("DEPOLARIZE1", rates.one_qubit, line.targets)]
        if not data.is_two_qubit_gate or "[" in line.targets:
            raise ValueError(f"Gate noise is not defined for `{line.text[:40]}`; tag it [{IDEAL_TAG}].")
        # Gates that follow each other on a qubit must each have their noise in between.
        pairs = [line.targets]
        if len(set(qubits)) < len(qubits):
            pairs = [f"{a} {b}" for a, b in zip(qubits[::2], qubits[1::2], strict=True)]
        head = line.text.removesuffix(line.targets)
        return [part for p in pairs for part in (parse(head + p), *_noise("DEPOLARIZE2", rates.two_qubit, p))]
    result = [line]
    if data.produces_measurements and rates.measurement:
        if line.arguments:
            raise ValueError(f"`{line.text[:40]}` is noisy already; apply noise to a noiseless circuit.")
        tag = f"[{line.tag}]" if line.tag else ""
        result = _noise(line.name + tag, rates.measurement, line.targets)
    if data.is_reset:
        result += _noise("Z_ERROR" if line.name.endswith("X") else "X_ERROR", rates.reset, " ".join(qubits))
    return result
