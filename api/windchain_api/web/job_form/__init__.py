"""The form of a job: its controls, what they offer, and how it is filled and read."""
