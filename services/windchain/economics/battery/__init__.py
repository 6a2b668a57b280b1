"""A battery behind the export limit: its inputs, its schedule, and the comparison of sizes."""
