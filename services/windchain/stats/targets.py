"""How near to a record's summary statistics those of synthetic wind should be."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Target:
    """A figure should be within `limit` of `ideal`: 1 for a ratio, 0 for an error."""

    label: str
    ideal: float
    limit: float


TARGETS = {
    "acf": Target("Autocorrelation, RMSE", 0.0, 0.02),
    "acf_7_days": Target("Autocorrelation to 7 days, RMSE", 0.0, 0.03),
    "energy": Target("Energy, ratio", 1.0, 0.01),
    "step_change": Target("Step change, ratio", 1.0, 0.05),
    "daily_spread": Target("Daily spread of power, ratio", 1.0, 0.07),
    "monthly_spread": Target("Monthly spread of power, ratio", 1.0, 0.15),
    "lull_length": Target("Lull length, ratio", 1.0, 0.15),
    "daily_profile": Target("Daily profile, RMSE in m/s", 0.0, 0.1),
}
