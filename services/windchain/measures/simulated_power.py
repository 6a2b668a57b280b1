"""A turbine's net power in simulated wind, and what the record says that its mean should be."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from windchain._core.arrays import SpeedPaths
from windchain.models.long_term import correct_weighted
from windchain.models.model import Model
from windchain.records.long_term.correction import weigh_record
from windchain.records.long_term.references import References, named_references
from windchain.records.long_term.result import LongTerm, MethodChoice
from windchain.turbines.conversion import Conversion

_VALUES_AT_ONCE = 2**18
_TOLERANCE = 0.02
_YEAR_SECONDS = 365.25 * 86_400
_LEAST_TRAJECTORIES = 10


@dataclass(frozen=True, eq=False)
class Target:
    """What a simulation is to stand for: any long term, and the mean net power of `assess`."""

    long_term: LongTerm | None = None
    power_kw: float | None = None

    @classmethod
    def of(
        cls,
        model: Model,
        conversion: Conversion | None,
        references: References,
        method: MethodChoice,
    ) -> Self:
        """From the model's record, with its seasons weighted evenly."""
        if not named_references(references) and (conversion is None or model.record is None):
            return cls()
        record = model._measured("A long-term correction", "references")
        weighted = weigh_record(record, references, method)
        if conversion is None:
            return cls(correct_weighted(model, weighted))
        power_kw = weighted.seasons.mean(conversion.net_kw(weighted.seasons.speeds_ms))
        return cls(correct_weighted(model, weighted, conversion.steady_kw), power_kw)

    def warnings(
        self, mean_kw: float, error_kw: float | None, trajectories: int, seconds: float
    ) -> tuple[str, ...]:
        """Of trajectories of so many `seconds`, whose mean power has that standard error."""
        if self.power_kw == 0:
            return (
                "The turbine would never produce in the record's wind. Check the column, its unit "
                "and `height_m`.",
            )
        years = seconds / _YEAR_SECONDS
        # A part of a year has its season's power, and a few trajectories an uncertain error.
        whole = years > 0.99 and abs(years - round(years)) < 0.01 * years
        if self.power_kw is None or not whole or trajectories < _LEAST_TRAJECTORIES:
            return ()
        if abs(mean_kw - self.power_kw) <= _TOLERANCE * self.power_kw + 2 * (error_kw or 0):
            return ()
        return (
            f"The synthetic mean power is {mean_kw / self.power_kw - 1:+.1%} off the record's, as "
            "an assessment weighs it by season. Take the energy from `assess`; the multiscale "
            "`model` and a record of whole years come nearest to it.",
        )


def net_power(conversion: Conversion, speeds_ms: SpeedPaths) -> SpeedPaths:
    """Net power in kW for a row of speeds for each trajectory, with little memory beside it."""
    power = np.empty_like(speeds_ms)
    together = max(_VALUES_AT_ONCE // speeds_ms.shape[1], 1)
    for first in range(0, len(speeds_ms), together):
        current = conversion
        for begin in range(0, speeds_ms.shape[1], _VALUES_AT_ONCE):
            if begin:  # A storm's stop may last into this part of the lone row.
                before = speeds_ms[first, begin - _VALUES_AT_ONCE : begin]
                current = current.after(before.astype(np.float64))
            part = np.s_[first : first + together, begin : begin + _VALUES_AT_ONCE]
            power[part] = current.net_kw(speeds_ms[part])
    return power
