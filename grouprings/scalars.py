"""GF(q) on plain integer arrays. Only extension fields call on galois, which takes seconds to load."""

import math
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import galois

Array = NDArray[Any]
FieldLike: TypeAlias = "int | type[galois.FieldArray]"

MAX_ORDER = 1 << 20


@dataclass(frozen=True)
class Scalars:
    """A prime field. The subclasses are the other fields; values are in galois's integer form."""

    order: int
    characteristic: int
    modulus: int | None = None

    @property
    def dtype(self) -> type:
        return np.uint8 if self.order == 2 else np.int64

    @property
    def galois_class(self) -> "type[galois.FieldArray]":
        return _galois_class(self.order, self.modulus)

    def add(self, a: Array, b: Array) -> Array:
        return (a + b) % self.order

    def subtract(self, a: Array, b: Array) -> Array:
        return (a - b) % self.order

    def multiply(self, a: Array, b: Array) -> Array:
        return a * b % self.order

    def sum(self, a: Array, axis: int) -> Array:
        return a.sum(axis) % self.order

    def negate(self, a: Array) -> Array:
        return self.subtract(np.zeros_like(a), a)

    def reciprocal(self, a: Array) -> Array:
        """a^(q - 2), which is 1 / a for a ≠ 0."""
        result = np.ones_like(a)
        for bit in bin(self.order - 2)[2:]:
            result = self.multiply(result, result)
            if bit == "1":
                result = self.multiply(result, a)
        return result

    def matmul(self, a: Array, b: Array) -> Array:
        # Floats use BLAS, and sums of 4096 products of 40 bits are still exact.
        return (a.astype(np.float64) @ b.astype(np.float64)).astype(np.int64) % self.order

    def of_integer(self, value: int) -> int:
        return value % self.order


class Bits(Scalars):
    def add(self, a: Array, b: Array) -> Array:
        return a ^ b

    subtract = add

    def multiply(self, a: Array, b: Array) -> Array:
        return a & b

    def sum(self, a: Array, axis: int) -> Array:
        return np.bitwise_xor.reduce(a, axis)

    def reciprocal(self, a: Array) -> Array:
        return a

    def matmul(self, a: Array, b: Array) -> Array:
        return (a.astype(np.float32) @ b.astype(np.float32)).astype(np.int16).astype(np.uint8) & 1


class Extension(Scalars):
    def _apply(self, function: Any, *arrays: Array, **options: Any) -> Array:
        result = function(*(self.galois_class(array, dtype=np.int64) for array in arrays), **options)
        return np.array(result, dtype=np.int64)

    def add(self, a: Array, b: Array) -> Array:
        return self._apply(np.add, a, b)

    def subtract(self, a: Array, b: Array) -> Array:
        return self._apply(np.subtract, a, b)

    def multiply(self, a: Array, b: Array) -> Array:
        return self._apply(np.multiply, a, b)

    def sum(self, a: Array, axis: int) -> Array:
        return self._apply(np.add.reduce, a, axis=axis) if a.size else a.sum(axis)

    def matmul(self, a: Array, b: Array) -> Array:
        total = a[..., :0] @ b[..., :0, :]
        for inner in range(a.shape[-1]):
            total = self.add(total, self.multiply(a[..., inner, None], b[..., inner, None, :]))
        return total

    def of_integer(self, value: int) -> int:
        if abs(value) >= self.order:
            raise ValueError(
                f"{value} is not in GF({self.order}), whose elements are written 0 to {self.order - 1}."
            )
        return value if value >= 0 else int(self.negate(np.array(-value)))


def scalars_of(field: FieldLike) -> Scalars:
    order = getattr(field, "order", field)
    if not isinstance(order, int | np.integer) or not 2 <= order <= MAX_ORDER:
        raise ValueError(f"A field is a prime power from 2 to 2^20, or a galois class, not {field!r}.")
    order = int(order)
    p = next((d for d in range(2, math.isqrt(order) + 1) if order % d == 0), order)
    if p ** round(math.log(order, p)) != order:
        raise ValueError(f"There is no field with {order} elements. The order must be a prime power.")
    if p == order:
        return Bits(2, 2) if p == 2 else Scalars(p, p)
    given: Any = field if hasattr(field, "irreducible_poly") else _galois_class(order, None)
    return Extension(order, p, int(given.irreducible_poly))


@cache
def _galois_class(order: int, modulus: int | None) -> "type[galois.FieldArray]":
    import galois

    return galois.GF(order, irreducible_poly=modulus)
