"""The kinds of job and their result classes. The client imports only this shared module."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from windchain._core import Result

KINDS = {
    "fit": "windchain.measures:FitResult",
    "sweep": "windchain.validation:SweepResult",
    "simulate": "windchain.measures:SimulationResult",
    "reliability": "windchain.measures:ReliabilityResult",
    "energy": "windchain.measures:EnergyResult",
    "transitions": "windchain.measures:TransitionsResult",
    "forecast": "windchain.measures:ForecastResult",
    "validate": "windchain.validation:ValidationResult",
    "assess": "windchain:Assessment",
    "study": "windchain:Study",
    "farm": "windchain:FarmResult",
    "production": "windchain:ProductionResult",
    "revenue": "windchain:RevenueResult",
}


def result_type(kind: str) -> "type[Result]":
    """Return the result class of a kind. Its fields define the job's JSON and OpenAPI schema."""
    found: type[Result] = resolve_name(KINDS[kind])
    return found
