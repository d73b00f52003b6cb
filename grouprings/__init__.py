"""Group rings over finite fields: elements, their matrices, and the solutions of u uᵀ = 1."""

from .groups import Group
from .rings import Element, GroupRing
from .solutions import Solutions, orthogonal_elements, symmetric_involutions

__all__ = ["Element", "Group", "GroupRing", "Solutions", "orthogonal_elements", "symmetric_involutions"]
