"""Observations against a prediction: residuals, kriging, validation and source areas."""
