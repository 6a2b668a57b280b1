"""The inputs that go with a farm's layout."""

# ruff: noqa: RUF009 (`declare` returns a dataclass field)
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

from windchain._core.errors import InputError
from windchain._core.fractions import fraction
from windchain._core.inputs import SHARE, declare
from windchain._core.ranges import number_within

if TYPE_CHECKING:
    from windchain.io.flow.argument import FlowLike, MastPlacesLike
    from windchain.io.layouts.argument import LayoutLike
    from windchain.plant.terrain.masts import MastsLike
    from windchain.plant.wakes.wake_models import WakeModel

TURBULENCE_RANGE = (0.01, 0.5)


@dataclass(frozen=True, kw_only=True, eq=False)
class LayoutOptions:
    """The inputs of the wakes and of the wind across a farm. They need a layout."""

    wake_model: str | Sequence[str] = declare(
        "Niayifar_PorteAgel_2016",
        "Wake model",
        "One of PyWake's models, or several to compare. Their short names are niayifar, "
        "turbopark, jensen and iea37.",
    )
    turbulence_intensity: float | None = declare(
        None,
        "Turbulence intensity",
        "The ambient turbulence. By default, the mast's, or else 12%. At sea it is about 7%.",
        unit=SHARE,
    )
    wake_expansion: float | None = declare(
        None,
        "Wake expansion",
        "The wake decay constant k of Jensen's model, such as 0.075. By default, 0.4 times the "
        "turbulence intensity.",
        metavar="K",
    )
    rotor_diameter_m: float | None = declare(
        None, "Rotor diameter", "By default, the turbine's.", unit="m"
    )
    direction_offset_deg: float = declare(
        0.0,
        "Direction offset",
        "This is added to every measured direction, to refer it to true north.",
        unit="°",
        metavar="DEG",
    )
    neighbours: "LayoutLike | None" = declare(
        None,
        "Neighbouring turbines",
        "A layout of other farms' turbines, which cast wakes and are not counted. One that names "
        "no type is taken to be like the farm's.",
        metavar="FILE",
    )
    flow: "FlowLike | None" = declare(
        None,
        "Flow model",
        "A flow model's .wrg or .rsf file, or a table with direction_deg and a column of speed-ups "
        "for each turbine. Without it, the terrain is not modelled.",
        metavar="FILE",
    )
    flow_mast: "MastPlacesLike | None" = declare(
        None,
        "Mast in the flow model",
        "The mast's own .wrg or .rsf file, or its x and y in the flow model. Further masts are "
        "placed by their names.",
        metavar="[NAME=]FILE|X,Y",
    )
    masts: "MastsLike | None" = declare(
        None,
        "Further masts",
        "The records of other masts, by name. The layout's column mast says which one a turbine "
        "follows.",
        flag="--mast",
        metavar="[NAME=]FILE",
    )

    def check_layout_inputs(self) -> None:
        """Refuse a value that is out of range, and put shares in their plain form."""
        if not self.wake_models:
            raise InputError("Give a `wake_model`, or several to compare.", "wake_model")
        if self.turbulence_intensity is not None:
            given = fraction(self.turbulence_intensity, "turbulence_intensity")
            number_within(given, "turbulence_intensity", *TURBULENCE_RANGE)
            object.__setattr__(self, "turbulence_intensity", given)
        if self.wake_expansion is not None:
            given = number_within(self.wake_expansion, "wake_expansion", 0.004, 0.2)
            object.__setattr__(self, "wake_expansion", given)
        if self.rotor_diameter_m is not None:
            number_within(self.rotor_diameter_m, "rotor_diameter_m", 0.1, 1000)
        number_within(self.direction_offset_deg, "direction_offset_deg", -360, 360)
        if not (self.flow is None and self.flow_mast is None and self.masts is None):
            self._read_terrain_inputs()

    def _read_terrain_inputs(self) -> None:
        """Read the flow model's files once, and name the masts. Their records are read later."""
        from windchain.io.flow.argument import as_flow, as_mast_places
        from windchain.plant.terrain.masts import named_masts

        if self.flow is None and self.flow_mast is not None:
            raise InputError("`flow_mast` has no effect without a `flow`. Give one.", "flow")
        vars(self).update(
            flow=None if self.flow is None else as_flow(self.flow),
            flow_mast=as_mast_places(self.flow_mast) or None,
            masts=named_masts(self.masts) or None,
        )

    @property
    def wake_models(self) -> "list[WakeModel]":
        """The full names of the wake models, without repeats."""
        from windchain.plant.wakes.wake_models import wake_model_named

        given = self.wake_model
        names = given if isinstance(given, list | tuple) else [given]
        return list(dict.fromkeys(map(wake_model_named, names)))

    @property
    def wake_fields_given(self) -> list[str]:
        """The names of the wake inputs that differ from their defaults."""
        given = vars(self) | {"wake_model": ", ".join(self.wake_models)}
        return [
            one.name
            for one in fields(LayoutOptions)
            if given[one.name] is not None
            and (one.default is None or given[one.name] != one.default)
        ]
