"""From a site's climate and the power that its speeds give, to P50..P99 with their budget."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from windchain._core.arrays import FloatArray
from windchain._core.fractions import named_fractions
from windchain.assessment.assumptions import Assumptions
from windchain.assessment.budget import UncertaintyLine
from windchain.assessment.long_term.correction import SiteClimate
from windchain.assessment.long_term.energy import long_term_energy, with_energies
from windchain.assessment.long_term.result import LongTerm
from windchain.assessment.result import Yield
from windchain.assessment.uncertainty import (
    MonthlyEnergy,
    Variation,
    combine,
    monthly_energy,
    power_variation,
)
from windchain.records.seasons import HOURS_PER_YEAR, MONTH_SHARES, Seasons


@dataclass(frozen=True, eq=False)
class Estimate:
    """A yield, and what it rests on. `monthly_kw` is net; `explained` is the references' r^2."""

    energy: Yield
    variation: Variation
    long_term: LongTerm | None
    seasons: Seasons
    monthly_kw: FloatArray
    peak_kw: float
    explained: float

    def monthly(self, weather: FloatArray) -> MonthlyEnergy:
        """Each month's energy, given the relative spread `weather` of its simulated energy."""
        most = self.peak_kw * HOURS_PER_YEAR
        return monthly_energy(
            self.seasons, self.monthly_kw, weather, self.energy.uncertainty, most, self.explained
        )


def estimate_yield(
    climate: SiteClimate,
    gross_kw: Callable[[FloatArray], FloatArray],
    assumptions: Assumptions,
    *,
    kept_share: float,
    rated_kw: float,
    peak_kw: float,
    weather: float = 0.0,
    lines: Iterable[UncertaintyLine] = (),
) -> Estimate:
    """The yield of a turbine or a farm, which must produce something.

    `gross_kw` turns speeds, one for each measured value of the record and in their order, into
    power. `kept_share` of that is left after losses, and `peak_kw` is the most net power. `weather`
    is the spread of simulated years, if there are any. `lines` are added to the budget.
    """
    seasons = climate.seasons
    monthly_kw = seasons.monthly_means(gross_kw(seasons.speeds_ms))
    mean_kw = float(MONTH_SHARES @ monthly_kw)
    variation = power_variation(seasons, gross_kw, assumptions.speed_variation)
    explained, lines = 0.0, list(lines)
    if corrected := long_term_energy(climate, gross_kw, mean_kw):
        variation = variation.of_references(corrected.annual_spread, corrected.whole_years)
        monthly_kw, explained = corrected.monthly_kw, corrected.explained
        lines += corrected.lines(max(variation.blended, weather))
    further = named_fractions(assumptions.uncertainties, "uncertainties")
    missing_share = seasons.missing_share * (1 - explained)
    uncertainty = combine(variation, weather, missing_share, further, lines)
    gross = mean_kw * HOURS_PER_YEAR
    return Estimate(
        energy=Yield.of(gross, gross * kept_share, uncertainty, rated_kw, peak_kw),
        variation=variation,
        long_term=corrected.long_term if corrected else with_energies(climate, gross_kw),
        seasons=seasons,
        monthly_kw=monthly_kw * kept_share,
        peak_kw=peak_kw,
        explained=explained,
    )
