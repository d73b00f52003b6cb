"""Decoders of detector error models."""
