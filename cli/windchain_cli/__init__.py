"""The `windchain` command."""
