"""Paired logical operators of a finite stabilizer code."""

import numpy as np

from ..algebra import gf2
from ..algebra.gf2 import Bits
from . import paulis


def paired_logicals(checks: Bits) -> Bits:
    """An array (2, k, 2n): the logical X and Z operators of the standard form.

    The X part of the checks is reduced, and then the Z part of those that are left with no X part. Each qubit
    that is a pivot of neither carries a logical qubit. Its X and Z are mended, on the pivot qubits, to commute
    with the checks. For a CSS code they stay of one type.
    """
    n = checks.shape[1] // 2
    x_pivots = gf2.row_reduce(checks[:, :n])[1]
    others = np.setdiff1d(np.arange(n), x_pivots)
    order = np.concatenate([x_pivots, others, n + others, n + x_pivots])
    reduced, pivots = gf2.row_reduce(checks[:, order])
    reduced, pivots = reduced[:, np.argsort(order)], order[pivots]
    free = np.setdiff1d(others, pivots - n)
    logicals = np.zeros((2, len(free), 2 * n), dtype=np.uint8)
    for operators, columns in zip(logicals, (n + free, free), strict=True):
        operators[np.arange(len(free)), columns] = 1
        operators[:, pivots] = reduced[:, columns].T
    return paulis.swap_halves(logicals)
