"""stim circuits for a finite block, and the noise applied to them."""
