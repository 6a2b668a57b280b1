"""Read a file that may hold a wind record, a farm's production or market prices."""

from contextlib import suppress
from typing import IO

from windchain._core.errors import InputError, LimitError
from windchain.io.columns.vocabulary import role_of
from windchain.io.containers.archives import Source, parts_of
from windchain.io.options import ChoiceError, NotARecordError, PricesNotWindError, ReadOptions
from windchain.io.prices.in_wind_files import is_market_export
from windchain.io.prices.reading import PriceReading, read_market
from windchain.io.production.reading import ProductionReading, read_farm
from windchain.io.production.tables import NoPowerError
from windchain.io.reading import Reading, read_site
from windchain.records.limits import ReadLimits


class WindOrFarmError(ChoiceError):
    """The file holds several turbines' wind, and may also be read as their farm's production."""


def asks_for_production(options: ReadOptions) -> bool:
    """Whether the options say that a file holds a farm's power."""
    if options.production is not None:
        return options.production
    return options.power_unit is not None or options.rated_power_kw is not None


def asks_for_prices(options: ReadOptions) -> bool:
    """Whether the options say that a file holds prices."""
    if options.prices and asks_for_production(options):
        raise InputError("A file is read as `prices` or as `production`, not as both.", "prices")
    return bool(options.prices)


def read_either(
    source: Source | IO[bytes], options: ReadOptions, limits: ReadLimits, ask: bool = False
) -> Reading | ProductionReading | PriceReading:
    """Read a wind record if the file gives one, or else the production or prices that it holds.

    A file of several turbines' wind and power is one farm's. With `ask`, it raises a choice.
    """
    if asks_for_prices(options):
        return read_market(source, options, limits)
    if asks_for_production(options):
        return read_farm(source, options, limits)
    try:
        return read_site(source, options, limits)
    except LimitError:
        raise
    except PricesNotWindError:
        if False in (options.prices, options.production):
            raise
        return _prices_or_farm(source, options, limits)
    except InputError as error:
        of_wind = (
            options.column,
            options.direction,
            options.data_model,
            options.exclude,
            options.waves,
        )
        if (
            options.production is False
            or any(of_wind)
            or error.field not in ("column", "where", "file", None)
        ):
            raise
        refusal = error.with_traceback(None)  # which would keep the file's cells in memory
    choices = refusal.candidates if isinstance(refusal, ChoiceError) else ()
    has_wind = any(role_of(choice) == "mean" for choice in choices)
    try:
        farm = read_farm(_rewound(source), options, limits)
    except InputError as error:
        of_a_farm = not has_wind and (refusal.field == "column" or error.field == "power_unit")
        if of_a_farm and not isinstance(error, NoPowerError | NotARecordError):
            raise
        raise refusal from None
    speeds = len(farm.dataset.measuring("nacelle_speed"))
    if speeds == 1 or (has_wind and not speeds):
        raise refusal
    if speeds and ask:
        raise WindOrFarmError(str(refusal), refusal.field, choices)
    return farm


def _prices_or_farm(
    source: Source, options: ReadOptions, limits: ReadLimits
) -> ProductionReading | PriceReading:
    """Read a file's prices, unless it is a farm's own and has them beside its power."""
    if not (options.column or is_market_export(parts_of(_rewound(source), limits)[0])):
        with suppress(InputError):
            return read_farm(_rewound(source), options, limits)
    return read_market(_rewound(source), options, limits)


def _rewound(source: Source) -> Source:
    if hasattr(source, "seek"):
        source.seek(0)
    return source
