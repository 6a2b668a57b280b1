"""Sell each synthetic year's power: the accumulator of revenue, and the plan that feeds it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windchain._core.arrays import FloatArray, FloatTable, IntArray, SpeedPaths
from windchain.economics.battery.dispatch import dispatch
from windchain.economics.battery.options import Battery
from windchain.economics.battery.sizes import size_figures
from windchain.economics.market import HOUR, MarketCalendar, Offer
from windchain.economics.options import RevenueOptions
from windchain.economics.prices import PriceModel
from windchain.economics.prices.figures import price_sums
from windchain.economics.projects import Project
from windchain.economics.risk import speed_spread, year_normals
from windchain.io.series.gathering import SeriesPiece, long_rows
from windchain.io.series.header import POWER
from windchain.plant.years import Pieces, Production, run_years

KEPT_COLUMNS = ("price", POWER, "export_kw")
_YEARS_IN_A_PART, _LIFE_YEARS_IN_A_PART = 128, 512
_FIRST_OF_LIVES = 2**20
"""The lives' trajectories and streams are numbered from here, past those of the first year."""

Cube = Annotated[NDArray[np.float64], 3]


@dataclass(frozen=True, eq=False)
class Sales:
    """Years of sales, a row each. A second axis is for the sizes of the battery, or has one place.

    `assessed_kwh` is each month's energy as the assessment counts it, before any degradation.
    `wind_revenue` is the part of each month's revenue that is in proportion to the wind's energy:
    it leaves out a battery's gain and a baseload's fixed sum. `cost` includes a battery's wear.
    """

    assessed_kwh: FloatTable
    wind_revenue: FloatTable
    revenue: Cube
    export_kwh: FloatTable
    cost: FloatTable
    stopped_kwh: FloatArray
    discounted: FloatTable
    price_sums: FloatTable
    size_figures: Cube

    @classmethod
    def joined(cls, batches: Sequence[Self]) -> Self:
        """Join batches of years, in order."""
        return cls(*(np.concatenate([vars(one)[f.name] for one in batches]) for f in fields(cls)))


