"""Fitting a regional model to JMA's bulletins. docs/regional.md gives the method."""
