"""Sampling, statistics and plots."""
