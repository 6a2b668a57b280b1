"""Write one year of a series as a wind resource file (.srw) for NREL's System Advisor Model.

The file has no stamps. SAM reads its rows as 365 days from 1 January, and finds the step by
counting them, so it would read two hourly years as one half-hourly year. It computes the air
density as p / (R T), and the power from its own curve.
"""

import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from windchain._core.arrays import IntArray
from windchain._core.errors import InputError, whole_number
from windchain._core.notices import Notice
from windchain._core.wording import duration, listed
from windchain.io.series.blocks import Block, Values
from windchain.io.series.header import Place, SeriesHeader
from windchain.io.text_cells import text_cell

_HOUR, _DAY = 3600, 86_400
_YEAR = 365 * _DAY
_GAS_CONSTANT, _ATMOSPHERE_PA, _ZERO_CELSIUS_K = 287.058, 101_325, 273.15
_TEMPERATURE_C, _DIRECTION_DEG, _HEIGHT_M = 15.0, 270.0, 80.0
_NOTABLE_ENERGY = 0.002
_VARIABLES = ("wind_speed", "wind_from_direction", "air_temperature")


@dataclass(frozen=True, kw_only=True)
class SamYear:
    """The trajectory, year (both counted from 0) and member to write. None means the first."""

    trajectory: int | None = None
    year: int | None = None
    member: str | None = None

    def refuse_if_given(self) -> None:
        """Refuse any choice, for a format that holds the whole series."""
        for name, value in vars(self).items():
            if value is not None:
                raise InputError(
                    f"`{name}` chooses what goes into SAM's .srw file. The other formats hold the "
                    "whole series: leave it out.",
                    name,
                )


def fills_a_year(header: SeriesHeader) -> bool:
    """Whether the series is long enough for SAM."""
    return header.steps * (header.step_seconds or 0) >= _YEAR


def as_srw(
    header: SeriesHeader, blocks: Iterable[Block], chosen: SamYear
) -> tuple[bytes, tuple[Notice, ...]]:
    """Return the file, and notices of what was left out or given a standard value."""
    if header.of_revenue:
        raise InputError(
            "A file for SAM holds wind, and a revenue's series hold prices and power. Choose CSV, "
            "Parquet or NetCDF, or get the wind from a simulation or a farm job.",
            "format",
        )
    step = header.step_seconds
    if step is None or not fills_a_year(header):
        raise _no_year("has no time step" if step is None else "is shorter")
    years = header.steps * step // _YEAR
    year = whole_number(chosen.year or 0, "year", 0, years - 1)
    trajectory = whole_number(chosen.trajectory or 0, "trajectory", 0, header.trajectories - 1)
    member = _member(header, chosen.member)
    # SAM needs a whole number of steps in an hour.
    sam_step = step if _HOUR % step == 0 else _HOUR if step > _HOUR else 600
    columns: dict[str, Values] = {}
    for block in blocks:
        if block.first is None:
            raise _no_year("has no calendar, because no `start_time` was given")
        if not columns:
            calendar_year, wanted = _year_steps(block.first, year, header.steps, step, sam_step)
            columns = {
                n: np.empty(len(wanted), np.float32) for n in _VARIABLES if n in block.values
            }
        if block.trajectories.start <= trajectory < block.trajectories.stop:
            inside = (block.steps.start <= wanted) & (wanted < block.steps.stop)
            at = wanted[inside] - block.steps.start, trajectory - block.trajectories.start
            for name, column in columns.items():
                part = block.values[name][at]
                column[inside] = part[:, member] if header.of_study else part
            if block.steps.stop > wanted.max():
                break
    place = header.places[member]
    notices = (
        *_left_out(header, chosen, years),
        *_standard_values(place, columns),
        *_step_notices(place, step, sam_step),
    )
    about = f"Synthetic wind of Windchain: seed {header.seed}; trajectory "
    about += f"{trajectory}; year {year}. {' '.join(notice.text for notice in notices)}"
    lines = (
        f"windchain,{_cell(place.name or header.subject or 'n/a')},n/a,n/a,{calendar_year},0,0,0,"
        f"{sam_step / _HOUR:.6g},{_YEAR // sam_step}",
        _cell(about),
        "Temperature,Pressure,Speed,Direction",
        "C,atm,m/s,Degrees",
        ",".join([f"{place.height_m or _HEIGHT_M:g}"] * 4),
        "",
    )
    return "\n".join(lines).encode() + _rows(place, columns), notices


def _no_year(cause: str) -> InputError:
    return InputError(
        f"SAM's .srw file holds a year of 365 days, and this series {cause}. Simulate a year or "
        "more, or choose another format.",
        "format",
    )


def _member(header: SeriesHeader, name: str | None) -> int:
    names = [place.name for place in header.places] if header.of_study else []
    if name is not None and name not in names:
        known = f"Choose one of {listed(names)}." if names else "Only a study has members."
        raise InputError(f"There is no `member` {name!r}. {known}", "member")
    return 0 if name is None else names.index(name)


