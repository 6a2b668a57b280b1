"""Find the faulty values in a mast's channels: icing, dead sensors and stuck vanes.

The other sensors distinguish a fault from a calm, and the temperature distinguishes icing from
other faults. Each value is left out for the first cause that applies. The file's own flags come
first.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from windchain._core.arrays import BoolArray, FloatArray, IntArray
from windchain._core.runs import run_ends
from windchain.records.dataset import Channel
from windchain.records.quality import flag_speeds, longest_repeat
from windchain.resource.mast.air_sensors import AIR_SENSORS, dead_steps, is_measured
from windchain.resource.mast.plain_means import plain_mean_steps

ICING, DEAD, STUCK, SPIKE, IMPOSSIBLE = "icing", "dead sensor", "stuck", "spike", "impossible"
PLAIN_MEAN = "averaging across north"
COMPANIONS = ("speed_sd", "speed_max")

_HOUR = 3600
_ICING_C = 2.0
_COLD_SHARE = 0.75
_THAW_SECONDS = 1800
_STOPPED_MS, _BLOWING_MS = 0.5, 2.5
_SLOW_SHARE, _WINDY_MS = 0.5, 4.0
_COMPARABLE_HEIGHTS = 1.5
"""A much higher sensor cannot check a lower one: on a still night it may turn above a calm."""
_STILL_DEG = 0.11
_POSSIBLE = {
    "direction": (0.0, 360.0),
    "temperature": (-70.0, 60.0),
    "pressure": (500.0, 1100.0),
    "humidity": (0.0, 105.0),
    "density": (0.6, 1.7),
    "wave_height": (0.0, 25.0),
    "speed_sd": (0.0, 20.0),
    "speed_max": (0.0, 115.0),
}
_FROM_MEDIAN = {"temperature": 55.0, "pressure": 80.0}


def clean(channels: Sequence[Channel], step_seconds: int) -> tuple[Channel, ...]:
    """Return the channels, with the faults that were found added to their `excluded`."""
    done = {one.name: excluding(one, _out_of_range(one)) for one in channels}
    measured = is_measured(list(done.values()))
    for one in [one for one in done.values() if one.quantity in AIR_SENSORS]:
        # The dead values go first, because they may be the majority and set the median.
        alive = excluding(one, {DEAD: dead_steps(one, step_seconds, measured)})
        done[one.name] = excluding(alive, _far_from_median(alive))

    def measuring(quantity: str) -> list[Channel]:
        return [one for one in done.values() if one.quantity == quantity]

    cold = cold_steps(list(done.values()))
    for vane in measuring("direction"):
        still = _stuck_vane(vane.kept, step_seconds)
        moving = excluding(vane, {ICING: _mostly_cold(cold, still), STUCK: still})
        spoilt = plain_mean_steps(moving.kept, step_seconds)
        done[vane.name] = excluding(moving, {PLAIN_MEAN: spoilt})

    frozen = _frozen_vanes(measuring("direction"), cold)
    anemometers = measuring("speed")
    flags = {one.name: flag_speeds(one.kept, step_seconds) for one in anemometers}
    checks = [one for one in anemometers if any(_can_check(one, other) for other in anemometers)]
    sound = {one.name: np.where(flags[one.name].flagged, np.nan, one.kept) for one in checks}
    for one in anemometers:
        speeds, own = one.kept, flags[one.name]
        others = [sound[other.name] for other in anemometers if _can_check(other, one)]
        failed = (own.stuck & (speeds <= _STOPPED_MS)) | _slower_than_others(
            speeds, others, step_seconds
        )
        spread = companion(one, list(done.values()), "speed_sd")
        iced = np.zeros_like(cold)
        if cold.any() and (spread is not None or len(anemometers) > 1):
            stalled = _stalled(speeds, spread, frozen, step_seconds)
            iced = _mostly_cold(cold, failed | own.stuck | stalled)
            iced = _widened(iced, _THAW_SECONDS // step_seconds)
        causes = {IMPOSSIBLE: own.impossible, ICING: iced, DEAD: failed, STUCK: own.stuck}
        done[one.name] = excluding(one, causes | {SPIKE: own.spikes})
        for quantity in COMPANIONS:
            if (follower := companion(one, list(done.values()), quantity)) is not None:
                done[follower.name] = excluding(follower, done[one.name].excluded)
    return tuple(done.values())


def cold_steps(channels: Sequence[Channel]) -> BoolArray:
    """Mark the steps at which a thermometer shows that ice can form."""
    cold = np.zeros(len(channels[0].values), dtype=bool)
    for one in channels:
        if one.quantity == "temperature":
            cold |= one.kept < _ICING_C
    return cold


def companion(anemometer: Channel, channels: Sequence[Channel], quantity: str) -> Channel | None:
    """Return the channel of an anemometer's standard deviation or maximum, if it is unambiguous."""
    for one in channels:
        if (one.quantity, one.speed) == (quantity, anemometer.name):
            return one

    def placed_alike(wanted: str) -> list[Channel]:
        place = (wanted, anemometer.height_m, anemometer.boom)
        return [one for one in channels if (one.quantity, one.height_m, one.boom) == place]

    names, found = [one.name for one in placed_alike("speed")], placed_alike(quantity)
    if len(found) != len(names) or any(one.speed for one in found):
        return None
    return found[names.index(anemometer.name)]


def excluding(channel: Channel, causes: dict[str, BoolArray]) -> Channel:
    """Add causes of exclusion. Each takes only measured values that no earlier cause took."""
    left = ~np.isnan(channel.values)
    excluded: dict[str, BoolArray] = {}
    for cause, steps in (*channel.excluded.items(), *causes.items()):
        if (taken := steps & left).any():
            excluded[cause] = taken | excluded.get(cause, False)
            left &= ~taken
    return replace(channel, excluded=excluded)


