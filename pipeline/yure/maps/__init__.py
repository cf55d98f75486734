"""Values on land cells: the structure that ground, shaking and hazard share, and its NetCDF and xarray forms."""
