"""How jobs enter the queue: by submission, or from a schedule."""
