from .long_term.comparison import check_spans as check_spans
from .long_term.references import MOST_REFERENCES as MOST_REFERENCES
from .long_term.result import MethodChoice as MethodChoice
from .long_term.sectors import without_directions as without_directions
from .mast.findings import WORKING_CAUSES as WORKING_CAUSES, cleaning_findings as cleaning_findings
from .wind_climate.coverage import Coverage as Coverage
from .wind_climate.site_climate import SiteClimate as SiteClimate
