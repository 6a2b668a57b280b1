"""Summarise a record: its period, coverage, gaps and doubtful values."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from windchain._core.notices import HasNotices, Notice
from windchain._core.wording import duration
from windchain.records.angles import direction_of, unit_vectors
from windchain.records.dataset import Channel, Dataset, Quantity
from windchain.records.grid import Dropped
from windchain.records.quality import Flags, find_flags
from windchain.records.record import Record
from windchain.records.seasons import calendar_months

WIND, PRODUCTION, PRICES = "a wind record", "a farm's production", "market prices"
"""The kinds of data, as a message names them."""

_GAPS_LISTED = 10
_UNITS = {
    "direction": "°",
    "temperature": "°C",
    "pressure": "hPa",
    "humidity": "%",
    "density": "kg/m³",
    "wave_height": "m",
    "power": "kW",
    "meter": "kW",
    "nacelle_temperature": "°C",
}


@dataclass(frozen=True)
class Month:
    """One calendar month, such as `2014-01`. Its coverage counts only steps within the record."""

    month: str
    valid: int
    coverage: float
    mean_ms: float | None


@dataclass(frozen=True)
class Gap:
    """A period without values, from its first missing stamp to its last."""

    first: datetime
    last: datetime
    steps: int


@dataclass(frozen=True)
class FlaggedCounts:
    """How many of the valid values are left out of fitting, by cause."""

    impossible: int = 0
    spikes: int = 0
    stuck: int = 0


@dataclass(frozen=True, kw_only=True)
class ChannelSummary:
    """The summary of one channel.

    Attributes
    ----------
    name, quantity, height_m, boom, boom_deg
        As in `Channel`.
    unit : str
        The unit of `mean`: m/s, °, °C, hPa or %.
    file_unit : str
        The unit that the file gave the values in.
    valid : int
        How many steps have a value that is not excluded.
    mean : float or None
        Their mean; for a direction, the mean of their unit vectors.
    excluded : int
        How many other steps have a value that a flag or an exclusion list leaves out.
    """

    name: str
    quantity: Quantity
    height_m: float | None
    unit: str
    valid: int
    mean: float | None
    file_unit: str
    boom: str | None = None
    boom_deg: float | None = None
    excluded: int = 0


@dataclass(frozen=True, kw_only=True)
class TurbineSummary:
    """A turbine's energy, the share of steps with its power, and whether its wind is known."""

    name: str
    has_speed: bool
    coverage: float
    energy_kwh: float


@dataclass(frozen=True, kw_only=True)
class ProductionSummary:
    """A farm's turbines, the energy at its meter if it has one, and whether all is `monthly`."""

    turbines: tuple[TurbineSummary, ...]
    meter_kwh: float | None
    monthly: bool


@dataclass(frozen=True, kw_only=True)
class PriceSummary:
    """Prices per MWh: their bidding zones, their range, and the share of them under zero."""

    currency: str | None
    areas: tuple[str, ...]
    mean: float
    lowest: float
    highest: float
    negative_share: float


@dataclass(frozen=True, kw_only=True)
class DataSummary(HasNotices):
    """The summary of the data as read. `valid`, `mean_ms` and `max_ms` include flagged values.

    Attributes
    ----------
    column : str or None
        The header of the speed column that is summarised.
    unit : str
        The unit of speed in the file. Every figure here is in m/s.
    step_seconds : int
        The time between values, in s.
    first, last : datetime
        The first and the last stamp with a value.
    valid : int
        How many values there are.
    coverage : float
        The share of the steps from `first` to `last` that have a value.
    mean_ms, max_ms : float or None
        The mean and the highest speed, in m/s. They are None for production and for prices.
    format : str or None
        The kind of file, if it was recognised.
    where : str or None
        The rows or the grid point that were taken.
    height_m : float or None
        The measurement height of the speed, in m.
    timezone : str or None
        The site's time zone.
    months : tuple of Month
        The coverage and the mean speed of each month.
    gap_count : int
        The number of periods without values.
    longest_gaps : tuple of Gap
        The ten longest gaps.
    flagged : FlaggedCounts
        Values that stay in the record, but are left out of fitting.
    dropped : Dropped
        Rows that gave no value.
    assumptions, warnings : tuple of str
        What was assumed where the file does not say, and the texts of the notices.
    channels : tuple of ChannelSummary
        Every channel that was read.
    production : ProductionSummary or None
        The turbines and the meter, if this is a farm's production. `valid` then counts the steps
        with any power, and the longest gaps are not listed.
    prices : PriceSummary or None
        The level and the range of the prices, if the data are prices alone.
    """

    column: str | None = None
    unit: str = "m/s"
    step_seconds: int
    first: datetime
    last: datetime
    valid: int
    coverage: float
    mean_ms: float | None
    max_ms: float | None
    format: str | None = None
    where: str | None = None
    height_m: float | None = None
    timezone: str | None = None
    months: tuple[Month, ...] = ()
    gap_count: int = 0
    longest_gaps: tuple[Gap, ...] = ()
    flagged: FlaggedCounts = field(default_factory=FlaggedCounts)
    dropped: Dropped = field(default_factory=Dropped)
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    channels: tuple[ChannelSummary, ...] = ()
    production: ProductionSummary | None = None
    prices: PriceSummary | None = None

    @property
    def holds(self) -> str:
        """What the data are: `WIND`, `PRODUCTION` or `PRICES`."""
        return PRODUCTION if self.production else PRICES if self.prices else WIND


