"""Plans of operations and maintenance in a request. The library checks their fields and values."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from windchain.io import parse_plans
from windchain.plant import FailureMode, PlannedService, RepairDistribution, Team
from windchain_shared.documents import either
from windchain_shared.specs.economics import declared_model

PLAN_ENTRIES = {
    "teams": declared_model(Team, hours=Annotated[list[int], Field(min_length=2, max_length=2)]),
    "failures": declared_model(
        FailureMode,
        repair_hours=float | list[float],
        repair_distribution=RepairDistribution,
        stops=int | str,
    ),
    "services": declared_model(PlannedService, months=list[int]),
}
"""The fields of each entry in a plan's lists."""


def _parsed(plans: Any) -> Any:
    """Text is YAML or the name of a preset, and never a path."""
    return parse_plans(plans.encode(errors="replace")) if isinstance(plans, str) else plans


_Plan = dict[str, Any]
_Preset = Literal["land", "sea"]
OperationsField = Annotated[
    Annotated[
        _Plan | list[_Plan | _Preset] | _Preset, either("a plan, a list of plans or a preset")
    ],
    BeforeValidator(_parsed, json_schema_input_type=_Plan | list[_Plan | _Preset] | str),
]
