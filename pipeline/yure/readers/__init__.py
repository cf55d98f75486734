"""Readers of what users give: ruptures, reports, stations, plates and model files."""
