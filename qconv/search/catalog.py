"""The catalogue: good codes under names that never change."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import resources
from types import MappingProxyType

from grouprings import GroupRing

from ..quantum.builders import quantum_code
from ..quantum.code import QuantumConvolutionalCode, Recipe


@dataclass(frozen=True)
class CatalogEntry:
    """A code and what is proved about it. `qconv catalog --verify` proves it again.

    Attributes:
        n: Qubits a frame.
        k: Logical qubits a frame.
        distance: Exact. Where k = 0, the weight of the lightest stabilizer: the classical free distance.
        witness: An operator of that weight.
        lightest_words: The number of X-type operators of that weight that start in frame 0.
        shortest_ring: The fewest frames of a tail-biting block that keeps the distance.
        ring_proved: Whether that block's distance is proved. If not, a long random search found no lighter
            operator. Either way, every shorter ring has one.
        weak_rings: For each number of frames on which the distance is known to drop, a lighter operator's
            qubits.
    """

    name: str
    note: str
    recipe: Recipe
    n: int
    k: int
    distance: int
    witness: str
    check_weight: int
    lightest_words: int
    shortest_ring: int
    ring_proved: bool
    weak_rings: Mapping[int, tuple[int, ...]]

    def code(self) -> QuantumConvolutionalCode:
        return self._annotate(build(self.recipe), self.name)

    def _annotate(self, code: QuantumConvolutionalCode, name: str | None) -> QuantumConvolutionalCode:
        weights = {frames: len(qubits) for frames, qubits in self.weak_rings.items()}
        return QuantumConvolutionalCode(code.checks, name=name, recipe=code.recipe, weak_rings=weights)


@cache
def catalog() -> Mapping[str, CatalogEntry]:
    """The catalogue's entries by name."""
    entries = {}
    for fields in json.loads(resources.files(__package__).joinpath("catalog.json").read_text("utf-8")):
        recipe, rings = fields["recipe"], fields["weak_rings"]
        fields["recipe"] = Recipe(**{**recipe, "rows": recipe["rows"] and tuple(recipe["rows"])})
        fields["weak_rings"] = MappingProxyType({int(frames): tuple(word) for frames, word in rings.items()})
        entries[fields["name"]] = CatalogEntry(**fields)
    return MappingProxyType(entries)


def build(recipe: Recipe) -> QuantumConvolutionalCode:
    element = GroupRing(recipe.group)(recipe.element)
    return quantum_code(element, blocks=recipe.blocks, rows=recipe.rows, keep=recipe.keep)


def entry_of(code: QuantumConvolutionalCode) -> CatalogEntry | None:
    """The entry with the very same stabilizers, whatever the code is called."""
    alike = (e for e in catalog().values() if (e.n, e.check_weight) == (code.n, code.check_weight))
    return next((entry for entry in alike if build(entry.recipe) == code), None)


def with_known_rings(code: QuantumConvolutionalCode) -> QuantumConvolutionalCode:
    entry = entry_of(code)
    return code if entry is None else entry._annotate(code, code.name)
