"""Read power curves from other tools' YAML and JSON: FLORIS, windIO, atlite and IEC 61400-16."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from windchain._core.arrays import FloatArray
from windchain._core.errors import InputError
from windchain._core.notices import Notice
from windchain._core.wording import clipped, counted
from windchain.io.curves.choice import Candidate, check_curve_count, chosen_curve
from windchain.io.curves.facts import with_cut_out
from windchain.records.air import STANDARD_DENSITY_KG_M3
from windchain.turbines.catalogue import curve_from_fields
from windchain.turbines.curve import PowerCurve

Document = Mapping[str, Any]

_CUBIC_POINTS = 200
_AVERAGING_SECONDS = 600
_FROM_COEFFICIENTS = Notice(
    "power_from_coefficients", "note", "The power was computed from the file's power coefficients."
)


def curve_in_document(document: object) -> PowerCurve | None:
    """Read the usual curve in a parsed YAML or JSON file. Return None if the format is unknown."""
    return chosen_curve(found) if (found := curves_in_document(document)) else None


def curves_in_document(document: object) -> list[Candidate]:
    """List the curves in a parsed YAML or JSON file. There are none if the format is unknown."""
    if not isinstance(document, Mapping):
        return []
    for keys, (tool, read) in _LAYOUTS.items():
        if all(key in document for key in keys):
            with _faults_of(tool):
                found = read(document)
            return found if isinstance(found, list) else [Candidate.of(found)]
    # A windIO farm holds its turbine.
    inner = document.get("turbines")
    return (
        curves_in_document(inner) if isinstance(inner, Mapping) and "performance" in inner else []
    )


@contextmanager
def _faults_of(tool: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        fault = f"lacks {clipped(error.args[0])!r}"
    except (TypeError, ValueError, IndexError, AttributeError, OverflowError):
        fault = "has a field of the wrong kind or length"
    else:
        return
    raise InputError(f"The file is laid out as a turbine of {tool}, but {fault}.", "turbine")


def _numbers(values: object) -> FloatArray:
    if not isinstance(values, list) or any(isinstance(value, list | dict) for value in values):
        raise TypeError
    return np.array(values, dtype=np.float64)


def _optional(value: Any, scale: float = 1.0) -> float | None:
    return float(value) * scale if value else None


def _name(*parts: object) -> str:
    return clipped(" ".join(part for part in parts if isinstance(part, str))) or "custom"


def _from_coefficient(
    speeds: FloatArray, coefficient: FloatArray, diameter_m: float, density_kg_m3: float
) -> FloatArray:
    """Compute the power in kW from the power coefficient."""
    return coefficient * density_kg_m3 * np.pi * diameter_m**2 / 8 * speeds**3 / 1000


def _floris(document: Document) -> PowerCurve:
    """Read a FLORIS turbine. `power` is in kW from version 4, and a power coefficient before."""
    table, diameter = document["power_thrust_table"], document.get("rotor_diameter")
    speeds, power = _numbers(table["wind_speed"]), _numbers(table["power"])
    stated = table.get("ref_air_density") or document.get("ref_density_cp_ct")
    density, notices = float(stated or STANDARD_DENSITY_KG_M3), []
    if "thrust" in table and power.max() < 1:
        efficiency = float(document.get("generator_efficiency", 1))
        power = _from_coefficient(speeds, power, document["rotor_diameter"], density) * efficiency
        notices.append(_FROM_COEFFICIENTS)
    thrust = table.get("thrust_coefficient", table.get("thrust"))
    return PowerCurve(
        speeds,
        power,
        _name(document.get("turbine_type")),
        notices=tuple(notices),
        hub_height_m=_optional(document.get("hub_height")),
        rotor_diameter_m=_optional(diameter),
        air_density_kg_m3=density,
        thrust_coefficient=None if thrust is None else _numbers(thrust),
    )


def _windio(document: Document) -> PowerCurve:
    """Read a windIO turbine, given as watts, power coefficients, or a rating and three speeds."""
    performance, notices = document["performance"], []
    rated_kw = _optional(performance.get("rated_power"), 0.001)
    if table := performance.get("power_curve"):
        speeds, power = _numbers(table["power_wind_speeds"]), _numbers(table["power_values"]) / 1000
    elif table := performance.get("Cp_curve"):
        speeds, diameter = _numbers(table["Cp_wind_speeds"]), document["rotor_diameter"]
        shaft = _from_coefficient(
            speeds, _numbers(table["Cp_values"]), diameter, STANDARD_DENSITY_KG_M3
        )
        efficiency = float(performance.get("generator_efficiency", 1))
        power = np.minimum(shaft * efficiency, rated_kw or np.inf)
        notices.append(_FROM_COEFFICIENTS)
    else:
        cut_in, rated, cut_out = (
            float(performance[f"{name}_wind_speed"]) for name in ("cutin", "rated", "cutout")
        )
        rise = np.linspace(0, 1, _CUBIC_POINTS + 1)
        speeds = np.append(cut_in + rise * (rated - cut_in), cut_out)
        power = np.append(rise**3, 1) * float(performance["rated_power"]) / 1000
        notices.append(
            Notice(
                "cubic_curve_assumed",
                "warning",
                "The file has no power curve, so the power was assumed to rise as a cube from the "
                "cut-in speed to the rated speed.",
                field="turbine",
            )
        )
    thrust = None
    if table := performance.get("Ct_curve"):
        thrust = np.interp(speeds, _numbers(table["Ct_wind_speeds"]), _numbers(table["Ct_values"]))
    curve = PowerCurve(
        speeds,
        power,
        _name(document.get("name")),
        notices=tuple(notices),
        nameplate_kw=rated_kw,
        hub_height_m=_optional(document.get("hub_height")),
        rotor_diameter_m=_optional(document.get("rotor_diameter")),
        thrust_coefficient=thrust,
    )
    return with_cut_out(curve, _optional(performance.get("cutout_wind_speed")))


def _atlite(document: Document) -> PowerCurve:
    """Read an atlite turbine, whose power is in MW."""
    return PowerCurve(
        _numbers(document["V"]),
        _numbers(document["POW"]) * 1000,
        _name(document.get("manufacturer"), document.get("name")),
        hub_height_m=_optional(document.get("HUB_HEIGHT", document.get("hub_height"))),
    )


def _iec(document: Document) -> list[Candidate]:
    """List the curves of IEC 61400-16: watts by operating mode, air density and other axes."""
    curves, found = document["power_curves"], []
    default = curves.get("default_operating_mode_label", curves.get("default_operating_mode"))
    for mode in curves["operating_modes"]:
        air: Document = next((p for p in mode["parameters"] if p["label"] == "air-density"), {})
        label, build = mode.get("label", ""), partial(_iec_curve, document, mode)
        found += [
            Candidate(build, str(label), _optional(density), True, label == default)
            for density in air.get("values", [air.get("value")])
        ]
        check_curve_count(len(found))
    if not found:
        raise ValueError
    return found


@_faults_of("IEC 61400-16")
def _iec_curve(document: Document, mode: Document, density: float) -> PowerCurve:
    notices: list[Notice] = []
    turbine = {**document["turbine"], **(mode.get("overrides") or {})}
    speeds, place = _iec_axes(mode["parameters"], density, notices)

    def column(name: str) -> FloatArray:
        return _numbers(_sliced(mode[name], place))

    power = column("power") / 1000
    if mode.get("power_is_coefficient"):
        power = _from_coefficient(speeds, column("power"), turbine["rotor_diameter"], density)
    thrust = "thrust" if mode.get("thrust_is_coefficient") else "thrust_coefficient"
    heights = turbine.get("available_hub_heights")
    cut_out, restart = (_iec_cut(mode, kind) for kind in ("high-cut-out", "high-cut-in"))
    curve = PowerCurve(
        speeds,
        power,
        _name(turbine.get("model_name")),
        notices=tuple(notices),
        nameplate_kw=_optional(mode.get("rated_power", turbine.get("rated_power")), 0.001),
        hub_height_m=heights[0] if isinstance(heights, list) and len(heights) == 1 else None,
        rotor_diameter_m=_optional(turbine.get("rotor_diameter")),
        air_density_kg_m3=density,
        thrust_coefficient=column(thrust) if thrust in mode else None,
    )
    return with_cut_out(curve, cut_out, restart)


def _iec_axes(
    parameters: list[Document], density: float, notices: list[Notice]
) -> tuple[FloatArray, list[int | None]]:
    """Return the speeds, and each axis' chosen index (None for the speeds)."""
    by_label = {parameter["label"]: parameter for parameter in parameters}
    places: dict[int, int | None] = {}
    for parameter in parameters:
        if (axis := parameter.get("axis", parameter.get("dimension"))) is None:
            continue
        label, values = parameter["label"], parameter["values"]
        place = None if label == "wind-speed" else len(values) // 2
        if label == "air-density":
            place = int(np.argmin(np.abs(_numbers(values) - density)))
        elif place is not None and len(values) > 1:
            notices.append(
                Notice(
                    "middle_curve_chosen",
                    "note",
                    f"The file has curves for {counted(len(values), 'value')} of "
                    f"{clipped(label)}. The curve for {clipped(values[place])} was taken.",
                )
            )
        places[axis] = place
    speeds = _numbers(by_label["wind-speed"]["values"])
    return speeds, [places[axis] for axis in sorted(places)]


def _sliced(table: Any, place: list[int | None]) -> Any:
    if not place:
        return table
    if place[0] is None:
        return [_sliced(row, place[1:]) for row in table]
    return _sliced(table[place[0]], place[1:])


def _iec_cut(mode: Document, kind: str) -> float | None:
    """Return the cut speed of one kind whose averaging time is nearest to ten minutes."""
    cuts = [
        cut
        for cut in mode.get("cuts", ())
        if cut.get("cut_type", cut.get("kind", "")).replace("_", "-") == kind
    ]
    cuts.sort(key=lambda cut: abs(cut.get("period", _AVERAGING_SECONDS) - _AVERAGING_SECONDS))
    return float(cuts[0]["wind_speed"]) if cuts else None


_LAYOUTS: dict[tuple[str, ...], tuple[str, Callable[[Document], PowerCurve | list[Candidate]]]] = {
    ("speeds_ms",): ("Windchain", curve_from_fields),
    ("power_kw",): ("Windchain", curve_from_fields),
    ("power_thrust_table",): ("FLORIS", _floris),
    ("performance",): ("windIO", _windio),
    ("V", "POW"): ("atlite", _atlite),
    ("power_curves", "turbine"): ("IEC 61400-16", _iec),
}
