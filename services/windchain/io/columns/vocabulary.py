"""Interpret a column's name: its quantity, statistic and height, or its part of the time."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, TypeAlias

from windchain.io.columns.glossary import in_english
from windchain.io.columns.units import UNIT_PATTERN

Role: TypeAlias = Literal["mean", "other mean", "statistic", "component", "other", "unknown"]
"""What a column holds. "mean" is a mean wind speed, and "other mean" is one that the file's profile
does not prefer. "statistic" is a gust, an extreme or a deviation, and "component" is u or v."""

CALM = (
    r"calm[aeo]?s?|calmaria|kalm|kalme|stil|still[ae]?|windstil(?:le?)?|vindstill[ae]|lugnt|"
    r"tyyni|tyyntä|cisza|bezvětří|szélcsend|sakin|no wind|штиль|静穏|[静靜][风風]|無風|无风|정온"
)
"""The word for a calm, in the languages of weather services."""

_LONGEST = 400
_CAMEL_CASE = (
    r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|"
    r"(?<=[0-9]m[A-Z])(?=[A-Z][a-z]{2}|SD)|(?<=[0-9][A-Z])(?=Std|Max|Min|Avg|SD)"
)
_WIND = r"w[i]?nd|vent\b|vento|viento|vind|tuul|wiatr|ruzgar|ветр|风|風"
_SPEED = (
    r"spee?d|spd|\bsp\b|veloc|\bvel\b|geschw|snelheid|hastighe|styrke|vitesse|nopeus|predkosc|"
    r"\bhizi?\b|скорост|速"
)
_MEAN = r"\b(?:avg|ave?|average|mean|mittel\w*|moy\w*|medi[ao]|gem\w*|middel\w*)\b"
_WIND_SPEED = re.compile(
    rf"(?:{_WIND}).*(?:{_SPEED})|(?:{_SPEED}).*(?:{_WIND})|\banemo?(?:met\w+)?\b|"
    r"\b(?:[hm]?ws(?:avg|mean|max|min|sd|std)?|wspd?|wdsp|wspeed|sknt|sped|ff|vhub|vh|wgs|"
    r"bft|windsp|sfcwind|wv(?= avg|$)|si(?= 10)|middelvind|velmedia)\b|풍속"
)
_BESIDE_A_SPEED = r"at|hub|height|horizontal|nacelle|\w{1,2}|[0-9]+"
_GUST = r"gust|\b(?:gst|fx)|rafale|racha|rajada|raffica|boe|порыв|puuska|阵风"
_STATISTIC = re.compile(
    r"max|(?<!au)gust|std|stdev|deviat|sigma|peak|dispers|varian|turbul|minim|"
    r"(?:min|sd)\b|\b(?:dev|sig|var|ti|rms|gst|mx|hi|high(?:est)?|low(?:est)?|lull|fastest|"
    r"extreme|fx\w?|[i]?fg|pk|boe\w*|rafales?|rachas?|rajada|raffica|byvind|"
    r"raj|stabw|desv|sdev|range|kovin|h[oø]yeste|hogsta)\b|spitze|puuska|瞬間|阵风|极大|最小|标准差|偏差|"
    r"windboe|windstoot|vindkast|abweich|ecart|desvi|макс|порыв|最大"
)
_COMPONENT = re.compile(
    r"^(?:(?:wind|wnd|ws|[0-9]+ ?m?) )*(?P<axis>[uv])(?:wnd|grd|wind|as|comp)?"
    r"(?: (?:component|comp|of|wind|speed|at|avg|mean|units?|"
    r"[0-9]+(?: ?m(?: ?above ?ground)?)?))*$|"
    r"\b(?P<named>eastward|northward|zonal|meridional|[xy](?= wind(?: [0-9]|$))|^u[xy])\b"
)
_OTHER = re.compile(
    r"dir(?:\b|ec|ez)|richt(?:u|ing)|riktn|retning|rotor(?! equiv)|generator|gear|shaft|"
    r"temp(?:\b|era)|press(?:\b|ure|ion)|humid|power|leistung|puissance|potenc|energy|electric|"
    r"precip|radia|volt|batt(?:\b|ery)|pitch|yaw|blade|vertical|dopp|friction|of sound|current|"
    r"chill|qualit|kvalit|status|avail|uncert|indicator|shear|position|azimuth|bearing|correlat|"
    r"\b(?:[mh]?wd|wdir|wr|drct|dd|deg(?:rees?)?|rpm|rot|gen|rtr|fan|pump|motor|ship|vessel|gps|tip|"
    r"kwh?|mwh?|hpa|pa|hz|rh|cnr|snr|qc|qn|code|id|index|record|run|vert|w(?= wind| speed)|z|"
    r"error|offset|slope|setpoint|limit|samples?(?! meas| value)|packets|"
    r"density(?! adj| corr)|dens|rain(?:fall)?|"
    r"counts?|flags?|source|veer|angle|waves?|sound speed|lat(?:itude)?|lon(?:gitude)?|elevation|"
    r"thrust|torque|unnamed|t(?= 2 ?m)|uz|(?:cross|head|tail) ?wind|wsp[uv])\b|"
    r"品質|均質|[风風]向"
)
_UNUSED = (
    r"\b(?:prcp|snow|cloud\w*|visib\w*|dew ?p\w*|[gd][hn]i|illum\w*|irrad\w*|solar|albedo|"
    r"v ?batt?|price|tilt|not used|unused|w (?:m 2|sqm)|avg v$)\b"
)
"""Further quantities that a wind record has no use for."""
_PERIOD = re.compile(
    r"(?<![0-9.])(?:(?<![a-z])(?:1|2|5|15|30|60)|10)[ -]?(?:min(?:ut[eo]s?|s)?(?![a-z])|分[钟鐘])",
    re.I,
)
_HEIGHT = re.compile(
    r"(?<![0-9.,])([0-9]{1,4}(?:[.,][0-9]+)?)"
    r"(?:[ _]?(?:m|met(?:er|re|ro)s?|(ft|feet))(?![a-z/])|m(?!in|ax|ean|ph|ps|b\b|m\b|/)|米)",
    re.IGNORECASE,
)
_DECIMAL_HEIGHT = re.compile(r"(?i)((?:ws|wd|spd|speed|dir)_?[0-9]{2,3})[_p]([0-9]m)(?![a-z]{2})")
BEARING = re.compile(r"(?<=[0-9]m)[ _-]([0-9]{1,3}) ?(?:deg|°)(?![a-z])")
"""A boom's bearing after the height, as in `Spd_80m_315deg`."""
_TIME_PARTS = {
    "year": r"y|yy|(?:.* )?yyyy|yr|year|jahr|jaar|annee|an|ano|anno|ar|vuosi|年份?",
    "month": r"m|mm|mo|mon|month|monat|maand|mois|mes|mese|kk|kuukausi|月份?",
    "day": r"d|dd|dy|da|day|day of month|day (?:no|nr|num|number|index)|"
    r"tag|dag|jour|dia|giorno|pv|paiva|日",
    "day_of_year": r"doy|day of year|dayofyear|jday|julian day|yday",
    "hour": r"h|hh|hh 24|hr|hour|hour (?:ending|of day)|stunde|uur|heure|hora|ora|hhmm|hr mn|hrmn|"
    r"hour minute|小?[时時]",
    "minute": r"mi(?: format.*)?|mn|min|minutes?|minutos?|minuut|分[钟鐘]?",
    "second": r"ss|sec|seconds?|segundos?|秒",
}
_STAMP = re.compile(
    r"date|time(?! ?zone)|stamp|datum|zeit|tijd|fecha|epoch|unix|yyyymm|aaaamm|"
    r"(?:year|yr )moda|[时時][间間刻]|日期|日時|"
    r"дата|время|^t$|\b(?:ts|dt|dttm|tm|utc|valid|data|tid|klo|aika|uhr|horodatage|tiempo|period)\b"
)
_SUFFIX = r"(?: ?(?:id|name|no|nr|number|code))?"
_PLACE = re.compile(
    rf"(?:wind ?)?(?:turbine?|wtg|wea|stations?|stn|site|asset|mast|location){_SUFFIX}|num poste"
)
_LEVEL = re.compile(r"(?:measurement |sensor )?(?:height|level|z)(?: m| agl)*")
_UNIT = re.compile(
    r"(?:(?:wind|speed|ws|value|measurement) ?)*units?(?: of measure\w*| name)?|uom|einheit|"
    r"unidad|unite|enhet|eenheid"
)
_SIGNAL = re.compile(rf"(?:parameter|variable|signal|tag|channel|metric|element|quantity){_SUFFIX}")


