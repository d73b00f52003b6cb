"""Group rings over finite fields: elements, their matrices, and the solutions of u uᵀ = 1."""

from .groups import Group
from .rings import Element, GroupRing

__all__ = ["Element", "Group", "GroupRing"]
