"""One wind farm: its wakes, and its net output in measured and in synthetic years."""
