"""Work that fits and compares models: sweep, validation, assessment, farm study."""
