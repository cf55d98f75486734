"""Non-linear soil."""