def summarize_channels(dataset: Dataset) -> tuple[ChannelSummary, ...]:
    """Summarise each channel of a dataset."""
    return tuple(map(_channel_summary, dataset.channels))


def channel_unit(channel: Channel) -> str:
    """Return the unit of a channel's values, which may differ from its file's."""
    return channel.unit if channel.quantity == "price" else _UNITS.get(channel.quantity, "m/s")


def _channel_summary(channel: Channel) -> ChannelSummary:
    kept = channel.kept
    values, mean = kept[~np.isnan(kept)], None
    if len(values) and channel.quantity == "direction":
        mean = direction_of(unit_vectors(values).sum()).round(9) % 360
    elif len(values):
        mean = values.mean()
    return ChannelSummary(
        name=channel.name,
        quantity=channel.quantity,
        height_m=channel.height_m,
        unit=channel_unit(channel),
        valid=len(values),
        mean=None if mean is None else float(mean),
        file_unit=channel.unit,
        boom=channel.boom,
        boom_deg=channel.boom_deg,
        excluded=int(np.count_nonzero(~np.isnan(channel.values))) - len(values),
    )


def summarize(record: Record, flags: Flags | None = None) -> DataSummary:
    """Summarise a record. The fields that describe its file keep their defaults."""
    flags = flags or find_flags(record)
    return replace(
        summarize_grid(record),
        flagged=FlaggedCounts(
            *(int(mask.sum()) for mask in (flags.impossible, flags.spikes, flags.stuck))
        ),
        notices=(*record.notices, *flags.notices(record), *_record_notices(record)),
    )


def summarize_grid(record: Record) -> DataSummary:
    """Summarise a record's period, coverage and gaps, without judging its values."""
    values = record.speeds_ms[record.valid]
    edges = np.flatnonzero(np.diff(record.valid)) + 1
    begins, lengths = edges[:-1:2], edges[1::2] - edges[:-1:2]
    longest = np.argsort(-lengths, kind="stable")[:_GAPS_LISTED]
    return DataSummary(
        step_seconds=record.step_seconds,
        first=_moment(record, 0),
        last=_moment(record, len(record) - 1),
        valid=len(values),
        coverage=len(values) / len(record),
        mean_ms=float(values.mean()),
        max_ms=float(values.max()),
        timezone=record.timezone,
        months=_months(record),
        gap_count=len(begins),
        longest_gaps=tuple(
            Gap(_moment(record, begin), _moment(record, begin + steps - 1), steps)
            for begin, steps in zip(
                begins[longest].tolist(), lengths[longest].tolist(), strict=True
            )
        ),
    )


def _moment(record: Record, step: int) -> datetime:
    return record.stamp(step).to_pydatetime()


def _months(record: Record) -> tuple[Month, ...]:
    months = []
    for name, steps in zip(*calendar_months(record), strict=True):
        valid = record.valid[steps]
        values = record.speeds_ms[steps][valid]
        mean = float(values.mean()) if len(values) else None
        months.append(Month(name, len(values), len(values) / max(len(valid), 1), mean))
    return tuple(months)


def _record_notices(record: Record) -> Iterator[Notice]:
    """Warn of low coverage, isolated values and a very long time step."""
    valid, step = record.valid, duration(record.step_seconds)
    count = int(valid.sum())
    if count < len(record) / 2:
        yield Notice(
            "low_coverage",
            "warning",
            f"Only {count / len(record):.1%} of the time steps in the record have values.",
        )
    alone = int((valid[1:-1] & ~valid[:-2] & ~valid[2:]).sum())
    if alone > count / 5:
        yield Notice(
            "isolated_values",
            "warning",
            f"{alone / count:.0%} of the values have no neighbour {step} away.",
            "If the time step changes within the record, average it with `step`.",
            "step",
        )
    if record.step_seconds >= 86_400:
        yield Notice(
            "long_steps_hide_lulls",
            "warning",
            f"Values {step} apart hide the lulls and gusts that a turbine follows. The energy is "
            "therefore less certain, and the stops and maintenance windows are misjudged.",
            "Use hourly or ten-minute means.",
        )
