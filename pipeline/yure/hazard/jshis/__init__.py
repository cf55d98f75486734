"""The source files of the J-SHIS national hazard model, as a seismicity model."""
