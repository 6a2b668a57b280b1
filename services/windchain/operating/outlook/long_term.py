"""Estimate an operating farm's long-term yield and its uncertainty, from its history."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from windchain._core.notices import Notice, Severity
from windchain._core.wording import counted
from windchain.assessment.budget import (
    MISSING_SEASONS,
    SHORT_REFERENCE,
    Uncertainty,
    UncertaintyLine,
    given_line,
)
from windchain.assessment.estimate import REFERENCE_DRIFT
from windchain.assessment.result import Yield
from windchain.assessment.uncertainty import PRIOR_YEARS
from windchain.operating.outlook.budget import Budget, lasting_uncertainty
from windchain.operating.outlook.history import History
from windchain.operating.outlook.result import ProductionFit
from windchain.records.seasons import HOURS_PER_YEAR, MONTH_DAYS
from windchain.resource.long_term.periods import annual_means, correlation
from windchain.stats.priors import PRIOR_SPEED_VARIATION

YEAR_DAYS = HOURS_PER_YEAR / 24
FIT, DRIFT = "Fit to the references", "Drift of the reference"
_LEAST_SPAN_DAYS, _LEAST_DAYS = 180, 150
_SEASONAL_BIAS = 0.08
"""The error of a fit in the seasons that it has not seen, as a fraction of their energy."""
_LONG_YEARS = 9.5
_POOR_R_SQUARED, _LARGE_LOSS, _HIDDEN_LOSS = 0.7, 0.1, 0.03
_LEFT_OUT = (
    "the calibration of the meter",
    "ageing, new neighbours and long repairs that the record does not show",
    "trends in the climate",
)


def has_six_months(history: History) -> bool:
    """Tell whether the fitted days span six months, with few gaps."""
    days = np.flatnonzero(~np.isnan(history.held_back_kw))
    return len(days) >= _LEAST_DAYS and days[-1] - days[0] + 1 >= _LEAST_SPAN_DAYS


def long_term_yield(history: History, further: Mapping[str, float]) -> Yield:
    """Take the record's share of losses off the long-term gross energy."""
    farm = history.farm
    lines = [*_lines(history), *(given_line(name, energy=size) for name, size in further.items())]
    sized = [line.sized(history.sensitivity) for line in lines if line.energy or line.speed]
    uncertainty = Uncertainty.adding(sized, weather=0.0)
    # The blank lines of a pre-construction budget, such as the shear, do not apply to production.
    assessed = tuple(line for line in uncertainty.lines if line in sized)
    uncertainty = replace(uncertainty, lines=assessed, left_out=_LEFT_OUT)
    gross_kwh = history.mean_kw * HOURS_PER_YEAR
    rated_kw = farm.rated_kw or math.inf
    return Yield.of(gross_kwh, gross_kwh * farm.kept, uncertainty, rated_kw, rated_kw)


def own_budget(history: History, energy: Yield) -> Budget:
    """Make a budget of the long-term yield."""
    farm = history.farm
    known = farm.account.losses_known
    return Budget(
        monthly_kwh=tuple((history.usual_kw * MONTH_DAYS * 24 * farm.kept).tolist()),
        source="production",
        availability_loss=farm.down if known else None,
        curtailment_loss=farm.derated if known else None,
        uncertainty=lasting_uncertainty(energy.uncertainty),
    )


def _annual_kw(history: History) -> dict[int, float]:
    """Return the mean gross power of each calendar year that the references nearly cover."""
    days = history.predicted
    years = days.dates.astype("datetime64[Y]").astype(np.int64) + 1970
    means = annual_means(days.values, days.months, years - years[0]).tolist()
    return {year: kw for year, kw in enumerate(means, int(years[0])) if not math.isnan(kw)}


