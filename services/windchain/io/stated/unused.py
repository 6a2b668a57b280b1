"""Warn of the columns and preamble lines that bear on the answer, but were not used."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from windchain._core.arrays import FloatArray
from windchain._core.wording import listed
from windchain.io.columns.selection import FileColumn
from windchain.io.columns.vocabulary import terms, words
from windchain.io.stated.elevation import plain
from windchain.io.table import FileTable
from windchain.io.text.cells import numbers
from windchain.records.dataset import Dataset
from windchain.records.grid import Log


@dataclass(frozen=True)
class _Fact:
    """How a fact is recognised: by a column's words and median, or by a label in the preamble."""

    advice: str
    column: str | None = None
    line: str | None = None
    unless: str = r"(?!)"
    medians: tuple[tuple[float, float], ...] = ((-np.inf, np.inf),)


_RENAME = "If so, give it a plain name such as {}, or describe it with `data_model`."
_CORRECT = "If the logger has not applied it, correct the values in the file."
_DECLINATION = r"declina\w*|deklination|missweisung|magnetic var\w*|mag ?var|磁偏角"
_ZONE = (
    r"time ?zone|tz|(?:utc|gmt) offset|offset (?:from |to )?(?:utc|gmt)|zeitzone|"
    r"fuseau(?: horaire)?|[fh]uso horario|zona horaria|时区"
)
_SCALING = r"slope|offset|scale factor|multiplier|(?:calibration|correction) factor|steigung"
_NO_SCALING = r"\b(?:utc|gmt|time|zone|clock|terrain|pitch|yaw|power|applied|corrected)\b"
_DENSITY = r"(?:air|luft)? ?(?:dens\w*|dichte|rho)|masse volumique|\w*密度"
_STATISTIC = re.compile(
    r"\b(?:sd|std\w*|sig\w*|dev\w*|desv\w*|min\w*|max\w*|gust\w*|flags?|qc|code|source|uncert\w*|"
    r"status|quality|count|diff\w*|delta|gradient)\b|(?:std|max|min)\b"
)
_FACTS = {
    "a wind direction": _Fact(
        _RENAME.format("Direction 80m"),
        r"\w*dir|dire[cz]\w*|\w*richt(?:ung|ing)|\w*vane|veleta|girouette|windfahne|azim\w*|rumbo|"
        r"wd\w*|deg|degrees?|grados|graus",
        unless=r"nac|ndir|yaw|pitch|blade|wave|swell|current|\brel|error|tilt|roll|inflow|flow|lat|lon|"
        r"sol|sun|zenith|rad|direct\b|temp|dew|heading|compass|bearing|position|offset|decl|"
        r"\b(?:c|f|k|mwd|gdr)\b",
        medians=((20, 340),),
    ),
    "an air density": _Fact(
        _RENAME.format("Air density"),
        rf"{_DENSITY}|kg m 3",
        _DENSITY,
        r"power|energy|water|snow|w m|reference|standard",
        ((0.6, 1.6), (600, 1600)),
    ),
    "an air pressure": _Fact(
        _RENAME.format("Pressure 2m"),
        r"\w*press\w*|pres\w?|presion|baro\w*|\w*druc?k|\w*tryck|[hk] ?pa|mbar|mb|qfe|\w*[压圧]",
        unless=r"sea|msl|slp|qnh|qff|\bmer\b|\bmar\b|reduc|altim|vap|oil|hydr|gear|brake|cool|pump",
        medians=((500, 1100), (50, 110), (50_000, 110_000), (15, 33)),
    ),
    "an air temperature": _Fact(
        _RENAME.format("Temperature 2m"),
        r"\w*temp|\w*temperat\w*|tmp|th?ermom\w*|deg c|celsius|\w*温度?",
        unless=r"dew|wet|rocio|orvalho|rosee|taup|chill|feel|appar|heat|\bint|inner|inside|indoor|"
        r"logger|panel|\bp ?temp|cpu|batt|box|cab|pod|mirror|laser|sea|water|soil|ground|skin|ice|"
        r"wtmp|sst|road|module|cell|gear|gen|bear|brg|oil|nac|rotor|stator|hub|trafo|transf|conv|motor|cool",
        medians=((-50, 110), (220, 320)),
    ),
    "an elevation": _Fact(
        "If it is the site's, write it above the table as Elevation: 1200 m.",
        line=r"elevation|elevacion|altitud|above (?:mean )?sea level|[ma]?[am]sl|msnm",
        unless=r"angle|deg|°|pressure|sensor|hub|solar|anemometer|scan|wave",
        medians=((300, 20_000),),
    ),
    "a slope or an offset": _Fact(_CORRECT, _SCALING, _SCALING, _NO_SCALING),
    "a magnetic declination": _Fact(
        _CORRECT, _DECLINATION, _DECLINATION, r"sol|sun|\b(?:applied|corrected)\b"
    ),
    "directions from magnetic north": _Fact(
        "If so, add the site's magnetic declination to the directions in the file.",
        line=r"magnetic north|nord magnetique|norte magnetico|magnetisch\w* nord\w*",
        unless=r"true|corrected",
        medians=(),
    ),
    "a time zone": _Fact(
        "Give the zone of the stamps with `timezone`.",
        _ZONE,
        rf"(?:{_ZONE})(?=[\"' ]*[:=,;\t(\[].*\w)",
        r"\b(?:none|unknown|n/a)\b",
        medians=(),
    ),
}
_APPLY_THEIR_SCALING = re.compile(r"(?im)^[^\w\n]*channel\b|^\[")
"""A logger that lists the settings of its channels has applied them."""


