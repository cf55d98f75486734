"""Stations: reading them, residuals, conditioning, fitting and source areas."""
