"""The standard form of a finite stabilizer code (Cleve and Gottesman): its logical operators and encoder."""

import numpy as np

from ..algebra import gf2
from ..algebra.gf2 import Bits
from . import paulis
from .gates import Gate

MAX_GATES = 2_000_000


class StandardForm:
    """The X part of the checks is reduced, and then the Z part of those that are left with no X part.

    Attributes:
        inputs: The qubits that are a pivot of neither. Each carries a logical qubit.
    """

    def __init__(self, checks: Bits) -> None:
        self._n = n = checks.shape[1] // 2
        x_pivots = gf2.row_reduce(checks[:, :n])[1]
        others = np.setdiff1d(np.arange(n), x_pivots)
        order = np.concatenate([x_pivots, others, n + others, n + x_pivots])
        reduced, pivots = gf2.row_reduce(checks[:, order])
        self._rows, self._pivots = reduced[:, np.argsort(order)], order[pivots]
        self.inputs = np.setdiff1d(others, self._pivots - n)

    def logicals(self) -> Bits:
        """An array (2, k, 2n): X and Z of each input, mended on the pivots to commute with the checks.

        For a CSS code they stay of one type.
        """
        logicals = np.zeros((2, len(self.inputs), 2 * self._n), dtype=np.uint8)
        for operators, columns in zip(logicals, (self._n + self.inputs, self.inputs), strict=True):
            operators[np.arange(len(columns)), columns] = 1
            operators[:, self._pivots] = self._rows[:, columns].T
        return paulis.swap_halves(logicals)

    def gates(self) -> list[Gate]:
        """An encoder, up to signs, that maps X and Z of the inputs to exactly the `logicals`."""
        if (count := np.count_nonzero(self._rows) - len(self._rows)) > MAX_GATES:
            raise ValueError(f"The encoder would have {count:,} gates, and the limit is {MAX_GATES:,}.")
        undoing: list[Gate] = []
        # Once a check is a single X, the others commute with it only by having no Z there.
        open_qubits = np.ones(self._n, dtype=np.uint8)
        for row, pivot in zip(self._rows, self._pivots.tolist(), strict=True):
            qubit = pivot % self._n
            open_qubits[qubit] = 0
            x, z = (part & open_qubits for part in np.split(row, 2))
            if pivot >= self._n:
                undoing += [Gate("CX", other, qubit) for other in np.flatnonzero(z).tolist()]
                continue
            undoing += [Gate("CX", qubit, other) for other in np.flatnonzero(x).tolist()]
            undoing += [Gate("CZ", qubit, other) for other in np.flatnonzero(z).tolist()]
            if (np.count_nonzero(x & z) + int(row[self._n + qubit])) % 2:
                undoing.append(Gate("S", qubit))
            undoing.append(Gate("H", qubit))
        return undoing[::-1]
