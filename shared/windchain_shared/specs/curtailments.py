"""Curtailment rules in a request. The library checks their values."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from windchain.io import parse_rules
from windchain.plant import MOST_RULES, LossCategory
from windchain_shared.documents import Request, either
from windchain_shared.specs.fields import Turbine

_Range = Annotated[list[float | None], Field(min_length=2, max_length=2)]


class CurtailmentRule(Request):
    """A rule holds when all of its conditions do. A range includes its start and not its end.

    It stops the turbines, unless it has a `curve` or a `limit_kw`.
    """

    name: str = Field(description="The name of its row in the loss table.")
    category: LossCategory | None = Field(default=None, description="By default, curtailment.")
    turbines: list[str] | None = Field(default=None, description="Names in the layout, or all.")
    months: list[int] | None = Field(default=None, description="Each month, from 1 to 12.")
    hours: (
        Annotated[_Range | Literal["night", "day"], either("a start and an end, night or day")]
        | None
    ) = Field(default=None, description="In the site's time zone. Night is sunset to sunrise.")
    speed_ms: _Range | None = Field(
        default=None, title="Wind speed (m/s)", description="The free wind at the hub."
    )
    direction_deg: _Range | None = Field(default=None, title="Direction (°)")
    temperature_c: _Range | None = Field(default=None, title="Temperature (°C)")
    humidity_percent: _Range | None = Field(default=None, title="Humidity (%)")
    limit_kw: float | None = Field(
        default=None, title="Power limit (kW)", description="The most power of each turbine."
    )
    curve: Turbine | None = Field(
        default=None, title="Reduced mode", description="The power curve of a reduced mode."
    )


def _parsed(rules: Any) -> Any:
    return parse_rules(rules.encode(errors="replace")) if isinstance(rules, str) else rules


_Rules = Annotated[list[CurtailmentRule], Field(max_length=MOST_RULES)]
CurtailmentsField = Annotated[_Rules, BeforeValidator(_parsed, json_schema_input_type=_Rules | str)]
