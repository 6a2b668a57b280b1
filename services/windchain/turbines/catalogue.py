"""The turbine catalogue: Windchain's two curves, and those of windpowerlib and turbine-models.

windpowerlib's files are read in place, without importing it. The figures of turbine-models are
copied into `data/`. Nothing is fetched.
"""

import csv
import difflib
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from windchain._core.arrays import FloatArray
from windchain._core.errors import InputError
from windchain._core.notices import Notice
from windchain._core.wording import clipped
from windchain.turbines.curve import PowerCurve, Regulation
from windchain.turbines.generic import GENERIC, generic_turbine, names_generic

if TYPE_CHECKING:
    import pandas as pd

_DATA = Path(__file__).with_name("data")
_OWN_SOURCE = "windchain"
OWN_TURBINES: dict[str, dict[str, Any]] = {
    "aircon-10s": {"nameplate_kw": 10.0},
    "senvion-mm82": {"nameplate_kw": 2050.0, "hub_height_m": 80.0, "rotor_diameter_m": 82.0},
}
_OWN_MODELS = {"aircon-10s": ("Aircon", "10S"), "senvion-mm82": ("Senvion", "MM82")}
_MAKERS = {
    "Bergey": "Bergey",
    "Bestwind": "Bestwind",
    "DOE_GE": "GE",
    "DTU": "DTU",
    "Entegrity": "Entegrity",
    "EWT": "EWT",
    "Fortis": "Fortis",
    "Ghrepower": "Ghrepower",
    "IEA": "IEA Wind",
    "Jacobs": "Jacobs",
    "Kestrel": "Kestrel",
    "LEANWIND": "LEANWIND",
    "NREL": "NREL",
    "Pika": "Pika",
    "Vestas": "Vestas",
}
"""The maker by the start of a name in turbine-models, because few of its files state one."""
_LOWEST_CUT_IN_MS = 2.0
_CUT_OUTS_MS = {"V90/2000": 25.0}
"""The makers' cut-out speeds for those curves of windpowerlib that end well below them."""


@dataclass(frozen=True)
class Entry:
    """A turbine of the catalogue. `alias` is its name in the package `source`."""

    curve: PowerCurve
    source: str
    alias: str
    maker: str
    model: str
    hub_heights_m: tuple[float, ...] = ()
    """The hub heights that its source lists."""


def turbine_names() -> list[str]:
    """List every name in the catalogue."""
    return list(_entries())


def find_turbine(name: str) -> PowerCurve:
    """Return the catalogue's curve of that name. `name` is never read as a file path.

    Letter case and punctuation do not matter. The source's own name also works: `E-82/2300`.
    A name such as `generic-6200kw-162m` gives a generic turbine.
    """
    if name in OWN_TURBINES:
        return _own_curve(name)
    return find_entry(name).curve


def find_entry(name: str) -> Entry:
    """Return the turbine that `find_turbine` finds, with its source, maker and model."""
    key = _key(name)
    if key.startswith(GENERIC):
        curve = generic_turbine(name)
        model = f"{curve.rated_kw:g} kW, {curve.rotor_diameter_m:g} m"
        return Entry(curve, GENERIC, curve.name, "Generic", model)
    for entry in _entries().values():
        if key in (_key(entry.curve.name), _key(entry.alias)):
            return entry
    near = suggestions(name)
    way_out = f"Did you mean {', '.join(near)}?" if near else "See the list of turbines."
    raise InputError(
        f"There is no turbine {clipped(name)!r} in the catalogue. {way_out}", "turbine"
    )


def suggestions(name: str) -> list[str]:
    """Suggest up to five catalogue names that contain the words of `name`, or resemble it."""
    names = {
        _key(spelling): entry.curve.name
        for entry in _entries().values()
        for spelling in (entry.curve.name, entry.alias)
    }
    holding = [entry.curve.name for entry in search_turbines(name)] if _key(name) else []
    close = difflib.get_close_matches(_key(name)[:80], names, n=5)
    return list(dict.fromkeys(holding + [names[key] for key in close]))[:5]


