"""A made-up mast whose true wind is known at every height."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from windchain.records.dataset import Channel, Dataset

FIRST = datetime(2021, 1, 1)
BOOMS = {"N": 0.0, "S": 180.0}


class KnownMast:
    """Rayleigh wind from all round. The exponent is higher by `swing` at night, lower by day."""

    def __init__(self, exponent=0.2, swing=0.0, days=60, seed=0):
        self.steps, self.seed = 144 * days, seed
        noise = np.random.default_rng(seed).normal(size=(2, self.steps))
        east, north = lfilter([5.5 * (1 - 0.97**2) ** 0.5], [1, -0.97], noise)
        self.at_60 = np.hypot(east, north)
        self.directions = np.degrees(np.arctan2(-east, -north)) % 360
        self.exponents = exponent + swing * np.cos(2 * np.pi * np.arange(self.steps) / 144)

    def truth(self, height):
        return self.at_60 * (height / 60) ** self.exponents

    def dataset(self, heights=(40, 60, 80), booms="NS", shadow=0.2, noise=0.01, celsius=10.0):
        """A boom loses `shadow` within 20° of the side opposite to it. The intensity is 12%."""
        random, channels = np.random.default_rng(self.seed + 1), []
        for height in heights:
            for boom in booms:
                behind = np.abs((self.directions - BOOMS[boom]) % 360 - 180) < 20
                error = 1 + noise * random.normal(size=self.steps)
                speeds = self.truth(height) * (1 - shadow * behind) * error
                place = {"height_m": float(height), "boom": boom}
                name = f"Spd{height}m{boom}"
                channels += [
                    Channel(name=name, quantity="speed", values=speeds, **place),
                    Channel(name=f"{name}Std", quantity="speed_sd", values=0.12 * speeds, **place),
                ]
        others = (
            ("Dir58m", "direction", 58, self.directions),
            ("T2m", "temperature", 2, np.full(self.steps, celsius)),
            ("P2m", "pressure", 2, np.full(self.steps, 900.0)),
        )
        channels += [
            Channel(name=name, quantity=quantity, height_m=height, values=values)
            for name, quantity, height, values in others
        ]
        return Dataset(channels=tuple(channels), first=FIRST, step_seconds=600)


def spoilt(dataset, steps, **values):
    """With other values at some steps of the named channels."""
    channels = []
    for channel in dataset.channels:
        changed = channel.values.copy()
        if channel.name in values:
            changed[steps] = values[channel.name]
        channels.append(replace(channel, values=changed))
    return replace(dataset, channels=tuple(channels))


def without(dataset, *beginnings):
    """Without the channels whose names begin so."""
    kept = (one for one in dataset.channels if not one.name.startswith(beginnings))
    return replace(dataset, channels=tuple(kept))


def as_csv(dataset):
    stamps = pd.date_range(dataset.first, periods=len(dataset), freq="10min", name="Timestamp")
    table = pd.DataFrame({one.name: one.values for one in dataset.channels}, stamps)
    return table.round(3).to_csv().encode()
