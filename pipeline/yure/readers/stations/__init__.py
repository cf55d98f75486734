"""One reader a format. Each returns the station table that `table.py` describes."""
