"""Tell from a header whose signal a column holds, and whether it is power, wind or air."""

import re
from dataclasses import dataclass
from typing import Literal

from windchain.io.columns.units import UNIT_PATTERN
from windchain.io.columns.vocabulary import without_period, words
from windchain.io.prices.headers import names_a_price

Signal = Literal["power", "speed", "temperature"]
Form = Literal["power", "energy"]

_WORDS = {
    "power": "power|pwr|pow|p|activepower|wirkleistung|leistung|puissance|potencia|potenza|vermogen"
    "|effekt|moc|patv",
    "energy": "energy|energie|energia|yield|ertrag|invoiced?|billed",
    "counter": "counter|cumulative|cumulated|cum|accumulated|acc|register|reading|lifetime|index"
    "|zahlerstand|zaehlerstand|zahler|totalizer",
    "output": "production|produced|prod|produktion|produccion|generation|generated|output"
    "|export(?:ed)?|delivered|erzeugung|einspeisung",
    "speed": "speed|windspeed|ws|spd|wspd|windgeschwindigkeit|vitesse|velocidade?",
    "temperature": "temp|temperature?|temperatura|ot|aussentemperatur|etmp",
    "meter": "meter(?:ed|ing)?|poc|pcc|substation|revenue",
    "farm": "farm|windfarm|park|windpark|plant|site",
    "sum": "total|sum",
    "outside": "ambient|amb|outdoor|outside|external|ext|exterieure?|air",
    "nacelle": "nacelle|nac",
    "net": "net",
    "plain": "active|act|activa|real|actual|avg|average|mean|mittel(?:wert)?|moy(?:enne)?|media|"
    "value|wind|vent|viento|grid|grd|electrical|measured|scada|lv|hub|in|of|per|du|de|del|"
    "monthly|daily|hourly|month|deg|degc|degf|celsius|ø",
    "other": "reactive|react|apparent|blind\\w*|schein\\w*|reactiva|[km]?varh?|[km]?vah?|factor|cos"
    "|set|setpoint|sp|soll\\w*|ref|reference|demand|target|limit\\w*|min|minimum|max|maximum|peak"
    "|std|stddev|stdev|sd|dev|deviation|sigma|variance|possible|potential|avail\\w*|theor\\w*"
    "|expected|estimated?|forecast\\w*|predicted|budget\\w*|virtual|rated|nominal|capacity"
    "|installed|curve|los[st]\\w*|curtail\\w*|downtime|import\\w*|consum\\w*|aux\\w*|bezug|gust"
    "|rotor|rpm|gear\\w*|bearing|oil|shaft|pitch|yaw|direction|dir|price|cost|eur|usd|gbp|ratio"
    "|percent|pct|status|state|flag|quality|count|phase|density|adjusted|corrected|compensated"
    "|poss|psble|sensor|time|performance|solar|pv|battery|gross|deemed|error|diff\\w*|dc",
}
_CLASSES = [(name, re.compile(pattern)) for name, pattern in _WORDS.items()]
_UNIT = re.compile(r"(?i)(?<![^\W_])(?:[kmg]w ?h?|w ?h?)(?![^\W_])|(?<=[a-z])(?-i:kWh?|MWh?)\b")
_UNITS = {u.lower(): u for u in ("W", "kW", "MW", "GW", "Wh", "kWh", "MWh", "GWh")}
_DEGREES = re.compile(r"(?i)(?:° ?|(?<=[ _(\[]))([cfk])(?=[)\] ]*$)")
_TOKEN = re.compile(r"[A-Z]?[a-z]+(?![^\W\dA-Z_])[0-9]*|[A-Z]+(?=[A-Z][a-z]{2})|[^\W_]+")
_PHASE = re.compile(r"(?i)(?:power|kw)\W*_?L[123]\b")


@dataclass(frozen=True)
class Header:
    """What a header says. `label` is what is left of it, which may name a turbine."""

    text: str
    signal: Signal | None
    label: str
    marks: frozenset[str]
    unit: str | None = None

    @property
    def form(self) -> Form | None:
        """Whether the values are power or energy, if the header says."""
        if self.unit:
            return "energy" if self.unit.endswith("h") else "power"
        if self.marks & {"energy", "counter"}:
            return "energy"
        return "power" if "power" in self.marks else None

    @property
    def rank(self) -> tuple[bool, ...]:
        """Order the columns that give one signal, the best first."""
        marks = self.marks
        if self.signal != "power":
            return ("outside" not in marks, "meter" in marks)
        named = bool(marks & {"power", "energy", "output"})
        wider = bool(marks & {"meter", "sum"})
        return (not named, "counter" in marks, self.form != "power", "net" not in marks, wider)


def parse_header(text: str) -> Header | None:
    """Describe a header, or return None if it names a statistic, a set point or another signal."""
    if names_a_price(text):
        return None
    rest = without_period(text)
    found = _UNIT.findall(rest)
    unit = _UNITS[found[-1].lower().replace(" ", "")] if found else None
    rest = _UNIT.sub(" ", rest) if unit else rest
    in_speed = [] if unit else list(UNIT_PATTERN.finditer(rest))
    if in_speed:
        rest = f"{rest[: in_speed[-1].start()]} {rest[in_speed[-1].end() :]}"
    if re.search(r"(?i)temp|°", rest) and (degrees := _DEGREES.search(rest)):
        rest = rest[: degrees.start()]
    marks, spans = set(), []
    for token in _TOKEN.finditer(rest):
        word = words(token[0])
        if kind := next((name for name, form in _CLASSES if form.fullmatch(word)), None):
            marks.add(kind)
        else:
            spans.append(token.span())
    if "other" in marks or "%" in text or _PHASE.search(text):
        return None
    label = rest[spans[0][0] : spans[-1][1]] if spans else ""
    if label.lower() in ("turbine", "wtg", "wea"):
        label = ""
    if "farm" in marks and not re.search(r"\d", label):  # "Park A1" is one of its turbines.
        marks.add("meter")
    if unit == "W" and not marks & {"power", "output"} and not re.search(r"[(\[]", text):
        unit, marks = None, marks | {"power"}  # IEC 61400-25 calls active power W, in any unit.
    signal: Signal | None = None
    if "temperature" in marks:
        if "nacelle" in marks and "outside" not in marks:
            return None
        signal = "temperature"
    elif in_speed or "speed" in marks:
        signal = "speed"
    elif unit or marks & {"power", "energy", "output"} or {"meter", "counter"} <= marks:
        signal = "power"
    return Header(text, signal, label, frozenset(marks), unit)
