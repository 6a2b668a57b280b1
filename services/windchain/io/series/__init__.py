"""Synthetic series as files that other tools read."""
