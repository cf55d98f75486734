"""Earthquake sources: their geometry, the distance to them, and one reader a format."""
