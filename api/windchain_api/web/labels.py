"""The pages' words for kinds of job and their fields. What is not here gets its own name."""

from collections.abc import Mapping
from typing import Any

_KINDS = {
    "assess": "Site assessment",
    "farm": "Wind farm",
    "study": "Farm study",
    "simulate": "Synthetic wind",
    "forecast": "Forecast",
    "reliability": "Reliability",
    "energy": "Energy",
    "validate": "Model validation",
    "fit": "Model fit",
    "sweep": "Memory sweep",
}

_SHARES = "Such as 8%, or by name: icing=1%, grid=2%."
_LENGTH = "Such as 36h, 30d or 1y, or a number of steps."
_FIELDS = {
    "site": ("Site", ""),
    "turbine": ("Turbine", ""),
    "height_m": (
        "Measurement height (m)",
        "Without it, the wind is not extrapolated to hub height.",
    ),
    "hub_height_m": ("Hub height (m)", "By default the turbine's, or the usual one for its rotor."),
    "roughness_m": ("Roughness length (m)", None),
    "air_density_kg_m3": ("Air density (kg/m³)", "By default, that of the power curve."),
    "sampling": ("Long steps are", "Of values over ten minutes apart: means, or spot readings."),
    "losses": ("Losses", _SHARES),
    "uncertainties": ("Further uncertainties", f"Of the energy. {_SHARES}"),
    "speed_uncertainties": ("Uncertainties of the speed", "Such as measurement=2%."),
    "references": (
        "Long-term references",
        "Up to four. Without any, the answer stands for the measured period alone.",
    ),
    "long_term_method": ("Long-term method", None),
    "diagnostics": (
        "Check the models",
        "Without the checks, the same answer takes a third of the work.",
    ),
    "window_hours": ("Maintenance window (h)", "How long the work takes."),
    "window_limit_ms": ("Its speed limit (m/s)", "The highest wind that allows the work."),
    "layout": (
        "Or paste the layout",
        "With the columns name, x_m, y_m, or name, latitude, longitude.",
    ),
    "wake_model": ("Wake model", "Nygaard_2022 is TurbOPark."),
    "turbulence_intensity": ("Turbulence intensity", "By default the mast's, or 12%. At sea, 7%."),
    "rotor_diameter_m": ("Rotor diameter (m)", None),
    "direction_offset_deg": ("Direction offset (°)", None),
    "years": ("Synthetic years", None),
    "threshold_kw": ("Low output is under (kW)", "By default, a tenth of the rated power."),
    "horizon": ("Horizon", f"{_LENGTH} By default, a day."),
    "steps": ("Length of a trajectory", _LENGTH),
    "keep": ("Trajectories to download", ""),
    "directions": ("With directions", "The site needs a vane."),
    "power": ("Power in the series", "Each member's net power and the total, beside the speeds."),
    "seed": ("Seed", "The same seed gives the same answer again."),
    "start": ("Start", "The long run (stationary), or the end of the record (latest)."),
    "start.state": ("Start state", "In place of the start above. States count from 0."),
    "start.previous": ("State before it", ""),
    "start.previous_duration": ("Steps in the state before", ""),
    "start.age": ("Steps in the start state so far", ""),
    "start_time": ("Start time", None),
    "memories": ("Memories to try", "Separated by commas."),
    "models": ("Models", "Kinds or stored models' ids, separated by commas. By default, all six."),
    "forecasts": ("Score forecasts", "On a period that the fit has not seen."),
    "baseline": ("Score the Gaussian baseline", ""),
    "model": ("Stored model's id", "In place of a model to fit."),
    "model.kind": ("Model", ""),
    "model.edges_ms": ("State edges (m/s)", "Separated by commas. By default, 1 m/s apart."),
    "model.min_count": ("Least count of a context", None),
    "model.within_state": ("Speeds within a state", ""),
    "compare": ("Compare with the record", "Adds the error of synthetic records against it."),
    "bootstrap": ("Confidence bands", "95% bands, from refits of the model."),
    "deadline_seconds": ("Deadline (s)", None),
    "labels": ("Labels", "To find the job by, one to a line: client=Acme."),
    "timezone": ("Time zone", None),
}


def kind_title(kind: str) -> str:
    """What a kind of job is called."""
    return _KINDS.get(kind, kind.capitalize())


def in_menu_order(kinds: list[str]) -> list[str]:
    """The kinds that most people come for, first."""
    return [*(kind for kind in _KINDS if kind in kinds), *(k for k in kinds if k not in _KINDS)]


def field_words(name: str, description: str) -> tuple[str, str]:
    """A field's label and hint. `description` is what the API says of it."""
    label, hint = _FIELDS.get(name, (None, None))
    plain = name.removeprefix("model.").replace("_", " ").replace(".", ": ").capitalize()
    return label or plain, description if hint is None else hint


def subject_of(spec: Mapping[str, Any]) -> str:
    """What a job is about."""
    first, *others = spec.get("members") or [{"site": "Stored model"}]
    unnamed = f"{first['site']} and {len(others)} more" if others else first["site"]
    return str(spec.get("site") or spec.get("name") or unnamed)
