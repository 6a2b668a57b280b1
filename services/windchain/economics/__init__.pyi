from .ledger import KEPT_COLUMNS as KEPT_COLUMNS
from .options import RevenueOptions as RevenueOptions
from .projects import (
    check_without_budget as check_without_budget,
    model_project as model_project,
    site_project as site_project,
    study_project as study_project,
)
from .revenue import (
    check_study_inputs as check_study_inputs,
    run_revenue as run_revenue,
    without_diagnostics as without_diagnostics,
)
