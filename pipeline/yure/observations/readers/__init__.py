"""One reader a format. Each returns the station table that `yure.observations.table` describes."""
