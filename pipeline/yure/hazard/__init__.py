"""Probabilistic hazard: seismicity models, curves and return-period maps."""
