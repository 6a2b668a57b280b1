"""The `windchain` command and the Python client."""
