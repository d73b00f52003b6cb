"""The search for good codes, and the catalogue of those found."""
