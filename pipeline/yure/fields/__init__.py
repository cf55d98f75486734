"""Random fields: possible maps of one earthquake, about its median."""
