"""PNG maps and plots."""