def search_turbines(text: str = "") -> list[Entry]:
    """Return the turbines whose name or source contains every word of `text`, sorted by name.

    Generic turbines are not listed, but the full name of one finds it.
    """
    if names_generic(text):
        return [find_entry(text)]
    words = [_key(word) for word in text.split()]
    return [
        entry
        for name, entry in _entries().items()
        if all(
            word in f"{_key(name)} {_key(entry.alias)} {_key(entry.source + entry.maker)}"
            for word in words
        )
    ]


def list_turbines(search: str = "") -> "pd.DataFrame":
    """List the turbines of the catalogue.

    Parameters
    ----------
    search : str, optional
        Words that a turbine's name or source must all hold.

    Returns
    -------
    pandas.DataFrame
        By name: `rated_kw`, `rotor_diameter_m`, `hub_height_m`, `cut_in_ms`, `cut_out_ms`,
        `source`, `maker`, `model`, and `hub_heights_m`, which lists its towers.

    Examples
    --------
    >>> windchain.list_turbines("senvion-mm82").rated_kw.max().item()
    2050.0
    """
    import pandas as pd  # `windchain turbines` starts faster without it

    figures = ["rated_kw", "rotor_diameter_m", "hub_height_m", "cut_in_ms", "cut_out_ms"]
    rows = [
        [
            entry.curve.name,
            *(getattr(entry.curve, figure) for figure in figures),
            entry.source,
            entry.maker,
            entry.model,
            entry.hub_heights_m,
        ]
        for entry in search_turbines(search)
    ]
    return pd.DataFrame(
        rows, columns=["name", *figures, "source", "maker", "model", "hub_heights_m"]
    ).set_index("name")


def curve_from_fields(given: Mapping[str, Any]) -> PowerCurve:
    """Build a curve from `{"speeds_ms": [...], "power_kw": [...]}` and any other fields."""
    known = [
        field.name for field in fields(PowerCurve) if field.name not in ("warnings", "notices")
    ]
    faults = [f"lacks {name}" for name in known[:2] if name not in given]
    faults += [f"has the unknown field {clipped(name)!r}" for name in given if name not in known]
    if faults:
        raise InputError(
            f"The power curve {' and '.join(faults[:4])}. Its fields are {', '.join(known)}.",
            "turbine",
        )
    return PowerCurve(**{name: value for name, value in given.items() if value is not None})


