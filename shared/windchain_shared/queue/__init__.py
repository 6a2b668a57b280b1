"""Jobs and their tasks: claims, leases, events and recovery."""
