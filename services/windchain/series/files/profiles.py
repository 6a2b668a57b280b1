"""What kinds of file leave unsaid about themselves. A new kind takes one entry in `PROFILES`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Profile:
    """A kind of file, known by the pattern `mark` in its first lines. Patterns ignore case."""

    name: str | None = None
    mark: str = ""
    speeds: Mapping[str, str] = field(default_factory=dict)
    """Headers of the mean speed, best first, each with its unit; `?` if that varies."""
    zone: str | None = None
    """The clock of stamps that carry no offset."""
    zone_mark: str | None = None
    """A pattern whose group finds that clock in the preamble."""
    height_m: float | None = None
    """The height at which such stations usually measure."""
    height_mark: str | None = None
    """A pattern whose group finds the height in the preamble."""
    dayfirst: bool | None = None
    headers: tuple[str, ...] = ()
    """The columns' names, for a file without a header."""
    numeric_header_rows: int = 0
    """1 if the header ends in a row of heights."""
    unstamped_year: bool = False
    """The rows are one year from 1 January, without stamps."""
    typical_year: bool = False
    minutes_end_the_hour: bool = False
    """Hour 1, minute 30 is 00:30."""
    cell_mark: str | None = None
    """A pattern whose group finds the speed within its cell. A cell without it is missing."""


def _field(number: int) -> str:
    """A pattern whose group is that cell of the first line, counted from 0."""
    return rf'\A(?:(?:"[^"\n]*"|[^,;\t\n]*)[,;\t]){{{number}}}"? *([-+0-9.]+)'


_EPW_HEADERS = ("Year", "Month", "Day", "Hour", "Minute", *[""] * 16, "Wind Speed")

PROFILES = (
    Profile("Campbell TOA5", r"\A\W*TOA5"),
    Profile("NRG", r"\A\W*(?:NRG (?:Systems|Export|Cloud)|SDR\s)"),
    Profile("Windographer", r"by Windographer"),
    Profile("Windcube", r"\A\W*HeaderSize=|Windcube Parameters"),
    Profile(
        "ZX lidar",
        r"Time and Date.*Horizontal Wind Speed",
        zone_mark=r"Time sync: *(UTC *[-+][0-9.]+|UTC)",
        dayfirst=True,
    ),
    Profile("Greenbyte", r"exported by Greenbyte"),
    Profile("WIND Toolkit", r"\A\W*SiteID\W", zone_mark=r"Data Timezone[,;\t\" ]+([-+0-9.]+)"),
    Profile(
        "EPW",
        r"(?s)\A\W*LOCATION\W.*\n\W*DATA PERIODS",
        speeds={"Wind Speed": "m/s"},
        zone_mark=_field(8),
        height_m=10,
        headers=_EPW_HEADERS,
        typical_year=True,
        minutes_end_the_hour=True,
    ),
    Profile(
        "TMY3",
        r"Date \(MM/DD/YYYY\)\W+Time \(HH:MM\)\W+ETR",
        zone_mark=_field(3),
        height_m=10,
        typical_year=True,
    ),
    Profile(
        "SAM .srw",
        r"\A(?:.*\n){2,4}(?:\W*(?:Temperature|Pressure|Direction|Speed)\b){3,}\W*\n",
        numeric_header_rows=1,
        unstamped_year=True,
    ),
    Profile(
        "NDBC",
        r"(?m)^\W*(?:YY)?YY\W+MM\W+DD\W+hh\W.*\b(?:WSPD|SPD)\b",
        speeds={"WSPD": "m/s", "SPD": "m/s"},
        zone="UTC",
    ),
    Profile(
        "DWD",
        r"STATIONS_ID\W+MESS_DATUM",
        speeds={"FF_10": "m/s", "F": "m/s", "FF": "m/s", "FM": "m/s"},
        zone="UTC",
        height_m=10,
    ),
    Profile(
        "KNMI",
        r"STN\W+YYYYMMDD\W",
        speeds={"FH": "0.1 m/s", "FF": "0.1 m/s", "FG": "0.1 m/s"},
        zone="UTC",
        height_m=10,
    ),
    Profile(
        "Met Éireann",
        r"(?m)^\W*date\W+ind\W.*\bwdsp\b",
        speeds={"wdsp": "knots"},
        zone="UTC",
        height_m=10,
    ),
    Profile(
        "ASOS",
        r"(?m)^\W*station\W+(?:station_name\W+)?valid\W",
        speeds={"sknt": "knots", "sped": "mph"},
        height_m=10,
    ),
    Profile(
        "NOAA ISD",
        r"STATION\W+DATE\W.*\bWND\b",
        speeds={"WND": "0.1 m/s"},
        zone="UTC",
        height_m=10,
        cell_mark=r"^\d+,\w,\w,(?P<speed>\d{4}),[^2367]$",
    ),
    Profile("NOAA LCD", r"\bHourlyWindSpeed\b", speeds={"HourlyWindSpeed": "?"}, height_m=10),
    Profile("NOAA GSOD", r"\bWDSP\b.*\bMXSPD\b", speeds={"WDSP": "knots"}, height_m=10),
    Profile(
        "Met Office MIDAS",
        r"\bob_(?:end_)?time\b.*wind_speed",
        speeds={"mean_wind_speed": "knots", "wind_speed": "knots"},
        zone="UTC",
        height_m=10,
    ),
    Profile("Météo-France", r"NUM_POSTE\W.*AAAAMMJJHH", speeds={"FF": "m/s"}, height_m=10),
    Profile("Meteostat", r"\bwspd\W.*\bwpgt\b", speeds={"wspd": "km/h"}, height_m=10),
    Profile("Visual Crossing", r"\bwindspeed\W+winddir\W.*sealevel", speeds={"windspeed": "?"}),
    Profile("Open-Meteo", r"utc_offset_seconds"),
    Profile("NASA POWER", r"NASA/POWER", zone_mark=r"through \S+ in (UTC)"),
    Profile(
        "renewables.ninja", r"Renewables\.ninja", zone="UTC", height_mark=r"height\W+([0-9.]+)"
    ),
    Profile("Vortex", r"VORTEX \(", height_mark=r"Hub-Height=([0-9.]+)"),
    Profile("ERA5", r"\bvalid_time\b.*\b[uv]10", zone="UTC"),
)


def profile_of(head: str) -> Profile:
    """The profile of a file that begins so; an empty one if it is of no known kind."""
    lines = "\n".join(line[:4000] for line in head.split("\n", 400)[:400] if line.strip())
    return next((p for p in PROFILES if re.search(p.mark, lines, re.IGNORECASE)), Profile())
