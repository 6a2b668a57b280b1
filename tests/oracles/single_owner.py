"""Run SAM's Single Owner model without taxes, reserves, fees or a construction period."""

import numpy as np
import pytest

_ZEROED = (
    "insurance_rate property_tax_rate salvage_percentage construction_financing_cost "
    "cost_debt_closing cost_debt_fee cost_other_financing dscr_reserve_months "
    "months_working_reserve months_receivables_reserve reserves_interest equip1_reserve_cost "
    "equip2_reserve_cost equip3_reserve_cost om_fixed_escal om_production_escal debt_option "
    "payment_option"
)
_ZEROED_BY_YEAR = (
    "federal_tax_rate state_tax_rate om_capacity ptc_fed_amount ptc_sta_amount itc_fed_percent "
    "itc_sta_percent"
)


def single_owner(finance, first_year_kwh, price, debt_share):
    """Return SAM's outputs for a price per MWh that rises with inflation."""
    pytest.importorskip("PySAM", reason="PySAM has no build for this Python")
    from PySAM import Singleowner

    model = Singleowner.default("WindPowerSingleOwner")
    inputs = dict.fromkeys(_ZEROED.split(), 0) | {name: [0] for name in _ZEROED_BY_YEAR.split()}
    inputs |= {
        "gen": np.full(8760, first_year_kwh / 8760).tolist(),
        "system_capacity": first_year_kwh / 3000,
        "system_use_lifetime_output": 0,
        "analysis_period": finance.life_years,
        "flip_target_year": finance.life_years,
        "degradation": [100 * finance.degradation],
        "inflation_rate": 100 * finance.inflation,
        "real_discount_rate": 100 * ((1 + finance.discount_rate) / (1 + finance.inflation) - 1),
        "total_installed_cost": finance.capital_cost,
        "om_fixed": [finance.running_cost],
        "om_production": [finance.running_cost_per_mwh],
        "ppa_soln_mode": 1,
        "ppa_price_input": [price / 1000],
        "ppa_escalation": 100 * finance.inflation,
        "debt_percent": 100 * debt_share,
        "term_int_rate": 100 * finance.loan.interest_rate,
        "term_tenor": finance.loan.years,
    }
    for name, value in inputs.items():
        model.value(name, value)
    model.execute()
    return model.Outputs.export()
