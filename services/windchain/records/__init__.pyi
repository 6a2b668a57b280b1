from .angles import direction_of as direction_of
from .dataset import NOT_WIND as NOT_WIND, ONLY_PRICES as ONLY_PRICES, Channel as Channel
from .grid import Log as Log
from .limits import DEFAULT_LIMITS as DEFAULT_LIMITS, ReadLimits as ReadLimits
from .matching import lone_speed as lone_speed
from .merging import (
    ConflictError as ConflictError,
    Merged as Merged,
    in_one_timezone as in_one_timezone,
    measured_steps as measured_steps,
    merge as merge,
)
from .outline import Outline as Outline
from .overwriting import overwritten as overwritten
from .overwriting_notice import OVERWRITTEN as OVERWRITTEN, overwritten_notice as overwritten_notice
from .price_merging import merge_prices as merge_prices
from .price_summary import areas_notice as areas_notice, summarize_prices as summarize_prices
from .prices import PRICE as PRICE, price_series as price_series
from .production import SUFFIXES as SUFFIXES
from .production_merging import farm_grid as farm_grid, merge_production as merge_production
from .production_summary import (
    revised_summary as revised_summary,
    summarize_production as summarize_production,
    with_power as with_power,
)
from .quality import find_flags as find_flags, screened as screened
from .record import Record as Record
from .regridding import TimeGrid as TimeGrid
from .summary import (
    PRICES as PRICES,
    PRODUCTION as PRODUCTION,
    WIND as WIND,
    DataSummary as DataSummary,
    PriceSummary as PriceSummary,
    ProductionSummary as ProductionSummary,
    channel_unit as channel_unit,
    summarize as summarize,
    summarize_channels as summarize_channels,
)
from .thinning import (
    RATIO_LEAST_MS as RATIO_LEAST_MS,
    Envelope as Envelope,
    distinct_points as distinct_points,
    envelope as envelope,
    joined_runs as joined_runs,
    ratio_by_direction as ratio_by_direction,
    ratio_by_time as ratio_by_time,
    runs_of as runs_of,
)
from .typed_times import typed_time as typed_time
from .zones import checked_zone as checked_zone, zone_of as zone_of