def warn_of_unused(
    table: FileTable, columns: Sequence[FileColumn], dataset: Dataset, log: Log
) -> list[FileColumn]:
    """Name each fact that the dataset lacks, and that the unread `columns` or the preamble hold.

    Return the other columns.
    """
    lines = [line.strip()[:300] for line in table.preamble.split("\n", 300)[:300]]
    named = set()
    for what in _lacking(table, dataset):
        fact = _FACTS[what]
        names = [c.name for c in columns if _in_column(fact, table, c)]
        named.update(names)
        names += [" ".join(line.split()) for line in lines if _in_line(fact, line)]
        warn_of(names, what, fact.advice, log)
    return [column for column in columns if column.name not in named]


def warn_of(names: Collection[str], what: str, advice: str, log: Log) -> None:
    """Warn that these columns or lines, which seem to state `what`, were not used."""
    if names:
        message = f"The file seems to state {what}, which was not used: "
        log.add(
            "stated_not_used", "warning", f"{message}{listed([*dict.fromkeys(names)])}.", advice
        )


def _lacking(table: FileTable, dataset: Dataset) -> list[str]:
    """List the facts that would change the answer, given what was read."""
    read = {channel.quantity for channel in dataset.channels}
    air_known = "density" in read or {"temperature", "pressure"} <= read
    scaled = table.profile.name or _APPLY_THEIR_SCALING.search(table.preamble)
    lacks = {
        "a wind direction": "direction" not in read,
        "an air density": not air_known,
        "an air pressure": not read & {"density", "pressure"},
        "an air temperature": not read & {"density", "temperature"},
        "an elevation": dataset.elevation_m is None,
        "a slope or an offset": not scaled,
        "a magnetic declination": "direction" in read,
        "directions from magnetic north": "direction" in read,
        "a time zone": dataset.timezone is None,
    }
    return [what for what, lacking in lacks.items() if lacking]


def _in_column(fact: _Fact, table: FileTable, column: FileColumn) -> bool:
    at = column.indices[0]
    if not fact.column or table.profile.meaning(column.name) is not None:
        return False
    text = words(re.sub("[°º]", " deg ", column.about))
    if not re.search(rf"\b(?:{fact.column})\b", text):
        return False
    if re.search(fact.unless, text) or _STATISTIC.search(f"{text} {terms(column.about)}"):
        return False
    if not fact.medians:
        return table.kinds[at] != "empty"
    return _fits(fact, numbers(pa.chunked_array([table.sample[at]], pa.string()))[0])


def _in_line(fact: _Fact, line: str) -> bool:
    text = plain(line)
    if not fact.line or not (label := re.search(rf"\b(?:{fact.line})\b", text)):
        return False
    if re.search(fact.unless, text) or not fact.medians:
        return not re.search(fact.unless, text)
    after = re.sub(r"[(\[].*?[)\]]", " ", text[label.end() :])
    figure = re.match(r"[^0-9]{0,30}?(-?[0-9]+(?:[.,][0-9]+)?)", after) or re.search(
        r"([0-9]+) ?(?:m|ft|feet|met\w+) ?$", text[: label.start()]
    )
    return figure is not None and _fits(fact, np.array([float(figure[1].replace(",", "."))]))


def _fits(fact: _Fact, values: FloatArray) -> bool:
    """Whether values suit a fact. Only 0 or 1 means a missing sensor, or a setting of no effect."""
    known = values[~np.isnan(values)]
    if not known.any() or ((known == 1).all() and fact.advice == _CORRECT):
        return False
    return any(low <= np.median(known) <= high for low, high in fact.medians)