@dataclass(frozen=True, eq=False)
class SalesPlan:
    """Lives of `life_years` years each. Those of the first year alone have one.

    Only the first year is told by month, and has the figures of prices and of the battery's sizes.
    """

    project: Project
    prices: PriceModel | None
    level: float
    options: RevenueOptions
    sizes: Sequence[Battery]
    seed: int
    of_lives: bool = False

    @property
    def life_years(self) -> int:
        """How many years each life has."""
        return self.options.life_years if self.of_lives else 1

    @property
    def parts(self) -> int:
        """How many batches of lives there are."""
        return -(-len(self._numbers) // self._part_years)

    def run_part(self, number: int) -> Sales:
        """Simulate one batch of lives."""
        ledger = Ledger(self)
        ledger.run(number)
        return Sales(*(np.array(column, float) for column in zip(*ledger.rows, strict=True)))

    def merge(self, parts: Iterable[Sales]) -> Sales:
        """Join the batches, in order."""
        return Sales.joined(list(parts))

    def kept_rows(self, size: int) -> Iterator[pd.DataFrame]:
        """Yield the first `keep` years again as rows of a file, with one size of the battery."""
        plan, keep = replace(self, sizes=self.sizes[size : size + 1]), self.options.keep
        stamps = self.market[0].stamps

        def pieces() -> Iterator[SeriesPiece]:
            for part in range(-(-keep // self._part_years)):
                ledger = Ledger(plan, series=[])
                ledger.run(part, keep - part * self._part_years)
                yield from ledger.series or ()

        return long_rows(pieces(), KEPT_COLUMNS, lambda at, n: stamps[at : at + n], len(stamps))

    def numbers_of(self, part: int) -> range:
        """Return the trajectories of one batch."""
        return self._numbers[part * self._part_years :][: self._part_years]

    def price_level(self, year: int) -> float:
        """Return the market's level in a year of the project, in the money of that year."""
        levels, finance = self.options.levels or (self.level,), self.options.financing
        return (
            levels[min(year, len(levels) - 1)] * (1 + (finance.inflation if finance else 0)) ** year
        )

    def market_steps(
        self, first: pd.Timestamp, steps: int
    ) -> tuple[MarketCalendar, IntArray | slice]:
        """Return steps of an hour at most, and the step of the wind that each of them falls in."""
        wind_step = self.project.step_seconds
        step = min(wind_step, HOUR)
        count = steps * wind_step // step
        stamps = pd.date_range(first, periods=count, freq=f"{step}s", unit="s")
        places = slice(None) if step == wind_step else np.arange(count) * step // wind_step
        return MarketCalendar(stamps, step, self.prices.zone if self.prices else None), places

    @cached_property
    def market(self) -> tuple[MarketCalendar, IntArray | slice]:
        """The result of `market_steps` for a synthetic year."""
        return self.market_steps(self.project.year[0], len(self.project.year))

    @cached_property
    def discounts(self) -> FloatArray:
        """The weight of each step in the reward paper's equation 7."""
        steps = np.arange(1, len(self.project.year) + 1)
        return np.exp(-(self.options.discount or 0) * steps)[self.market[1]]

    @property
    def _numbers(self) -> range:
        if self.of_lives:
            return range(_FIRST_OF_LIVES, _FIRST_OF_LIVES + self.options.lives * self.life_years)
        return range(self.options.years)

    @property
    def _part_years(self) -> int:
        lives = _LIFE_YEARS_IN_A_PART // self.life_years
        return lives * self.life_years if self.of_lives else _YEARS_IN_A_PART


@dataclass(eq=False)
class Ledger:
    """Accumulates a row of `Sales` for each year, and its `series` if that is a list."""

    plan: SalesPlan
    series: list[SeriesPiece] | None = None
    rows: list[tuple[Any, ...]] = field(default_factory=list)
    _powers_kw: list[FloatArray] = field(default_factory=list)
    _winds_ms: list[SpeedPaths] = field(default_factory=list)
    _number: int = 0
    _cost: float = 0.0

    def run(self, part: int, most: int | None = None) -> None:
        """Run the years of one batch, or the first `most` of them."""
        plan, project = self.plan, self.plan.project
        numbers, stream = plan.numbers_of(part)[:most], part + _FIRST_OF_LIVES * plan.of_lives
        spread = speed_spread(project.energy, project.has_outages, project.most_lacking)
        windiness = np.exp(spread * year_normals(plan.seed, numbers))

        def years() -> Iterator[Pieces]:
            drawn = project.years(numbers, plan.seed, windiness, stream)
            for number, (pieces, cost) in zip(numbers, drawn, strict=True):
                self._number, self._cost = number, cost
                yield pieces

        run_years([plant.tabulated for plant in project.plants], years(), [self])

    def add(self, production: Production) -> None:
        self._powers_kw.append(production.net_kw.sum(axis=0, dtype=float))
        if self.plan.prices:
            self._winds_ms.append(self.plan.project.market_wind(production.weather))

    def end_year(self) -> None:
        plan, project, (calendar, places) = self.plan, self.plan.project, self.plan.market
        year, finance = len(self.rows) % plan.life_years, plan.options.financing
        power_kw, hours = np.concatenate(self._powers_kw)[places], calendar.step_hours
        shape = np.ones(len(power_kw))
        if plan.prices:
            # The years of one life must be independent, so only first years are drawn evenly.
            wind_ms, evenly = np.concatenate(self._winds_ms), not plan.of_lives
            shape = plan.prices.draw(wind_ms, calendar, plan.seed, self._number, evenly)
        self._powers_kw, self._winds_ms = [], []

        limited_kw = np.minimum(power_kw, project.limit_kw)
        assessed_kw = limited_kw if project.limit_assessed else power_kw
        if finance and year:
            power_kw = power_kw * (1 - finance.degradation) ** year
        price = shape * plan.price_level(year)
        terms = plan.options.sale.terms(price, calendar, year)
        offer = Offer(calendar, power_kw, project.limit_kw, terms)
        plain_kw = offer.export_kw()

        sizes = [size.aged(year) for size in plan.sizes]
        schedules = [dispatch(size, offer) for size in sizes]
        exports_kw = [one.export_kw for one in schedules] or [plain_kw]
        wear = [
            size.wear_per_mwh * one.discharged_kwh / 1000
            for size, one in zip(sizes, schedules, strict=True)
        ]
        revenues = [offer.revenue(one) for one in exports_kw]
        summed = (lambda steps: [steps.sum()]) if plan.of_lives else calendar.by_month
        details: tuple[Any, ...] = 0, [0], [], [[]]
        if not plan.of_lives:
            details = (
                limited_kw[terms.stopped].sum() * hours,
                [one @ plan.discounts for one in revenues],
                price_sums(shape, limited_kw, calendar),
                [size_figures(s, offer, one) for s, one in zip(sizes, schedules, strict=True)]
                or [[]],
            )
        self.rows.append(
            (
                summed(assessed_kw * hours),
                summed(terms.earning * plain_kw * (hours / 1000)),
                [summed(one) for one in revenues],
                [one.sum() * hours for one in exports_kw],
                np.add(wear or [0], self._cost),
                *details,
            )
        )
        if self.series is not None:
            columns = np.array([price, power_kw, exports_kw[0]], np.float32)
            self.series.append(SeriesPiece(self._number, 0, columns))
