"""Agencies' reports of an earthquake: where it was, how large, and often what the stations observed."""
