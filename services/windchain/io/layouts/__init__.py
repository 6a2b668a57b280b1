"""The layout of a wind farm, from the files that users have."""
