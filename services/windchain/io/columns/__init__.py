"""From cells to measurements: each column's quantity, unit, height and status codes."""
