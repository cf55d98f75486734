"""Rasters, vector layers and projects for GIS and loss tools."""
