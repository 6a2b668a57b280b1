"""Identify what each column of a table measures, and which speed it belongs to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from windchain._core.wording import clipped, listed
from windchain.io.columns.air_names import AIR, air_quantity
from windchain.io.columns.heights import bare_number, bearing_in, boom_in, shared_prefix
from windchain.io.columns.selection import FileColumn
from windchain.io.columns.units import UNIT_PATTERN
from windchain.io.columns.vocabulary import height_in, terms, without_period, words
from windchain.io.columns.waves import names_wave_height
from windchain.io.options import ChoiceError
from windchain.io.prices.headers import names_a_price
from windchain.io.table import FileTable
from windchain.io.text.preamble import channel_fact
from windchain.records.dataset import Quantity

_MEAN = r"\b(?:avg|ave?|average|mean|mittel\w*|moy\w*|medi[ao]|smp|wvc?|vc|wvt)\b"
_SD = (
    r"\b(?:sd|std|stdev|stddev|sdev|stdv|dev|sig|sigma|standard|deviation|dispersion|stabw|"
    r"standardabweichung|desv\w*|ecart|type)\b|(?<=[a-z])(?:std|sd)\b"
)
_MAX = (
    r"\b(?:max\w*|mx|gusts?|gst|wpgt|fx|peak|rafales?|rachas?|rajada|\w*boe|windspitze)\b|"
    r"(?<=[a-z])(?:max|gusts?)\b"
)
_NO_MEAN = (
    rf"{_SD}|{_MAX}|\b(?:min\w*|ti|turb\w*ce|time|tmx|flags?|qc|quality|status|source|code)\b"
)
_STATISTIC_OF_A_LEVEL = r"(?:sd|std|stdev|sigma|max) [0-9]+(?: m)?(?: [nsewab]{1,3})?"
_OWNER = r"(?:^[mt]|\b(?:wtg?|wea|turbine|mast|mm|site|station)) (?:[0-9]+\b(?! m\b)|[a-z]\b)"
_DIRECTION = re.compile(
    r"dir(?:\b|ec|ez)|richt(?:u|ing)|riktn|retning|suunta|kierunek|\byon|направлен|[风風]向|풍향|"
    r"\b(?:[h]?wd|wdr|drct|dd|vane|wr|wa|wdeg|wind (?:deg|bearing|angle))\b"
)
_SHORT_DIRECTION = re.compile(r"(?:ch [0-9]+|d(?: [0-9]+(?: m)?)?)(?: deg(?:rees?)?)+")
_NO_DIRECTION = re.compile(
    r"nacelle|\bnac\b|ndir|yaw|wave|swell|current|\brel|offset|error|misalign|direct(?:\b|a\b|e\b)|"
    r"radia|irrad|solar|\bsun|ship|cloud|uncert|avail|count|sector|\b(?:sin|cos)\b|correction|veer"
)


@dataclass(frozen=True)
class Sensor:
    """A column that becomes a channel. `speed` names the mean speed that it belongs to."""

    column: FileColumn
    quantity: Quantity
    boom: str | None = None
    boom_deg: float | None = None
    speed: str | None = None

    @property
    def name(self) -> str:
        """The channel's name. Two components, or a packed cell, give a speed and a direction."""
        derived = self.quantity == "direction" and (
            len(self.column.indices) == 2 or self.column.cell_mark
        )
        return f"{self.column.name} direction" if derived else self.column.name


