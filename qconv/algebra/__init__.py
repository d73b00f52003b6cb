"""Bit-packed GF(2) matrices, finite fields and polynomial matrices."""
