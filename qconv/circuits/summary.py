"""The size of a circuit."""

from collections import Counter
from typing import Any

import stim

from .layers import gate, lines_of, split_layers


def summary(circuit: stim.Circuit) -> dict[str, Any]:
    """Qubits, depth and gate counts. Noise and annotations do not count; ideal instructions do.

    A layer ends at a TICK, or where a qubit would be used twice.
    """
    gates: Counter[str] = Counter()
    depth = 0
    for layer, repeats in split_layers(lines_of(circuit)):
        busy: dict[str, int] = {}
        for line in filter(lambda line: line.acts, layer):
            for qubits in line.groups:
                gates[line.name] += repeats
                start = max((busy.get(qubit, 0) for qubit in qubits), default=0)
                busy.update(dict.fromkeys(qubits, start + 1))
        depth += repeats * max(busy.values(), default=0)
    unitary_pairs = (name for name in gates if gate(name).is_two_qubit_gate and gate(name).is_unitary)
    return {
        "qubits": circuit.num_qubits,
        "depth": depth,
        "two_qubit_gates": sum(gates[name] for name in unitary_pairs),
        "gates": dict(sorted(gates.items())),
        "measurements": circuit.num_measurements,
        "detectors": circuit.num_detectors,
        "observables": circuit.num_observables,
    }