def sensors_of(
    table: FileTable,
    columns: Sequence[FileColumn],
    speeds: Sequence[FileColumn],
    vane: Sensor | None = None,
) -> list[Sensor]:
    """List the speeds and the other sensors of wind, air, waves and prices, in the file's order."""
    found = [_with_boom(table, Sensor(speed, "speed")) for speed in speeds]
    taken = {at for speed in speeds for at in speed.indices}
    labels = {word for speed in speeds for word in terms(speed.name).split()}
    stems = {_stem(table, speed): speed for speed in speeds}
    prefix = shared_prefix([speed.name for speed in speeds])
    with_heights = any(speed.height_m for speed in speeds)
    found += [vane] if vane else []
    if (mark := table.profile.direction_mark) and columns and speeds and not vane:
        found.append(Sensor(replace(speeds[0], cell_mark=mark), "direction"))
    for column in columns:
        at = column.indices[0]
        if vane and column.name == vane.column.name:
            continue
        if column.aloft and not any(speed.aloft for speed in speeds):
            continue
        if len(column.indices) == 2:
            found.append(Sensor(column, "direction"))
        if len(column.indices) == 2 or at in taken or table.kinds[at] in ("date", "time"):
            continue
        if column.role != "mean" and names_wave_height(column.about):
            waves = _with_preamble_facts(table, column, False, prefix)
            found.append(Sensor(replace(waves, height_m=None), "wave_height"))
            continue
        if names_a_price(column.about):
            found.append(Sensor(replace(column, height_m=None), "price"))
            continue
        owner = stems.get(_stem(table, column))
        explained = _with_preamble_facts(table, column, with_heights, prefix)
        # As in SD_80: a statistic that names a speed's height, and nothing else.
        of_a_level = bool(re.fullmatch(_STATISTIC_OF_A_LEVEL, terms(column.name)))
        of_a_speed = bool(owner) or (of_a_level and with_heights)
        description = terms(channel_fact(table.preamble, column.name, "Description"))
        if quantity := _quantity(explained, of_a_speed, labels, description):
            sensor = _with_boom(table, Sensor(explained, quantity))
            found.append(_linked_to_mean(sensor, owner, found[: len(speeds)]))
    return sorted(
        _one_of_each(found, vane.name if vane else None),
        key=lambda sensor: sensor.column.indices[0],
    )


def named_vane(table: FileTable, columns: Sequence[FileColumn], asked: str) -> Sensor:
    """Return the vane that the `direction` option names by its header or its height."""
    speeds = [column for column in columns if column.role == "mean"]
    vanes = [s for s in sensors_of(table, columns, speeds) if s.quantity == "direction"]
    indices = table.find(asked) or table.find(f"column {asked}")
    found = [
        v for v in vanes if asked in (v.name, v.column.name) or {*indices} & {*v.column.indices}
    ]
    found = found or [
        Sensor(c, "direction") for c in columns if c.indices[0] in indices and c.role != "mean"
    ]
    if not found and re.fullmatch(r"(?i)[0-9.]+ ?m", asked.strip()):
        height = height_in(asked) or 0
        found = [v for v in vanes if v.column.height_m and abs(v.column.height_m - height) <= 0.5]
    if len(found) == 1:
        return found[0]
    names = [vane.name for vane in found or vanes] or [column.name for column in columns]
    raise ChoiceError(
        "The file does not have exactly one direction column with the name or height "
        f"{clipped(asked)!r}. Give `direction` one of: {listed(names)}.",
        "direction",
        names,
    )


def at_height(sensor: Sensor, height_m: float) -> Sensor:
    """Give this height to a wind sensor that states none."""
    if sensor.quantity in (*AIR, "wave_height", "price") or sensor.column.height_m:
        return sensor
    return replace(sensor, column=replace(sensor.column, height_m=height_m))


def _with_preamble_facts(
    table: FileTable, column: FileColumn, with_heights: bool, prefix: str
) -> FileColumn:
    """Add to a column the unit from the logger's preamble, and any height without a unit."""
    if table.profile.meaning(column.name) is not None:
        return column
    about = f"{column.about} {channel_fact(table.preamble, column.name, 'Units')}"
    height = column.height_m or (bare_number(column.name, prefix) if with_heights else None)
    return replace(column, about=about, height_m=height)


def _stem(table: FileTable, column: FileColumn) -> tuple[str, ...]:
    """Strip the statistic and unit from a name. A mean, its SD and its maximum share the rest."""
    name = table.profile.meaning(column.name) or column.name
    text = terms(UNIT_PATTERN.sub(" ", without_period(name)))
    return tuple(sorted(re.sub(rf"{_MEAN}|(?<=ws)(?:avg|mean)|{_SD}|{_MAX}", " ", text).split()))


