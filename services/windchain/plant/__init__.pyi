from .assignment import (
    MOST_CASES as MOST_CASES,
    assign_turbines as assign_turbines,
    one_fleet as one_fleet,
)
from .curtailment.rules import MOST_RULES as MOST_RULES
from .farm_options import FarmPlantOptions as FarmPlantOptions
from .fleet import Fleet as Fleet
from .layout_options import LayoutOptions as LayoutOptions
from .losses import LossCategory as LossCategory
from .measured import check_rules as check_rules
from .operations.argument import MOST_PLANS as MOST_PLANS
from .operations.drawing import SPIN_UP_YEARS as SPIN_UP_YEARS
from .operations.engine import Operations as Operations
from .operations.plan import (
    FailureMode as FailureMode,
    PlannedService as PlannedService,
    RepairDistribution as RepairDistribution,
    Team as Team,
    plan_of as plan_of,
)
from .operations.presets import PRESETS as PRESETS
from .options import PlantOptions as PlantOptions, parse_losses as parse_losses
from .plant import Plant as Plant
from .runner import Span as Span
from .terrain.mast_ratios import check_shared_span as check_shared_span
from .terrain.masts import MOST_MASTS as MOST_MASTS
from .wakes.table import TablePlan as TablePlan, WakeTable as WakeTable, table_pairs as table_pairs
from .wakes.wake_models import WakeModel as WakeModel, wake_model_named as wake_model_named
from .weather import Weather as Weather
