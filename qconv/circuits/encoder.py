"""Unitary encoders."""

from dataclasses import dataclass

import stim

from ..quantum.block import BlockCode


@dataclass(frozen=True)
class Encoder:
    """A Clifford circuit without resets or measurements, on the qubits of a block.

    Attributes:
        circuit: With all other qubits in |0>, it maps the state of the inputs to the code. Every stabilizer
            has sign +1, and X and Z of input i become the block's ``logical_x[i]`` and ``logical_z[i]``.
        inputs: The qubit that holds each logical qubit before the circuit.
    """

    circuit: stim.Circuit
    inputs: tuple[int, ...]


def encoder(block: BlockCode) -> Encoder:
    """The encoder of a finite block."""
    import numpy as np

    def strings(rows: np.ndarray) -> list[stim.PauliString]:
        return [stim.PauliString.from_numpy(xs=r[: block.n] > 0, zs=r[block.n :] > 0) for r in rows]

    zs = strings(block.logical_z)
    tableau = stim.Tableau.from_stabilizers(zs + strings(block.checks), allow_redundant=True)
    xs = strings(block.logical_x)
    rest = [tableau.x_output(i) for i in range(block.k, block.n)]
    stabilizers = [tableau.z_output(i) for i in range(block.k, block.n)]
    for i, row in enumerate(rest):
        for x, z in zip(xs, zs, strict=True):
            if not row.commutes(x):
                row *= z
    tableau = stim.Tableau.from_conjugated_generators(xs=xs + rest, zs=zs + stabilizers)
    return Encoder(tableau.to_circuit(), tuple(range(block.k)))
