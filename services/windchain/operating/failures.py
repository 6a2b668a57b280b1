"""Turn an operating farm's own stops into a plan of operations."""

from typing import Any

from windchain._core.errors import InputError
from windchain.operating.result import ProductionResult
from windchain.plant.operations.plan import plan_of


def failures_from(result: ProductionResult) -> dict[str, Any]:
    """Return a plan for `operations` in which turbines stop as an operating farm's did.

    The plan has no teams and no services, because the measured stops already include every wait
    and every service. Stops of the whole farm are a mode of their own.

    Parameters
    ----------
    result : ProductionResult
        The result of `production` on the turbines' SCADA data.

    Returns
    -------
    dict
        A plan, which can be edited or saved as YAML.

    Examples
    --------
    >>> import windchain
    >>> from windchain.example import EXAMPLE_SCADA
    >>> plan = windchain.failures_from(windchain.production(EXAMPLE_SCADA, rated_power_kw=2050))
    >>> [mode["name"] for mode in plan["failures"]]
    ['turbine stop', 'farm stop']
    """
    if not isinstance(result, ProductionResult):
        raise InputError("`result` must be the result of `production`.", "result")
    if not result.failures:
        raise InputError(
            "This result has no rates of stops. Analyse SCADA data of the turbines, "
            "at steps of an hour or less, in which they stop.",
            "result",
        )
    failures = [
        {"name": mode.name, "per_year": mode.per_year, "repair_hours": list(mode.repair_hours)}
        | ({"stops": "farm"} if mode.is_farm_wide else {})
        for mode in result.failures
    ]
    plan = {"name": "measured stops", "failures": failures}
    plan_of(plan)
    return plan