@lru_cache(maxsize=20_000)
def words(name: str) -> str:
    """Split a name into lower-case words without accents: `Spd80mN` gives `spd 80 m n`."""
    text = re.sub(_CAMEL_CASE, " ", name[:_LONGEST])
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = unicodedata.normalize("NFC", text)  # rejoins the Korean syllables that NFKD split
    return " ".join(re.findall(r"[0-9]+|[^\W\d_]+", text.casefold()))


@lru_cache(maxsize=20_000)
def terms(name: str) -> str:
    """Split a name into words, and translate them: `Vel_80m_Prom` gives `vel 80 m mean`."""
    return in_english(words(name))


def without_period(name: str) -> str:
    """Remove the averaging time from a name, since `10 min` is not a height or a minimum."""
    return _PERIOD.sub(" ", name[:_LONGEST])


def role_of(name: str) -> Role:
    """Infer what a column holds from its name and any unit or statistic written under it."""
    name = BEARING.sub(" ", name[:_LONGEST])
    has_unit = bool(UNIT_PATTERN.search(name))
    text = terms(_PERIOD.sub(" ", UNIT_PATTERN.sub(" ", name)))
    if re.search(_MEAN, text):
        text = re.sub(r"\b([0-9]+) min\b", r"\1", text)
        text = re.sub(r"\b(?:hi|high|low)\b", "at", text)  # the upper or lower anemometer's mean
    text = re.sub(r"\bwd (?=spd)", "wind ", text)  # as in IEC 61400-25
    if _OTHER.search(text) or re.search(r"[%°]", name):
        return "other"
    if axis_of(name) and not _STATISTIC.search(text):
        return "component"
    plain = re.sub(rf"{_MEAN}|\b(?:{_BESIDE_A_SPEED})\b", "", text)
    bare = re.fullmatch(rf"(?:{_WIND}|{_SPEED}|velocity|geschwindigkeit)\w?", plain.strip())
    wind = has_unit or _WIND_SPEED.search(text)
    if _STATISTIC.search(text):
        return "statistic" if wind or re.search(f"{_WIND}|{_SPEED}|{_GUST}", text) else "other"
    if wind or bare:
        return "mean"
    other_unit = re.search(r"[(\[][^\W\d][\w/^]{0,4}[)\]]", name.lower())
    return "other" if other_unit else "unknown"


