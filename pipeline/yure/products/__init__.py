"""What users open: GeoTIFF, NetCDF, QGIS projects, pictures, reports, tables and exports."""