def _quantity(
    column: FileColumn, named_as_a_speed: bool, labels: set[str], description: str
) -> Quantity | None:
    text = terms(UNIT_PATTERN.sub(" ", without_period(column.about)))
    if column.role == "statistic" or named_as_a_speed:
        if _DIRECTION.search(text) or re.search(r"\b(?:time|tmx|ti|turb\w*ce|min\w*)\b", text):
            return None
        if re.search(_SD, text):
            return "speed_sd"
        return "speed_max" if re.search(_MAX, text) else None
    if re.search(_NO_MEAN, text) or column.role in ("mean", "other mean", "component"):
        return None
    text = " ".join(re.sub(_MEAN, " ", text).split())
    in_degrees = f"{text} deg" if "°" in column.about else text
    if _DIRECTION.search(text) or _SHORT_DIRECTION.fullmatch(in_degrees):
        return None if _NO_DIRECTION.search(text) else "direction"
    if re.match(r"ch [0-9]+\b", text):  # a logger's channel, which only its unit describes
        text = re.sub(r"\b(?:[hk] ?pa|mb|mbar)$", "pressure", text)
        text = re.sub(r"\b(?:deg )?[cf]$", "temperature", text)
    # Ammonit writes `label;quantity;statistic`, and the label is free text.
    label = terms(column.name.partition(";")[0]).split() if column.name.count(";") == 2 else []
    return air_quantity(text, {*labels, *label}, description)


def _with_boom(table: FileTable, sensor: Sensor) -> Sensor:
    column = sensor.column
    if sensor.quantity in AIR or len(column.indices) == 2:
        return sensor
    stated = channel_fact(table.preamble, column.name, "Bearing")
    bearing = re.match(r"([0-9]{1,3}(?:\.[0-9]+)?)", bearing_in(column.name) or stated)
    return replace(
        sensor,
        boom=boom_in(column.name, column.height_m),
        boom_deg=float(bearing[1]) % 360 if bearing else None,
    )


def _linked_to_mean(sensor: Sensor, owner: FileColumn | None, speeds: Sequence[Sensor]) -> Sensor:
    """Give a standard deviation or a maximum the name, height and boom of its mean speed."""
    if sensor.quantity not in ("speed_sd", "speed_max"):
        return sensor
    own = sensor.column
    matches = [speed for speed in speeds if speed.column is owner] or [
        speed
        for speed in speeds
        if own.height_m in (None, speed.column.height_m) and sensor.boom in (None, speed.boom)
    ]
    if len(matches) != 1:
        return sensor
    mean = matches[0]
    column = replace(own, height_m=mean.column.height_m)
    return replace(mean, column=column, quantity=sensor.quantity, speed=mean.name)


def _one_of_each(sensors: list[Sensor], chosen: str | None) -> list[Sensor]:
    """Keep each speed's first SD and maximum, and prefer a vane to u and v at its height."""
    vanes = {
        s.column.height_m for s in sensors if s.quantity == "direction" and s.name == s.column.name
    }
    kept: dict[tuple[str, str], Sensor] = {}
    for sensor in sensors:
        if sensor.name in (sensor.column.name, chosen) or sensor.column.height_m not in vanes:
            kept.setdefault((sensor.quantity, sensor.speed or sensor.name), sensor)
    return list(kept.values())


def are_levels(speeds: Sequence[FileColumn]) -> bool:
    """Whether the heights or booms show that the speeds come from one mast, not from turbines."""
    places = [(c.height_m, boom_in(c.name, c.height_m)) for c in speeds if c.height_m]
    owners = {match[0] for c in speeds if (match := re.search(_OWNER, words(c.name)))}
    return 2 * len(places) > len(speeds) and len(set(places)) > 1 and len(owners) < 2