def is_understood(name: str) -> bool:
    """Whether a name says what its column holds: `Battery` and `Dir Std` do, and `S60` not."""
    text = terms(_PERIOD.sub(" ", UNIT_PATTERN.sub(" ", name[:_LONGEST])))
    # These say too little: degrees may be a vane's, and "high" may be the upper anemometer.
    text = re.sub(r"\b(?:deg(?:rees?)?|hi|high|low)\b", "", text)
    if re.search(_UNUSED, text) or _STATISTIC.search(text) or _OTHER.search(text):
        return True
    return names_a_group(name) or bool(time_part(name) and not height_in(name))


def is_statistic_of(statistic: str, name: str) -> bool:
    """Whether a name has all the words of a statistic's name, except the statistic itself."""
    stem = {word for word in terms(statistic).split() if not _STATISTIC.search(word)}
    return bool(stem) and stem <= set(terms(name).split())


def axis_of(name: str) -> tuple[str, str] | None:
    """Return a component's axis, `u` or `v`, and the rest of its name, which the pair shares."""
    name = re.sub(r"^(?:([uv])a|([UV])A)(?![A-Za-z])", r"\1\2", name[:_LONGEST])  # as in CMIP
    text = terms(UNIT_PATTERN.sub(" ", name))
    if not (match := _COMPONENT.search(text)):
        return None
    group = "axis" if match["axis"] else "named"
    axis = "u" if match[group] in ("u", "eastward", "zonal", "x", "ux") else "v"
    return axis, f"{text[: match.start(group)]}{text[match.end(group) :]}".strip()


def height_in(name: str) -> float | None:
    """Return the height in metres that a name states, if it states exactly one."""
    text = re.sub(r"(?<=[0-9]m)(?=[A-Z])", " ", _DECIMAL_HEIGHT.sub(r"\1.\2", name[:_LONGEST]))
    heights = {
        float(figure.replace(",", ".")) * (0.3048 if feet else 1)
        for figure, feet in _HEIGHT.findall(UNIT_PATTERN.sub(" ", text))
    }
    height = heights.pop() if len(heights) == 1 else 0
    return round(height, 2) if 0.5 <= height <= 1000 else None


def time_part(name: str) -> str | None:
    """Return `year`, `hour` and so on for a part of a date, or `stamp` for another time column."""
    text = words(name)
    bare = re.sub(r" (?:utc|gmt|lst|local|ut|rtm)\b.*", "", words(re.sub(r"[(\[].*", "", name)))
    for part, spellings in _TIME_PARTS.items():
        if re.fullmatch(spellings, bare) and "/s" not in name:
            return part
    return "stamp" if _STAMP.search(text) else None


def names_a_group(name: str) -> bool:
    """Whether a column of this name holds each row's turbine, station, height or signal."""
    return any(pattern.fullmatch(words(name)) for pattern in (_PLACE, _LEVEL, _SIGNAL))


def names_a_height(name: str) -> bool:
    """Whether a column of this name holds each row's height."""
    return bool(_LEVEL.fullmatch(words(name)))


def names_a_unit(name: str) -> bool:
    """Whether a column of this name holds each row's unit."""
    return bool(_UNIT.fullmatch(words(name)))


def names_a_place(name: str) -> bool:
    """Whether a column of this name holds each row's turbine or station."""
    return bool(_PLACE.fullmatch(words(name)))
