"""Proofs and bounds for the lightest word that a binary check matrix allows. Knows nothing of codes."""
