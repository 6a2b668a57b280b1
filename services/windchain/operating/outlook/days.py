"""Sum a farm's energy account by hour and by day, on the farm's own clock."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from windchain._core.arrays import FloatArray, IntArray
from windchain._core.errors import InputError
from windchain._core.wording import duration
from windchain.operating.account import EnergyAccount
from windchain.resource.long_term.periods import DAY_SECONDS, Means

HOUR_SECONDS = 3600
_LEAST_COVERAGE = 0.75
_OVER_PEAK = 1.02


@dataclass(frozen=True, kw_only=True, eq=False)
class FarmDays:
    """Every day of the calendar years that the record touches.

    `gross` is the mean gross power in kW, on the days that have three quarters of their data.
    `hourly_gross` is None if the steps are too long to show a power curve. `seen_hours` are those
    with a metered value, and `future_hours` are those after the last. `kept` is the metered share
    of the gross energy, and `down` and `derated` are its lost shares. `turbine_hours` are those
    in which a turbine reported some power or loss.
    """

    account: EnergyAccount
    gross: Means
    hourly_gross: Means | None
    hours: FloatArray
    seen_hours: FloatArray
    future_hours: FloatArray
    metered_kwh: FloatArray
    down_kwh: FloatArray
    derated_kwh: FloatArray
    turbine_hours: FloatArray
    kept: float
    down: float
    derated: float

    @classmethod
    def of(cls, account: EnergyAccount) -> Self:
        """Sum an account, which must have at least one metered value."""
        seen = ~np.isnan(account.metered_kw)
        if not seen.any():
            raise InputError("The record has no value of power or energy.")
        step, zone = account.step_seconds, account.stamps.tz
        if step > DAY_SECONDS:
            raise InputError(
                f"The record has values {duration(step)} apart, which cannot be split into months. "
                "Give values a day apart or less, or each month's total."
            )
        seconds = clock_seconds(account.stamps, step)
        first, last = seconds[seen][[0, -1]].astype("datetime64[s]").astype("datetime64[Y]")
        one_day = np.timedelta64(1, "D")
        end = (last + np.timedelta64(1, "Y")).astype("datetime64[D]")
        midnights = np.arange(first.astype("datetime64[D]"), end + one_day, one_day)
        first_day, count = int(midnights[0].astype(np.int64)), len(midnights) - 1
        day = (seconds // DAY_SECONDS - first_day).clip(0, count - 1)
        hours = np.full(count, 24.0)
        if zone is not None and step < DAY_SECONDS:
            summer = np.ones(count + 1, bool)
            local = pd.DatetimeIndex(midnights).tz_localize(zone, summer, "shift_forward")
            hours = np.diff(local.to_numpy("datetime64[s]").astype(np.int64)) / HOUR_SECONDS

        def total(values: FloatArray) -> FloatArray:
            kwh = np.nan_to_num(values[seen]) * step / HOUR_SECONDS
            return np.bincount(day[seen], kwh, count).astype(np.float64)

        gross_kw = account.gross_kw
        both = seen & ~np.isnan(gross_kw)
        gross_sum = float(gross_kw[both].sum())

        def share(values: FloatArray, otherwise: float) -> float:
            return float(values[both].sum()) / gross_sum if gross_sum > 0 else otherwise

        seen_hours = total(np.ones(len(seen)))
        today = day[seen][-1]
        future_hours = np.where(np.arange(count) > today, hours, 0.0)
        future_hours[today] = max(-(seconds[seen][-1] % DAY_SECONDS + step) / HOUR_SECONDS + 24, 0)
        gross = period_means(seconds, gross_kw, DAY_SECONDS, step)
        calendar = Means(first_day, hours, DAY_SECONDS)
        fine = step <= 3 * HOUR_SECONDS and not account.monthly
        return cls(
            account=account,
            gross=Means(first_day, gross.during(calendar), DAY_SECONDS),
            hourly_gross=period_means(seconds, gross_kw, HOUR_SECONDS, step) if fine else None,
            hours=np.maximum(hours, seen_hours + future_hours),
            seen_hours=seen_hours,
            future_hours=future_hours,
            metered_kwh=total(account.metered_kw),
            down_kwh=total(account.down_kw),
            derated_kwh=total(account.derated_kw),
            turbine_hours=total((account.unseen_kw != gross_kw).astype(np.float64)),
            kept=share(account.metered_kw, 1.0),
            down=share(account.down_kw, 0.0),
            derated=share(account.derated_kw, 0.0),
        )

    @property
    def rated_kw(self) -> float | None:
        """The rated power, or None if it is only the peak of a short record or of long means."""
        account = self.account
        highest_kw = np.nanmax(account.metered_kw) / (1 - account.electrical_loss)
        known = self.hourly_gross is not None or account.rated_kw > _OVER_PEAK * highest_kw
        return account.rated_kw if known and account.rating_known else None

    @property
    def month_numbers(self) -> IntArray:
        """Each day's month, counted from January of the first year."""
        months = self.gross.dates.astype("datetime64[M]").astype(np.int64)
        numbers: IntArray = months - months[0]
        return numbers

    @property
    def first_year(self) -> int:
        """The calendar year of the first day."""
        return int(self.gross.dates[0].astype("datetime64[Y]").astype(np.int64)) + 1970

    def by_month(self, values: FloatArray) -> FloatArray:
        """Sum a value of each day by month."""
        return np.bincount(self.month_numbers, values).astype(float)

    def spread(self, monthly_kwh: FloatArray) -> FloatArray:
        """Return each day's power in kW, at which the calendar months make these energies."""
        numbers = self.month_numbers
        power_kw: FloatArray = monthly_kwh[numbers % 12] / self.by_month(self.hours)[numbers]
        return power_kw


def clock_seconds(stamps: pd.DatetimeIndex, step_seconds: int) -> IntArray:
    """Return the stamps as the seconds since 1970 that their own clock shows."""
    seconds: IntArray = stamps.tz_localize(None).to_numpy("datetime64[s]").astype(np.int64)
    if step_seconds == DAY_SECONDS:
        # A daily value may be stamped at noon, or an hour off midnight in summer time.
        return (seconds + 11 * HOUR_SECONDS) // DAY_SECONDS * DAY_SECONDS
    return seconds


def period_means(seconds: IntArray, values: FloatArray, period: int, step: int) -> Means:
    """Average values by period. A value fills all the periods of its step; too few give NaN."""
    if (repeats := step // period) > 1:
        seconds = (seconds[:, None] + period * np.arange(repeats)).ravel()
        values = values.repeat(repeats)
    places = seconds // period
    first, known = int(places.min()), ~np.isnan(values)
    size = int(places.max()) - first + 1
    counts = np.bincount(places[known] - first, minlength=size)
    enough = counts >= max(_LEAST_COVERAGE * (period // step), 1)
    sums = np.bincount(places[known] - first, values[known], size)
    return Means(first, sums / np.where(enough, counts, np.nan), period)
