from .account import EnergyAccount as EnergyAccount
from .options import OperatingAir as OperatingAir, ProductionOptions as ProductionOptions
from .outlook.budget import as_budget as as_budget
from .production import run_production as run_production
