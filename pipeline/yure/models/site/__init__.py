"""Site amplification, and non-linear soil."""
