from ._core.errors import InputError as InputError, WindchainError as WindchainError
from ._core.notices import Notice as Notice
from .assessment.assess import assess as assess
from .assessment.farm.farm import farm as farm
from .assessment.farm.result import FarmResult as FarmResult
from .assessment.result import Assessment as Assessment
from .economics.result import RevenueResult as RevenueResult
from .economics.revenue import revenue as revenue
from .io.curves.files import read_curve as read_curve
from .io.flow.files import read_flow as read_flow
from .io.layouts.files import read_layout as read_layout
from .io.prices.reading import read_prices as read_prices
from .io.production.reading import read_production as read_production
from .io.reading import read_dataset as read_dataset, read_series as read_series
from .measures.description import describe as describe
from .measures.energy import energy as energy
from .measures.forecast import forecast as forecast
from .measures.kernel_views import kernel_views as kernel_views
from .measures.reliability import reliability as reliability
from .measures.synthetic_series import (
    Simulation as Simulation,
    simulate as simulate,
    simulation_statistics as simulation_statistics,
)
from .measures.transitions import transitions as transitions
from .models.fitting import fit as fit
from .models.model import Model as Model
from .models.semi_markov.user_kernel import from_kernel as from_kernel
from .models.start import Start as Start
from .operating.failures import failures_from as failures_from
from .operating.production import production as production
from .operating.result import ProductionResult as ProductionResult
from .portfolio.members import Member as Member
from .portfolio.result import Study as Study
from .portfolio.study import study as study
from .records.dataset import Dataset as Dataset
from .records.production import ProductionRecord as ProductionRecord
from .resource.wind_climate.site_climate import wind_climate as wind_climate
from .turbines.catalogue import list_turbines as list_turbines
from .turbines.curve import PowerCurve as PowerCurve
from .turbines.layout import Layout as Layout, Position as Position
from .validation.sweep import sweep as sweep
from .validation.validate import validate as validate

__version__: str
