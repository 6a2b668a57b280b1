"""Power curves and the catalogue."""
