"""A site's channels and ratios over time, thinned so that any length of record can be plotted."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from windchain._core import FloatArray
from windchain.records import (
    Envelope,
    channel_unit,
    envelope,
    ratio_by_time,
)
from windchain_shared.documents import Answer
from windchain_shared.resources.windows import Window


class Buckets(Answer):
    """Each bucket's number of values, and their lowest, mean and highest. Null is a gap."""

    count: list[int]
    low: list[float | None]
    mean: list[float | None]
    high: list[float | None]


class ThinnedChannel(Answer):
    """A channel in buckets. A direction's `low` and `high` are the ends of its arc, clockwise."""

    name: str
    quantity: str
    unit: str
    kept: Buckets
    left_out: Buckets | None = Field(
        description="The values that a flag or an exclusion leaves out, if there are any."
    )


class SpeedRatio(Answer):
    """The ratio of two mean speeds, over the kept steps at which either is 4 m/s or more."""

    name: str
    channels: list[str]
    booms: bool = Field(description="Whether both are at one height.")
    ratio: list[float | None]
    count: list[int]


class ThinnedSeries(Answer):
    """Channels and ratios over time. Times have the site's offset, if its stamps have a zone."""

    version: int
    timezone: str | None
    step_seconds: int
    bucket_steps: int = Field(description="The steps in a bucket. At 1, the values are single.")
    times: list[str] = Field(description="The first stamp of each bucket.")
    stop: str = Field(description="The end of the last bucket.")
    channels: list[ThinnedChannel]
    ratios: list[SpeedRatio]


def bucket_steps(window: Window, buckets: int) -> int:
    """Return the fewest steps in a bucket that give at most so many buckets."""
    return max(-(-len(window.steps) // buckets), 1)


def thinned_series(
    window: Window, names: Sequence[str], ratios: Sequence[str], buckets: int
) -> ThinnedSeries:
    """Thin channels and ratios to at most so many buckets."""
    channels = {name: window.named(name, "channel") for name in names}
    pairs = {ratio: window.pair(ratio) for ratio in ratios}
    size = bucket_steps(window, buckets)
    kept: dict[str, list[Envelope]] = {name: [] for name in channels}
    left_out: dict[str, list[Envelope]] = {name: [] for name in channels if channels[name].excluded}
    quotients: dict[str, list[FloatArray]] = {ratio: [] for ratio in pairs}
    needed = list({*channels, *(name for pair in pairs.values() for name in pair)})
    for piece in window.pieces(needed, size) if needed else ():
        for name, channel in channels.items():
            circular, values = channel.quantity == "direction", piece[name].kept
            kept[name].append(envelope(values, size, circular))
            if name in left_out:
                others = np.where(np.isnan(values), piece[name].values, np.nan)
                left_out[name].append(envelope(others, size, circular))
        for ratio, (one, other) in pairs.items():
            quotients[ratio].append(
                np.array(ratio_by_time(piece[one].kept, piece[other].kept, size))
            )
    left_out = {name: some for name, some in left_out.items() if any(e.count.any() for e in some)}
    return ThinnedSeries(
        version=window.pin.version,
        timezone=window.timezone,
        step_seconds=window.pin.step_seconds,
        bucket_steps=size,
        times=window.times(window.steps[::size]),
        stop=window.times([window.steps.stop])[0],
        channels=[
            ThinnedChannel(
                name=name,
                quantity=channel.quantity,
                unit=channel_unit(channel),
                kept=_buckets(kept[name]),
                left_out=_buckets(left_out[name]) if name in left_out else None,
            )
            for name, channel in channels.items()
        ],
        ratios=[
            speed_ratio(window, pairs[ratio], np.hstack(some)) for ratio, some in quotients.items()
        ],
    )


def speed_ratio(window: Window, pair: tuple[str, str], rows: FloatArray) -> SpeedRatio:
    """Describe a pair's ratio, from a row of ratios and a row of counts."""
    one, other = (window.named(name, "channel").height_m for name in pair)
    ratio, count = _numbers(rows[0].round(5)), rows[1].astype(int).tolist()
    return SpeedRatio(
        name="/".join(pair),
        channels=list(pair),
        booms=one is not None and one == other,
        ratio=ratio,
        count=count,
    )


def _buckets(pieces: Sequence[Envelope]) -> Buckets:
    count, low, mean, high = np.hstack([[e.count, e.low, e.mean, e.high] for e in pieces])
    return Buckets(
        count=count.astype(int).tolist(),
        low=_numbers(low),
        mean=_numbers(np.where(count > 1, mean.round(5), mean)),
        high=_numbers(high),
    )


def _numbers(values: FloatArray) -> list[float | None]:
    return [None if value != value else value for value in values.tolist()]
