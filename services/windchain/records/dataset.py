"""The data of a file or a site: named channels on one time grid."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Literal, Self

import numpy as np

from windchain._core.arrays import BoolArray, FloatArray
from windchain._core.errors import InputError
from windchain._core.notebook import html_table
from windchain._core.notices import HasNotices
from windchain._core.ranges import number_within
from windchain._core.wording import counted, duration
from windchain.records.record import Record

if TYPE_CHECKING:
    from windchain.resource.mast.mast import Mast

Quantity = Literal[
    "speed",
    "speed_sd",
    "speed_max",
    "direction",
    "temperature",
    "pressure",
    "humidity",
    "density",
    "wave_height",
    "power",
    "meter",
    "nacelle_speed",
    "nacelle_temperature",
    "price",
]
NOT_WIND = (
    "This is an operating farm's production, not a wind record. To use a turbine's wind, upload "
    "the file to another site, and choose the speed with `column` or `where`."
)
ONLY_PRICES = "These are market prices, not a wind record. Use them as the prices of a revenue."


@dataclass(frozen=True, kw_only=True, eq=False)
class Channel:
    """One sensor's values.

    Attributes
    ----------
    name : str
        The column's heading in the file.
    quantity : str
        `speed`, `speed_sd`, `speed_max`, `direction`, `temperature`, `pressure`, `humidity`,
        `density` or `wave_height`. An operating farm has `power`, `meter`, `nacelle_speed` and
        `nacelle_temperature`. A market has `price`.
    values : ndarray
        In m/s, degrees from north, °C, hPa, percent, kg/m³, m, kW or money per MWh; NaN in gaps.
    unit : str
        The unit that the file gave the values in.
    height_m : float or None
        Above the ground, in m.
    boom : str or None
        The label that distinguishes this sensor from others at its height, such as `N` or `B`.
    boom_deg : float or None
        The bearing of its boom from the mast, in degrees from north.
    speed : str or None
        For a standard deviation or a maximum, the name of the mean speed that it belongs to.
    excluded : dict of str to ndarray
        The steps to leave out, by cause, such as the file's flag or an exclusion list.
    """

    name: str
    quantity: Quantity
    values: FloatArray
    unit: str = "m/s"
    height_m: float | None = None
    boom: str | None = None
    boom_deg: float | None = None
    speed: str | None = None
    excluded: dict[str, BoolArray] = field(default_factory=dict)

    @property
    def kept(self) -> FloatArray:
        """The values, with NaN at the excluded steps."""
        if not self.excluded:
            return self.values
        return np.where(np.logical_or.reduce(list(self.excluded.values())), np.nan, self.values)


@dataclass(frozen=True, kw_only=True, eq=False)
class Dataset(HasNotices):
    """Every channel of a mast, a station or a reanalysis, on one regular time grid.

    Attributes
    ----------
    channels : tuple of Channel
        The channels, all of the same length.
    first : datetime
        The time stamp of step 0.
    step_seconds : int
        The time between values, in s.
    timezone : str or None
        The zone of the stamps, if it is known.
    speed : str or None
        The name of the speed channel that the user chose, if any.
    direction : str or None
        The name of the direction channel that the user chose, if any.
    warnings : tuple of str
        The texts of `notices`: assumptions and doubts from reading the file.
    trailing_gap : int
        The number of steps at the end that had a time stamp but no value.
    elevation_m : float or None
        The height of the ground above sea level, in m, if the file states it.

    See Also
    --------
    read_dataset : Read one from a file.

    Examples
    --------
    >>> cup = Channel(name="WS80", quantity="speed", height_m=80, values=np.array([7.0, 8.0]))
    >>> mast = Dataset(channels=(cup,), first=datetime(2024, 1, 1), step_seconds=600)
    >>> len(mast), mast["WS80"].height_m, [c.name for c in mast.measuring("speed")]
    (2, 80, ['WS80'])
    """

    channels: tuple[Channel, ...]
    first: datetime
    step_seconds: int
    timezone: str | None = None
    speed: str | None = None
    direction: str | None = None
    warnings: tuple[str, ...] = ()
    trailing_gap: int = 0
    elevation_m: float | None = None

    @classmethod
    def of(cls, record: Record, name: str = "speed_ms") -> Self:
        """Build a dataset from a record: one speed, and its direction if it has one."""
        speed = Channel(name=name, quantity="speed", values=record.speeds_ms)
        channels = [replace(speed, height_m=record.height_m)]
        if (turns := record.directions_deg) is not None:
            channels += [
                Channel(name="direction_deg", quantity="direction", values=turns, unit="°")
            ]
        return cls(
            channels=tuple(channels),
            first=record.first,
            step_seconds=record.step_seconds,
            timezone=record.timezone,
            notices=record.notices,
            trailing_gap=record.trailing_gap,
        )

    def __len__(self) -> int:
        return len(self.channels[0].values)

    def __getitem__(self, name: str) -> Channel:
        for channel in self.channels:
            if channel.name == name:
                return channel
        raise KeyError(name)

    @property
    def _grid(self) -> Record:
        """A record on the whole time grid, which gives the time stamps."""
        return Record(self.channels[0].values, self.first, self.step_seconds, self.timezone)

    def _repr_html_(self) -> str:
        from windchain.records.summary import summarize_channels  # which imports this module

        rows = [
            (
                one.name,
                one.quantity,
                one.height_m and f"{one.height_m:g}",
                f"{one.valid / max(len(self), 1):.1%}",
                None if one.mean is None else f"{one.mean:.4g} {one.unit}",
            )
            for one in summarize_channels(self)
        ]
        caption = (
            f"Dataset: {counted(len(self), 'step')} of {duration(self.step_seconds)} from "
            f"{self.first:%Y-%m-%d %H:%M} ({self.timezone or 'no time zone'})"
        )
        header = ("Channel", "Quantity", "Height (m)", "Coverage", "Mean")
        return html_table(caption, header, rows, self.notices)

    def measuring(self, quantity: Quantity) -> list[Channel]:
        """Return the channels that measure one quantity.

        Parameters
        ----------
        quantity : str
            One of the quantities that `Channel` lists, such as "speed" or "direction".
        """
        return [channel for channel in self.channels if channel.quantity == quantity]

    @cached_property
    def mast(self) -> "Mast":
        """The cleaned channels, with booms combined and with shear and air density measured."""
        from windchain.resource.mast.mast import Mast  # which is built from a Dataset

        if self.measuring("power") or self.measuring("meter"):
            raise InputError(NOT_WIND, "site")
        if not (prices := self.measuring("price")):
            return Mast.of(self)
        if not (others := tuple(one for one in self.channels if one not in prices)):
            raise InputError(ONLY_PRICES, "site")
        return Mast.of(replace(self, channels=others))

    def to_record(self, height_m: float | None = None) -> Record:
        """Return one series of speeds and directions, which models are fitted to.

        Faulty values are left out, booms are combined without the mast's shadow, and a level's
        gaps are filled from the others by the measured shear. A speed that the user chose is
        taken alone.

        Parameters
        ----------
        height_m : float, optional
            The height of the wind, in m. By default, and always if the shear cannot be
            measured, the record is at the top level.

        Returns
        -------
        Record
            Its `height_m` is the height that was used. `to_series` converts it to pandas.

        Examples
        --------
        >>> low = np.linspace(4.0, 12.0, 50)
        >>> levels = [
        ...     Channel(name=f"{h} m", quantity="speed", height_m=h, values=low * (h / 40) ** 0.5)
        ...     for h in (40, 60)
        ... ]
        >>> mast = Dataset(channels=tuple(levels), first=datetime(2024, 1, 1), step_seconds=600)
        >>> float(mast.to_record(160).speeds_ms[0].round(6))
        8.0
        """
        if height_m is not None:
            number_within(height_m, "height_m", 0.5, 1000.0)
        return self.mast.record(height_m)

    def record_of(
        self,
        speeds_ms: FloatArray,
        height_m: float | None,
        directions_deg: FloatArray | None = None,
        companions: dict[str, FloatArray] | None = None,
    ) -> Record:
        """Build a record from speeds on this grid, without the gaps at either end.

        Parameters
        ----------
        speeds_ms : ndarray
            A speed for each stamp, in m/s, with NaN in gaps.
        height_m : float or None
            Their height, in m.
        directions_deg : ndarray, optional
            A direction for each stamp, in degrees from north.
        companions : dict of str to ndarray, optional
            `temperature_c`, `humidity_percent` and `wave_height_m` for each stamp.
        """
        measured = np.flatnonzero(~np.isnan(speeds_ms))
        if not len(measured):
            raise InputError("No wind speed is left: every value is missing or excluded.", "speeds")
        span = slice(measured[0], measured[-1] + 1)
        return replace(
            self._grid,
            speeds_ms=speeds_ms,
            trailing_gap=self.trailing_gap + len(self) - int(span.stop),
            height_m=height_m,
            directions_deg=directions_deg,
            companions=companions or {},
            notices=self.notices,
        ).cut(span)
