"""Quantum convolutional codes, their finite blocks and logical operators."""