def _key(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def _slug(name: str) -> str:
    return re.sub(r"[^a-z0-9.]+", "-", name.lower()).strip("-")


@cache
def _own_curve(name: str) -> PowerCurve:
    speeds, power = np.loadtxt(_DATA / f"{name}.csv", delimiter=",", skiprows=1, unpack=True)
    return PowerCurve(speeds, power, name, **OWN_TURBINES[name])


@cache
def _entries() -> dict[str, Entry]:
    own = [
        Entry(
            _own_curve(name),
            _OWN_SOURCE,
            name,
            *model,
            _heights(OWN_TURBINES[name].get("hub_height_m")),
        )
        for name, model in _OWN_MODELS.items()
    ]
    entries = {entry.curve.name: entry for entry in (*_windpowerlib(), *_turbine_models(), *own)}
    return dict(sorted(entries.items()))


def _package_folder(package: str) -> Path:
    spec = find_spec(package)
    if spec is None or not spec.submodule_search_locations:
        raise ModuleNotFoundError(f"The turbine catalogue needs the package {package}.")
    return Path(spec.submodule_search_locations[0])


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8-sig", errors="replace").splitlines()))


def _figure(text: str | None) -> float | None:
    """Parse the number in a cell. Return None if it has none, or several (a choice of towers)."""
    with suppress(TypeError, ValueError):
        return float(text or "") or None
    return None


def _heights(listed: object) -> tuple[float, ...]:
    """Parse the hub heights in a cell such as `85; 98,3`, or in a list."""
    text = ";".join(listed) if isinstance(listed, list) else str(listed)
    return tuple(float(n.replace(",", ".")) for n in re.findall("[0-9]+(?:[.,][0-9]+)?", text))


def started_at(curve: PowerCurve, stated_ms: float | None) -> PowerCurve:
    """Start the curve at its stated cut-in, or at 2 m/s if none is stated.

    A table in whole m/s would start the turbine at its last zero, up to one step too early. The
    curve is changed only if the cut-in lies within that step.
    """
    speeds, power = curve.speeds_ms, curve.power_kw
    first, cut_in = int(np.argmax(power > 0)), stated_ms or _LOWEST_CUT_IN_MS
    if not curve.cut_in_ms < cut_in <= speeds[first]:
        return curve
    return curve.with_points(np.append(cut_in, speeds[first:]), np.append(0.0, power[first:]))


def extended_to_cut_out(
    speeds: FloatArray, power: FloatArray, cut_out_ms: float | None
) -> tuple[FloatArray, FloatArray, tuple[Notice, ...]]:
    """Extend a curve that ends before its cut-out at constant power, with a note if over 1 m/s."""
    if not cut_out_ms or cut_out_ms <= speeds[-1] or power[-1] <= 0:
        return speeds, power, ()
    message = (
        f"The power curve is given up to {speeds[-1]:g} m/s, and was held level from there to the "
        f"cut-out, {cut_out_ms:g} m/s."
    )
    note = Notice("curve_extended_to_cut_out", "note", message, field="turbine")
    notes = (note,) if cut_out_ms > speeds[-1] + 1 else ()
    return np.append(speeds, cut_out_ms), np.append(power, power[-1]), notes


def _regulation(control: str) -> Regulation | None:
    """Read the control that turbine-models states. Active stall holds the power as pitch does."""
    if re.search("(?i)pitch|active stall", control):
        return "pitch"
    return "stall" if "stall" in control.lower() else None


def _windpowerlib() -> Iterator[Entry]:
    folder = _package_folder("windpowerlib") / "oedb"
    facts = {row["turbine_type"]: row for row in _rows(folder / "turbine_data.csv")}
    for row in _rows(folder / "power_curves.csv"):
        alias = row.pop("turbine_type")
        speeds, watts = np.array([point for point in row.items() if point[1]], dtype=float).T
        speeds, power, notes = extended_to_cut_out(speeds, watts / 1000, _CUT_OUTS_MS.get(alias))
        fact = facts[alias]
        maker = re.split(r"[/ ]", fact["manufacturer"])[0]
        curve = PowerCurve(
            speeds,
            power,
            _slug(f"{maker}-{alias.removeprefix(maker.upper())}"),
            notices=notes,
            nameplate_kw=float(fact["nominal_power"]) / 1000,
            hub_height_m=_figure(fact["hub_height"]),
            rotor_diameter_m=_figure(fact["rotor_diameter"]),
        )
        yield Entry(
            started_at(curve, None),
            "windpowerlib",
            alias,
            maker,
            alias,
            _heights(fact["hub_height"]),
        )


def _turbine_models() -> Iterator[Entry]:
    for alias, spec in json.loads((_DATA / "turbine-models.json").read_bytes()).items():
        given, power = np.array(spec["speeds_ms"]), np.array(spec["power_kw"])
        thrust = np.array(spec.get("thrust", [None] * len(given)), dtype=float)
        speeds, power, notes = extended_to_cut_out(
            given, power, _figure(spec.get("cut_out_wind_speed"))
        )
        # Where the power was held level, the thrust falls as the square of the speed.
        thrust = np.append(thrust, thrust[-1] * (given[-1] / speeds[len(given) :]) ** 2)
        curve = PowerCurve(
            speeds,
            power,
            _slug(alias),
            notices=notes,
            nameplate_kw=_figure(spec.get("rated_power")),
            hub_height_m=_figure(spec.get("hub_height")),
            rotor_diameter_m=_figure(spec.get("rotor_diameter")),
            thrust_coefficient=None if np.isnan(thrust).all() else thrust,
            regulation=_regulation(spec.get("control") or spec.get("regulation") or ""),
        )
        start = next((start for start in _MAKERS if alias.startswith(start)), "")
        yield Entry(
            started_at(curve, _figure(spec.get("cut_in_wind_speed"))),
            "turbine-models",
            alias,
            _MAKERS.get(start) or spec.get("manufacturer") or "NREL" * ("NREL" in alias),
            alias.removeprefix(start).replace("_", " ").strip(),
            _heights(spec.get("hub_height")),
        )
