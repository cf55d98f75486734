"""What users open. Everything that is written goes through here, except NetCDF and model files."""
