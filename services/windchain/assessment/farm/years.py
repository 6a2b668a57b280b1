"""Simulate a farm's synthetic years, and sum them up as they are made."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import itemgetter
from typing import Annotated

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windchain._core.progress import stage
from windchain.assessment.farm.site import FarmSite
from windchain.assessment.operations.years import OperatedYears, Operator
from windchain.assessment.synthetic_years import SyntheticWind, common_year, simulate_years
from windchain.io.series.header import DIRECTION
from windchain.measures.synthetic_weather import WeatherSource, weather_notices
from windchain.models.multiscale import fit_multiscale
from windchain.models.states import choose_edges
from windchain.plant.operations.drawing import FIRST_SPIN_UP, SPIN_UP_YEARS, OutageSource
from windchain.plant.operations.plan import OperationsPlan
from windchain.plant.operations.stage import plan_followed, with_downtime
from windchain.plant.plant import Plant
from windchain.plant.years import (
    EachYear,
    Production,
    monthly_sums,
    run_years,
)
from windchain.records.seasons import months_of
from windchain.resource.long_term.correction import WeightedRecord
from windchain.stats.ramps import RampTally
from windchain.stats.spells import SpellTally

DEFAULT_YEARS = 128
YEARS_RANGE = (2, 10_000)
_YEARS_IN_A_PART = 32


def fit_wind(
    site: FarmSite, weighted: WeightedRecord, seed: int, companions: Sequence[str] = ()
) -> SyntheticWind:
    """Fit the same model of speed as `assess` does for the commonest turbine.

    `companions` are the series that `trajectories` may be asked for, besides the plant's own.
    """
    main, factor = site.cases[0].turbines[0], None
    at_curve = replace(site.record, speeds_ms=main.curve_speeds(site.record.speeds_ms))
    with stage(0, 0.6):
        model = fit_multiscale(at_curve, choose_edges(at_curve, turbine=main.curve))
    if weighted.used:
        with stage(0.6, 0.7):
            years = simulate_years(model, at_curve, seed)
        factor = years.long_term_factor(main, weighted.seasons)
    needs, every = (DIRECTION, *site.needs), {DIRECTION, *site.needs, *companions}
    with stage(0.7, 1):
        source = replace(WeatherSource.of(model, every), needs=needs)
    notices = model.notices + weather_notices(at_curve, every)
    return SyntheticWind(model, source, (factor or 1) / main.factor, factor, notices)


@dataclass(frozen=True, eq=False)
class YearsTally:
    """Sums of net power by year, case and month; and the first case's low spells and ramps."""

    monthly: Annotated[NDArray[np.float64], 3]
    low: SpellTally
    ramps: RampTally
    operated: tuple[OperatedYears, ...] = ()
    """With `operations`: each case under the first plan, then the first case under the others."""


@dataclass(frozen=True, eq=False)
class YearsPlan:
    """Calendar years, the same for each case's plant."""

    site: FarmSite
    plants: Sequence[Plant]
    wind: SyntheticWind
    years: int
    threshold_kw: float
    seed: int
    other_plans: Sequence[OperationsPlan] = ()

    @property
    def parts(self) -> int:
        """How many batches of years there are."""
        return -(-self.years // _YEARS_IN_A_PART)

    def run_part(self, number: int) -> YearsTally:
        """Simulate one batch of years."""
        numbers = range(self.years)[number * _YEARS_IN_A_PART :][:_YEARS_IN_A_PART]
        peak_kw, step, first = self.plants[0].peak_kw, self.site.record.step_seconds, itemgetter(0)
        months = monthly_sums(months_of(self.year))
        low = EachYear(first, lambda net_kw: SpellTally.of(net_kw < self.threshold_kw))
        ramps = EachYear(first, lambda net_kw: RampTally.of(net_kw, peak_kw, step))
        years = self.wind.trajectories(numbers, self.year, self.seed)
        operators, accumulators = self._operators(number), (months, low, ramps)
        if operators:
            for year in years:
                net_kw = np.array([one.run_year(year) for one in operators][: len(self.plants)])
                for accumulator in accumulators:
                    accumulator.add(Production([year], net_kw))
                    accumulator.end_year()
        else:
            plants = [plant.tabulated for plant in self.plants]
            run_years(plants, ([[year]] for year in years), accumulators)
        return YearsTally(
            np.array(months.summaries),
            SpellTally.joined(low.summaries),
            RampTally.joined(ramps.summaries),
            tuple(one.tally() for one in operators),
        )

    def outage_sources(self, numbers: range) -> Iterator[OutageSource]:
        """Yield the first case's source of outages as it is at the start of each of these years."""
        for part in range(numbers.start // _YEARS_IN_A_PART, -(-numbers.stop // _YEARS_IN_A_PART)):
            (source,) = self._spun_up(self.plants[:1], part)
            own = range(part * _YEARS_IN_A_PART, numbers.stop)[:_YEARS_IN_A_PART]
            years = self.wind.trajectories(own, self.year, self.seed)
            for number, year in zip(own, years, strict=True):
                if number in numbers:
                    yield source.copy()
                source.added_to(year)

    def _operators(self, part: int) -> list[Operator]:
        if plan_followed(self.plants[0]) is None:
            return []
        others = (with_downtime(self.plants[0], plan=plan) for plan in self.other_plans)
        sources, month = self._spun_up([*self.plants, *others], part), months_of(self.year)
        return [Operator(source, month, self.threshold_kw) for source in sources]

    def _spun_up(self, plants: Sequence[Plant], part: int) -> list[OutageSource]:
        first, step = FIRST_SPIN_UP + part * SPIN_UP_YEARS, self.site.record.step_seconds
        numbers = range(first, first + SPIN_UP_YEARS)
        years = list(self.wind.trajectories(numbers, self.year, self.seed))
        return [OutageSource(plant, step, self.seed, part, years) for plant in plants]

    def merge(self, parts: Iterable[YearsTally]) -> YearsTally:
        """Join the batches, in order."""
        tallies = list(parts)
        return YearsTally(
            np.concatenate([one.monthly for one in tallies]),
            SpellTally.joined([one.low for one in tallies]),
            RampTally.joined([one.ramps for one in tallies]),
            tuple(map(OperatedYears.joined, zip(*(one.operated for one in tallies), strict=True))),
        )

    @cached_property
    def year(self) -> pd.DatetimeIndex:
        """The time stamps of each synthetic year."""
        return common_year(self.site.record)
