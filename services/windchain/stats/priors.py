"""What is assumed of any site until its record shows otherwise."""

PRIOR_SPEED_VARIATION = 0.05
"""The standard deviation of a year's mean speed, as a share."""
