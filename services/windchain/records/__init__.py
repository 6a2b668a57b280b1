"""Measured wind: records, their time grid, quality flags, seasons and merging."""
