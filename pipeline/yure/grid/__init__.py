"""The JIS X 0410 mesh and the geometry of the Earth."""
