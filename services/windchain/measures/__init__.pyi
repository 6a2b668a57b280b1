from .description import FitResult as FitResult
from .empirical import DEFAULT_RECORDS as DEFAULT_RECORDS, repeats as repeats
from .energy import (
    MAX_DISCOUNT as MAX_DISCOUNT,
    MAX_ORDER as MAX_ORDER,
    refuse_checks_of_outages as refuse_checks_of_outages,
)
from .energy_result import EnergyResult as EnergyResult
from .forecast import (
    DEFAULT_QUANTILES as DEFAULT_QUANTILES,
    checked_quantiles as checked_quantiles,
)
from .forecast_result import ForecastResult as ForecastResult
from .horizons import is_calendar_horizon as is_calendar_horizon, steps_until as steps_until
from .kernel_views import (
    KernelEntries as KernelEntries,
    KernelViews as KernelViews,
    kernel_entries as kernel_entries,
)
from .model_plant import (
    WAKES_SPAN as WAKES_SPAN,
    Equipment as Equipment,
    check_farm_directions as check_farm_directions,
    question_plant as question_plant,
)
from .options import CompanionOptions as CompanionOptions
from .question import (
    DEFAULT_TRAJECTORIES as DEFAULT_TRAJECTORIES,
    OPERATED_TRAJECTORIES as OPERATED_TRAJECTORIES,
    Method as Method,
    chosen_method as chosen_method,
    default_horizon as default_horizon,
    default_trajectories as default_trajectories,
    listed_steps as listed_steps,
    sampled_method as sampled_method,
)
from .reliability_result import ReliabilityResult as ReliabilityResult
from .series_tables import series_columns as series_columns, series_rows as series_rows
from .simulation import (
    SIMULATED_TRAJECTORIES as SIMULATED_TRAJECTORIES,
    SimulationPlan as SimulationPlan,
)
from .simulation_result import SimulationResult as SimulationResult
from .synthetic_outages import check_outage_step as check_outage_step
from .synthetic_series import (
    check_height_alone as check_height_alone,
    prepare_simulation as prepare_simulation,
)
from .transitions import TransitionsResult as TransitionsResult, check_size as check_size
