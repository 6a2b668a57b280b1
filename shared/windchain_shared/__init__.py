"""What the API and the workers agree on: specs, tables, the job store, settings."""
