"""Tables and layers, in the format that a name ends in."""
