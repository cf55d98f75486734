"""One reader a format of scenario or rupture. Each returns a `Source`."""
