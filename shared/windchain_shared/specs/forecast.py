"""The job `forecast`."""

from typing import Any, ClassVar, Literal, Self

from pydantic import Field

from windchain.measures.forecast import DEFAULT_QUANTILES, checked_quantiles
from windchain.models.kinds import Kind
from windchain_shared.specs.curves import CurveSpec
from windchain_shared.specs.fields import StartField, Turbine
from windchain_shared.specs.inputs import Inputs


class ForecastSpec(CurveSpec):
    """State probabilities, and quantiles of speed and power, from the site's latest values."""

    default_model: ClassVar[Kind] = "multiscale"  # type: ignore[assignment]
    example: ClassVar[dict[str, Any]] = {
        "kind": "forecast",
        "site": "R80711",
        "turbine": "senvion-mm82",
        "horizon": "24h",
    }

    kind: Literal["forecast"]
    start: StartField = "latest"
    turbine: Turbine | None = Field(default=None, description="Without one, power is left out.")
    quantiles: list[float] = Field(
        default=list(DEFAULT_QUANTILES), description="Shares between 0 and 1."
    )

    def resolve(self, inputs: Inputs) -> Self:
        quantiles = checked_quantiles(self.quantiles).tolist()
        turbine = None if self.turbine is None else inputs.turbine(self.turbine)
        return self.resolve_curves(inputs, turbine)[0].changed(quantiles=quantiles)
