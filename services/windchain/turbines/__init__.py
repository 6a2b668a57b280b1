"""Power curves, the catalogue, and the conversion from measured speed to power."""