def _lines(history: History) -> list[UncertaintyLine]:
    farm, fits = history.farm, history.fits
    years = np.array(list(_annual_kw(history).values())) / history.mean_kw
    degrees = max(len(years) - 1, 0)
    shown = years.var(ddof=1) + history.error(YEAR_DAYS) ** 2 if degrees else 0.0
    prior = PRIOR_SPEED_VARIATION * history.sensitivity
    one_year = math.sqrt((PRIOR_YEARS * prior**2 + degrees * shown) / (PRIOR_YEARS + degrees))
    fitted_months = farm.gross.months[~np.isnan(history.held_back_kw)]
    seen = np.minimum(np.bincount(fitted_months, minlength=12) / 20, 1)
    shares, alone = np.array([(one.share, one.gross_energy_kwh) for one in fits]).T
    lost_kw = (farm.down_kwh + farm.derated_kwh) / np.maximum(farm.seen_hours, 1e-9)
    unusual_kw = lost_kw - (farm.down + farm.derated) * farm.gross.values
    return [
        UncertaintyLine(
            name="Interannual variability",
            group="interannual_variability",
            basis="The years of the references, combined with a typical value",
            energy=one_year,
        ),
        UncertaintyLine(
            name=FIT,
            group="correction",
            basis="The error in predicting each block of the record from the rest",
            energy=history.fit_error,
        ),
        UncertaintyLine(
            name=MISSING_SEASONS,
            group="correction",
            basis="The fit may not hold in the months that the record lacks",
            energy=_SEASONAL_BIAS * float(1 - seen.mean()),
        ),
        UncertaintyLine(
            name=DRIFT,
            group="reference",
            basis="A usual figure for a station or a reanalysis",
            speed=REFERENCE_DRIFT,
        ),
        UncertaintyLine(
            name="Disagreement of the references",
            group="reference",
            basis="The spread of the answers by each alone",
            energy=math.sqrt(shares @ (alone / (shares @ alone) - 1) ** 2) if fits[1:] else 0.0,
        ),
        UncertaintyLine(
            name="Length of the reference" if history.years >= _LONG_YEARS else SHORT_REFERENCE,
            group="reference",
            basis="Interannual variability over the root of its number of years",
            energy=one_year / math.sqrt(history.years),
        ),
        UncertaintyLine(
            name="Future losses",
            group="losses",
            basis="How the share of stops and derating differs between blocks of the record",
            energy=history.block_error(unusual_kw) / max(1 - farm.down - farm.derated, 0.01),
        ),
    ]


def describe_fit(history: History) -> ProductionFit:
    """Describe what was fitted, and how well."""
    farm, annual = history.farm, _annual_kw(history)
    predicted_kw = history.predicted.during(farm.gross)
    shared = ~np.isnan(predicted_kw + farm.gross.values)
    measured, predicted = (
        farm.by_month(np.where(shared, power_kw * 24, 0))
        for power_kw in (farm.gross.values, predicted_kw)
    )
    fitted = farm.by_month(shared.astype(float)) > 0
    measured, predicted = measured[fitted], predicted[fitted]
    pair = (measured, predicted) if farm.account.monthly else (farm.gross.values, predicted_kw)
    return ProductionFit(
        first=min(one.first for one in history.fits),
        last=max(one.last for one in history.fits),
        years=history.years,
        period="month" if farm.account.monthly else "day",
        shared_days=history.shared_days,
        r_squared=correlation(*pair) ** 2,
        monthly_error=float(np.sqrt(np.mean((measured - predicted) ** 2)) / measured.mean()),
        wind_index=float(predicted_kw[shared].mean() / history.mean_kw),
        availability_loss=farm.down if farm.account.losses_known else None,
        curtailment_loss=farm.derated if farm.account.losses_known else None,
        total_loss=1 - farm.kept,
        references=history.fits,
        measured_kwh=tuple(measured.tolist()),
        predicted_kwh=tuple(predicted.tolist()),
        calendar_years=tuple(annual),
        net_by_year_kwh=tuple(kw * HOURS_PER_YEAR * farm.kept for kw in annual.values()),
    )


def yield_notices(history: History, fit: ProductionFit) -> list[Notice]:
    """State the long-term yield's assumptions, and warn of what weakens it."""
    farm, notices = history.farm, []
    if history.years < _LONG_YEARS:
        notices.append(
            Notice(
                "production_reference_short",
                "warning",
                f"The references cover {history.years:.1f} years, so the yield and the wind index "
                "stand for that period, which may differ from the long term.",
                "Give `references` of ten years or more.",
                "references",
            )
        )
    if fit.r_squared < _POOR_R_SQUARED:
        notices.append(
            Notice(
                "production_fit_poor",
                "warning",
                f"The references explain only {fit.r_squared:.0%} of the variance of the farm's "
                f"energy from {fit.period} to {fit.period}.",
                "Give `references` from nearer the farm, or each turbine's power and wind speed.",
                "references",
            )
        )
    if farm.account.losses_known:
        lost = farm.down + farm.derated
        message = (
            f"Stops and derating took {lost:.1%} of the record's gross energy. The long-term yield "
            "assumes that they go on taking this share."
        )
        severity: Severity = "warning" if lost > _LARGE_LOSS else "note"
        return [*notices, Notice("production_losses_persist", severity, message)]
    predicted_kw = history.predicted.during(farm.gross)
    stopped = (predicted_kw > history.mean_kw / 2) & (farm.gross.values < predicted_kw / 10)
    if predicted_kw[stopped].sum() > _HIDDEN_LOSS * np.nansum(farm.gross.values):
        notices.append(
            Notice(
                "production_stops_in_fit",
                "warning",
                f"On {counted(stopped.sum(), 'day')} with good wind the farm made almost nothing. "
                "The long-term yield assumes that such days stay as frequent.",
                "If they were commissioning, or gaps written as zero, remove them from the file.",
            )
        )
    return notices
