"""Which rows of a unit lie in a Reed-Solomon code. The algebraic bounds and decoder rest on this."""

import math
from dataclasses import dataclass

import numpy as np

from ..algebra.fields import Field, Symbols
from ..algebra.gf2 import Indices


@dataclass(frozen=True, eq=False)
class ReedSolomon:
    """The words ``multipliers * f(points)``, for the polynomials f of degree below ``dimension``."""

    field: Field
    points: Symbols
    multipliers: Symbols
    dimension: int

    @property
    def distance(self) -> int:
        return len(self.points) - self.dimension + 1

    def check_matrix(self) -> Symbols:
        """The matrix with ``w[j] points[j]^i`` in row j and column i, whose product with any word is zero."""
        # By Lagrange, 1 / w[j] is multipliers[j] times the product of points[j] - points[i] over i != j.
        field, products = self.field, self.multipliers
        for point in self.points:
            gaps = field.subtract(self.points, point)
            products = field.multiply(products, np.where(gaps == 0, 1, gaps))
        return field.divide(field.power(self.points, np.arange(self.distance - 1)[:, None]), products).T


@dataclass(frozen=True, eq=False)
class PowerRows:
    """A unit whose row i is ``first * points ** exponents[i]``: a Vandermonde matrix, in any row order.

    It is ``cyclic`` if ``points ** n`` is 1, as in a Fourier matrix, so that exponents count modulo n.
    """

    field: Field
    points: Symbols
    first: Symbols
    exponents: Indices
    cyclic: bool

    def enclosing_code(self, rows: Indices) -> ReedSolomon:
        """The code of the shortest arithmetic sequence of exponents that covers those of ``rows``."""
        n, exponents = len(self.points), self.exponents[rows]
        if np.ptp(exponents) + 1 == len(rows) and self.points.all():
            start, step, count = exponents.min(), 1, len(rows)
        elif self.cyclic:
            steps = np.array([step for step in range(1, n // 2 + 1) if math.gcd(step, n) == 1])
            inverses = np.array([pow(int(step), -1, n) for step in steps])
            places = np.sort(np.outer(inverses, exponents) % n)
            gaps = (places - np.roll(places, 1, axis=1) - 1) % n
            best, after_gap = np.unravel_index(gaps.argmax(), gaps.shape)
            step, start, count = steps[best], places[best, after_gap] * steps[best], n - gaps.max()
        else:
            start = exponents.min() if self.points.all() else 0  # A multiplier must not be zero.
            step = np.gcd.reduce(exponents - start)
            if len(np.unique(self.field.power(self.points, step))) < n:
                step = 1
            count = (exponents.max() - start) // step + 1
        multipliers = self.field.multiply(self.first, self.field.power(self.points, start))
        return ReedSolomon(self.field, self.field.power(self.points, step), multipliers, int(count))


def find_power_rows(unit: Symbols, field: Field) -> PowerRows | None:
    """Recognise the structure from the entries, so that it survives reordering and a trip through a file."""
    n = len(unit)
    full = np.flatnonzero(unit.all(axis=1))
    if not 2 <= n <= field.order or len(full) == 0:
        return None
    index = {row.tobytes(): i for i, row in enumerate(unit)}

    def follow(chain: list[int], factor: Symbols) -> list[int]:
        while (
            len(chain) < n and (i := index.get(field.multiply(unit[chain[-1]], factor).tobytes())) is not None
        ):
            chain.append(i)
        return chain

    for points in field.divide(unit, unit[full[0]]):
        if len(np.unique(points)) == n:
            chain = follow([int(full[0])], points)
            if points.all():
                chain = follow(chain[::-1], field.power(points, -1))[::-1]
            if len(set(chain)) == n:
                cyclic = bool(np.all(field.power(points, n) == 1))
                return PowerRows(field, points, unit[chain[0]], np.argsort(chain), cyclic)
    return None
