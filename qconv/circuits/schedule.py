"""When each ancilla meets each of its data qubits."""

from typing import NamedTuple

import numpy as np

from ..algebra.gf2 import Indices
from ..quantum import paulis
from ..quantum.block import BlockCode
from .colouring import colour_edges


class Phase(NamedTuple):
    """Checks that are measured together. On a qubit they all have one letter, so their gates commute."""

    checks: Indices
    qubits: Indices  # (check, layer): the data qubit, or -1 where the ancilla waits


def schedule(block: BlockCode, *, flagged: bool) -> list[Phase]:
    phases = []
    for basis in (0, 1):
        checks = np.flatnonzero(np.split(block.checks, 2, axis=1)[basis].any(axis=1))
        groups = (
            [checks] if block.is_css else [] if basis else [np.array([c]) for c in range(len(block.checks))]
        )
        for group in groups:
            edges = np.argwhere(paulis.support(block.checks[group]))
            if len(edges):
                colours = colour_edges(edges.tolist())
                qubits = np.full((len(group), max(colours) + 1), -1)
                qubits[edges[:, 0], colours] = edges[:, 1]
                phases.append(Phase(group, qubits))
    return phases