def _year_steps(
    first: pd.Timestamp, year: int, steps: int, step: int, sam_step: int
) -> tuple[int, IntArray]:
    """Return the calendar year in which `year` begins, and the series' step for each SAM row.

    The clock is local standard time. A year that begins in March ends with its January and
    February, which come first in the file. 29 February is skipped if the series has a day to spare.
    """
    summer = max(first.dst() or timedelta(), timedelta())
    start = (first.tz_localize(None) - summer).as_unit("s")
    anniversary = int((start + pd.DateOffset(years=year) - start).total_seconds())
    begin = min(anniversary, steps * step - _YEAR)
    seconds = np.arange(begin, min(begin + _YEAR + _DAY, steps * step), sam_step)
    clock = pd.DatetimeIndex(start.to_datetime64() + seconds.astype("timedelta64[s]"))
    common, rows = np.flatnonzero((clock.month != 2) | (clock.day != 29)), _YEAR // sam_step
    kept = common[:rows] if len(common) >= rows else np.arange(rows)
    opening = clock[kept[0]]
    day = opening.day_of_year - 1 - (opening.is_leap_year and opening.month > 2)
    into_year = day * _DAY + int((opening - opening.normalize()).total_seconds())
    return opening.year, np.roll(seconds[kept] // step, into_year // sam_step)


def _rows(place: Place, columns: dict[str, Values]) -> bytes:
    """Write the rows. The pressure is that which gives the air one density at any temperature."""
    usual_c, usual_atm = _TEMPERATURE_C, 1.0
    if place.air_density_kg_m3 is not None:
        usual_c = usual_c if place.temperature_c is None else place.temperature_c
        pascals = place.air_density_kg_m3 * _GAS_CONSTANT * (usual_c + _ZERO_CELSIUS_K)
        usual_atm = pascals / _ATMOSPHERE_PA
    celsius = np.asarray(columns.get("air_temperature", usual_c), float)
    atmospheres = usual_atm * (celsius + _ZERO_CELSIUS_K) / (usual_c + _ZERO_CELSIUS_K)
    degrees = np.asarray(columns.get("wind_from_direction", _DIRECTION_DEG), float).round(1) % 360
    rows = np.broadcast_arrays(celsius, atmospheres, columns["wind_speed"], degrees)
    text = io.BytesIO()
    np.savetxt(text, np.column_stack(rows), "%.2f,%.5f,%.3f,%.1f")
    return text.getvalue()


def _left_out(header: SeriesHeader, chosen: SamYear, years: int) -> Iterator[Notice]:
    counts = (
        (years, "years", chosen.year),
        (header.trajectories, "trajectories", chosen.trajectory),
        (len(header.places), "members", chosen.member),
    )
    firsts = [f"the first of {n:,} {what}" for n, what, given in counts if n > 1 and given is None]
    if firsts:
        message = f"A SAM file holds one year at one place, so it has only {', '.join(firsts)}."
        yield Notice("sam_holds_one_year", "note", message)


def _standard_values(place: Place, columns: dict[str, Values]) -> Iterator[Notice]:
    given = []
    if "air_temperature" in columns:
        given += ["air of 1.225 kg/m3"] * (place.air_density_kg_m3 is None)
    elif place.air_density_kg_m3 is None:
        given.append(f"{_TEMPERATURE_C:g} degrees C at 1 atm (air of 1.225 kg/m3)")
    elif place.temperature_c is None:
        given.append(f"{_TEMPERATURE_C:g} degrees C, at the pressure that gives the air's density")
    if "wind_from_direction" not in columns:
        given.append(f"a direction of {_DIRECTION_DEG:g} degrees (so SAM's wakes mean nothing)")
    if place.height_m is None:
        given.append(f"a height of {_HEIGHT_M:g} m")
    if given:
        message = (
            f"SAM needs data that this series lacks, and got standard values: {'; '.join(given)}."
        )
        yield Notice("sam_standard_values", "warning", message)


def _step_notices(place: Place, step: int, sam_step: int) -> Iterator[Notice]:
    if sam_step != step:
        yield Notice(
            "sam_step_changed",
            "note",
            f"SAM does not accept steps of {duration(step)}, so each value is held constant over "
            f"rows {duration(sam_step)} apart.",
        )
    if abs(place.step_factor - 1) > _NOTABLE_ENERGY:
        yield Notice(
            "sam_energy_differs",
            "note",
            "SAM does not allow for the wind's variation within a step, so its energy will differ "
            f"from Windchain's by about {1 / place.step_factor - 1:+.1%}.",
        )


def _cell(text: str) -> str:
    """Clean a text for SAM, which splits lines at every comma and does not understand quotes."""
    return str(text_cell(re.sub(r'[\s"]+', " ", text.replace(",", ";")).strip()))
