"""Windchain: synthetic wind, turbine reliability and energy risk from a site's measured wind.

The names in `__all__` are the public interface. Submodules, and attributes that begin with an
underscore, serve Windchain itself and may change. Each name is imported on first use, so that
importing the package loads neither numba nor pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from windchain.errors import InputError, WindchainError

if TYPE_CHECKING:
    from windchain.measures.description import describe as describe
    from windchain.measures.energy import energy as energy
    from windchain.measures.forecast import forecast as forecast
    from windchain.measures.kernel_views import kernel_views as kernel_views
    from windchain.measures.reliability import reliability as reliability
    from windchain.measures.simulation import simulation_statistics as simulation_statistics
    from windchain.measures.transitions import transitions as transitions
    from windchain.models.brought import from_kernel as from_kernel
    from windchain.models.fitting import fit as fit
    from windchain.models.model import Model as Model
    from windchain.models.start import Start as Start
    from windchain.series.reading import read_series as read_series
    from windchain.studies.assessment import assess as assess
    from windchain.studies.assessment_result import Assessment as Assessment
    from windchain.studies.farm import study as study
    from windchain.studies.farm_result import Study as Study
    from windchain.studies.members import Member as Member
    from windchain.studies.sweep import sweep as sweep
    from windchain.studies.validation import validate as validate
    from windchain.turbines.catalogue import list_turbines as list_turbines
    from windchain.turbines.curve import PowerCurve as PowerCurve
    from windchain.turbines.files import read_curve as read_curve

__version__ = "0.1.0"

_HOMES = {
    "simulation_statistics": "measures.simulation",
    "sweep": "studies.sweep",
    "kernel_views": "measures.kernel_views",
    "describe": "measures.description",
    "transitions": "measures.transitions",
    "energy": "measures.energy",
    "reliability": "measures.reliability",
    "Study": "studies.farm_result",
    "Assessment": "studies.assessment_result",
    "Member": "studies.members",
    "study": "studies.farm",
    "assess": "studies.assessment",
    "from_kernel": "models.brought",
    "fit": "models.fitting",
    "Model": "models.model",
    "PowerCurve": "turbines.curve",
    "list_turbines": "turbines.catalogue",
    "read_curve": "turbines.files",
    "read_series": "series.reading",
    "Start": "models.start",
    "validate": "studies.validation",
    "forecast": "measures.forecast",
}

__all__ = ["InputError", "WindchainError"]
__all__ += sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'windchain' has no attribute {name!r}")
    return getattr(import_module(f"windchain.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
