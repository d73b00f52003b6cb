"""stim circuits for a code: encoders, syndrome extraction, experiments, and the noise applied to them."""