def _out_of_range(channel: Channel) -> dict[str, BoolArray]:
    if channel.quantity not in _POSSIBLE:
        return {}
    values, (least, most) = channel.kept, _POSSIBLE[channel.quantity]
    return {IMPOSSIBLE: (values < least) | (values > most)}


def _far_from_median(channel: Channel) -> dict[str, BoolArray]:
    values = channel.kept
    if channel.quantity not in _FROM_MEDIAN or np.isnan(values).all():
        return {}
    return {IMPOSSIBLE: np.abs(values - np.nanmedian(values)) > _FROM_MEDIAN[channel.quantity]}


def _stuck_vane(directions: FloatArray, step_seconds: int) -> BoolArray:
    """Mark runs of one direction that are far too long for this vane. Gaps do not end a run."""
    seen = ~np.isnan(directions)
    values, stuck = directions[seen], np.zeros(len(directions), dtype=bool)
    if len(values) >= 6:
        starts = np.flatnonzero(np.append(True, np.abs(np.diff(values)) > _STILL_DEG))
        lengths = np.diff(starts, append=len(values))
        # Leave out the longest run: it may be the whole record, and must not count as normal.
        longest, _ = longest_repeat(np.sort(lengths)[:-1], len(values), step_seconds)
        stuck[seen] = np.repeat(lengths >= longest, lengths)
    return stuck


def _frozen_vanes(vanes: Sequence[Channel], cold: BoolArray) -> BoolArray:
    """Mark the steps at which a vane is iced and no other vane works."""
    iced, turning = np.zeros_like(cold), np.zeros_like(cold)
    for vane in vanes:
        iced |= vane.excluded.get(ICING, False)
        turning |= ~np.isnan(vane.kept)
    return iced & ~turning


def _can_check(other: Channel, anemometer: Channel) -> bool:
    if other is anemometer or not (other.height_m and anemometer.height_m):
        return False
    return other.height_m <= _COMPARABLE_HEIGHTS * anemometer.height_m


def _slower_than_others(
    speeds: FloatArray, others: Sequence[FloatArray], step_seconds: int
) -> BoolArray:
    """Mark where an anemometer stands while another turns, or reads under half for an hour."""
    if not others:
        return np.zeros(len(speeds), dtype=bool)
    suspects = np.flatnonzero(speeds < _SLOW_SHARE * reduce(np.fmax, others))
    # Compare with the second fastest, so that one sensor that reads far too high is ignored.
    ranked = -np.sort([-other[suspects] for other in others], axis=0)
    agreed = np.full(len(speeds), np.nan)
    agreed[suspects] = np.fmin.reduce(ranked[:2])
    standing = speeds <= _STOPPED_MS
    begins, ends = run_ends(standing)
    # A whole standstill is a fault if the wind blew through much of it.
    stopped = _steps_of_runs(
        begins, ends, _shares(agreed > _BLOWING_MS, begins, ends) >= 0.25, speeds
    )
    slow = (speeds < _SLOW_SHARE * agreed) & (agreed > _WINDY_MS)
    return stopped | _long_runs(slow, max(_HOUR // step_seconds, 3))


def _stalled(
    speeds: FloatArray, spread: Channel | None, frozen: BoolArray, step_seconds: int
) -> BoolArray:
    """Mark icing without a second anemometer: no gusts, or low speed while the vanes are frozen."""
    begins, ends = run_ends(frozen & ~np.isnan(speeds))
    stalled = np.zeros(len(speeds), dtype=bool)
    if len(begins):
        slack = _shares(speeds < np.nanmean(speeds) / 2, begins, ends) >= _COLD_SHARE
        stalled = _steps_of_runs(begins, ends, slack, speeds)
    if spread is not None:
        gustless = spread.kept <= 0.01
        if gustless.sum() < (spread.kept > 0.01).sum():
            stalled |= gustless
    return _long_runs(stalled, max(2 * _HOUR // step_seconds, 3))


def _shares(steps: BoolArray, begins: IntArray, ends: IntArray) -> FloatArray:
    before = np.append(0, np.cumsum(steps))
    shares: FloatArray = (before[ends] - before[begins]) / (ends - begins)
    return shares


def _steps_of_runs(
    begins: IntArray, ends: IntArray, chosen: BoolArray, like: FloatArray | BoolArray
) -> BoolArray:
    """Mark the steps of the chosen runs, which may overlap."""
    if not chosen.any():
        return np.zeros(len(like), dtype=bool)
    opened, closed = (np.bincount(at[chosen], minlength=len(like) + 1) for at in (begins, ends))
    return np.cumsum(opened - closed)[:-1] > 0


def _long_runs(steps: BoolArray, least: int) -> BoolArray:
    begins, ends = run_ends(steps)
    return _steps_of_runs(begins, ends, ends - begins >= least, steps)


def _mostly_cold(cold: BoolArray, steps: BoolArray) -> BoolArray:
    """Mark the runs of `steps` that lie mostly in the cold."""
    begins, ends = run_ends(steps)
    return _steps_of_runs(begins, ends, _shares(cold, begins, ends) >= _COLD_SHARE, steps)


def _widened(steps: BoolArray, margin: int) -> BoolArray:
    """Widen each run by `margin` steps, because ice slows a cup before and after it stops it."""
    begins, ends = run_ends(steps)
    wider = np.maximum(begins - margin, 0), np.minimum(ends + margin, len(steps))
    return _steps_of_runs(*wider, np.ones(len(begins), dtype=bool), steps)
