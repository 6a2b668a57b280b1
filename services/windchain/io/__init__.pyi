from .channel_files import channels_csv as channels_csv
from .columns.groups import conditions as conditions
from .containers.archives import Source as Source, errors_naming_file as errors_naming_file
from .containers.data_urls import file_content as file_content
from .containers.json_text import is_deeper as is_deeper, parsed_json as parsed_json
from .containers.yaml_text import PlainLoader as PlainLoader, parsed_yaml as parsed_yaml
from .curves.argument import as_curve as as_curve
from .curves.tables import NotACurveError as NotACurveError
from .either import (
    WindOrFarmError as WindOrFarmError,
    asks_for_prices as asks_for_prices,
    asks_for_production as asks_for_production,
    read_either as read_either,
)
from .exclusion_files import (
    LONGEST_REASON as LONGEST_REASON,
    exclusion_file as exclusion_file,
    period_ends as period_ends,
    typed_periods as typed_periods,
)
from .exclusions import ExcludedPeriod as ExcludedPeriod
from .findings import date_order as date_order, states_no_unit as states_no_unit
from .flow.argument import (
    MAIN_MAST as MAIN_MAST,
    as_flow as as_flow,
    as_mast_places as as_mast_places,
    is_by_name as is_by_name,
    place_in as place_in,
)
from .flow.files import Flow as Flow, flow_in as flow_in, read_flow as read_flow
from .flow.requests import with_flow_cropped as with_flow_cropped
from .flow.table import SpeedUpTable as SpeedUpTable
from .layouts.argument import as_layouts as as_layouts
from .layouts.files import read_layouts as read_layouts
from .layouts.shapefiles import with_shapefiles_joined as with_shapefiles_joined
from .options import (
    ChoiceError as ChoiceError,
    NotARecordError as NotARecordError,
    PricesNotWindError as PricesNotWindError,
    ReadOptions as ReadOptions,
    WhichPricesError as WhichPricesError,
)
from .plan_files import parse_plans as parse_plans, read_plans as read_plans
from .prices.argument import (
    PricesLike as PricesLike,
    as_prices as as_prices,
    price_notices as price_notices,
)
from .prices.reading import PriceReading as PriceReading, read_market as read_market
from .production.reading import (
    ProductionReading as ProductionReading,
    as_production as as_production,
    read_farm as read_farm,
)
from .reading import Reading as Reading, read_records as read_records, read_site as read_site
from .rule_files import (
    parse_rules as parse_rules,
    read_rules as read_rules,
    with_curves_read as with_curves_read,
)
from .series.files import as_table as as_table, series_file as series_file
from .series.formats import (
    MEDIA_TYPES as MEDIA_TYPES,
    SIZE_HEADER as SIZE_HEADER,
    WARNINGS_HEADER as WARNINGS_HEADER,
    Format as Format,
    file_format as file_format,
)
from .series.header import SeriesHeader as SeriesHeader
from .series.sam import SamYear as SamYear, fills_a_year as fills_a_year
from .settings_files import parse_settings as parse_settings, read_settings as read_settings
from .side_files import listed_periods as listed_periods
from .stop_logs import Stop as Stop, read_stops as read_stops
from .stored_exclusions import (
    excluded_values as excluded_values,
    with_period_back as with_period_back,
    without_periods as without_periods,
)
from .text_cells import table_csv as table_csv
from .titles import as_name as as_name, choice_of as choice_of, title_of as title_of
from .wave_files import with_waves as with_waves
