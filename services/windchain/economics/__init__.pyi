from .battery.options import MOST_SIZES as MOST_SIZES, Batteries as Batteries, Battery as Battery
from .contracts import Contract as Contract
from .finance.options import Finance as Finance, Loan as Loan
from .ledger import KEPT_COLUMNS as KEPT_COLUMNS
from .options import MOST_LEVELS as MOST_LEVELS, RevenueOptions as RevenueOptions
from .prices import check_price_overlap as check_price_overlap
from .projects import (
    Project as Project,
    check_without_budget as check_without_budget,
    model_project as model_project,
    site_project as site_project,
    study_project as study_project,
)
from .revenue import (
    OF_A_STUDY as OF_A_STUDY,
    check_study_inputs as check_study_inputs,
    run_revenue as run_revenue,
    without_diagnostics as without_diagnostics,
)
