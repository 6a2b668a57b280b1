"""A made-up mountain valley: up it by day, down it by night, with wild turns in the calms."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from windchain.records.record import Record


def valley(days=730, step_seconds=600, seed=0):
    steps, random = days * 86_400 // step_seconds, np.random.default_rng(seed)

    def noise(hours, size):
        kept = np.exp(-step_seconds / 3600 / hours)
        return lfilter([size * np.sqrt(1 - kept**2)], [1, -kept], random.normal(size=steps))

    day = np.arange(steps) * step_seconds / 86_400
    thermal = (2.5 - 1.5 * np.cos(2 * np.pi * day / 365.25)) * np.cos(2 * np.pi * (day - 0.6))
    along = thermal + noise(30, 3.0) + noise(1, 0.9) - 0.5
    wind = (along + 1j * noise(0.5, 0.55)) * np.exp(1j * np.radians(250))
    first = pd.Timestamp("2021-01-01").to_pydatetime()
    directions = np.degrees(np.angle(wind)).round(1) % 360
    return Record(np.abs(wind).round(2), first, step_seconds, directions_deg=directions)
