"""Measured wind: reading files, the time grid, quality checks and hub height."""
