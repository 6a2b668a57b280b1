"""The members' annual energies, added up with their dependence.

Each part of the uncertainty adds as variance = sum over i and j of r_ij s_i s_j. The parts that
come from the wind use the members' annual correlation. A missing season, and an uncertainty of
the user's that has the same name in several members, are taken to err alike in all of them.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from windchain._core.arrays import FloatTable
from windchain.assessment.result import Yield
from windchain.assessment.uncertainty import MonthlyEnergy, Uncertainty
from windchain.portfolio.result import MemberAssessment, Total


def add_up(members: Sequence[MemberAssessment], correlation: FloatTable, peak_kw: float) -> Total:
    """The total, whose net power is `peak_kw` at most."""
    energies = np.array([m.count * m.annual_energy_kwh.p50 for m in members])
    p50 = float(energies.sum())

    def part(of: Callable[[Uncertainty], float], among: FloatTable) -> float:
        spreads = energies / p50 * [of(member.uncertainty) for member in members]
        return math.sqrt(spreads @ among @ spreads)

    def further(name: str) -> float:
        return part(lambda u: u.further.get(name, 0.0), alike)

    alike = np.ones_like(correlation)
    weather = part(lambda u: u.weather, correlation)
    # How a member's year splits into weather and the rest is the model's doing, so they add whole.
    one_year = part(lambda u: math.hypot(u.weather, u.year_to_year), correlation)
    uncertainty = Uncertainty.of(
        weather,
        math.sqrt(max(one_year**2 - weather**2, 0)),
        part(lambda u: u.short_record, correlation),
        part(lambda u: u.missing_seasons, alike),
        {name: further(name) for member in members for name in member.uncertainty.further},
    )
    gross = sum(m.count * m.gross_energy_kwh for m in members)
    together = Yield.of(
        gross, p50, uncertainty, sum(m.count * m.rated_kw for m in members), peak_kw
    )
    added = sum(m.count * m.annual_energy_kwh.p90 for m in members)
    return Total(
        **vars(together),
        sum_of_p90_kwh=added,
        diversification_gain_kwh=together.annual_energy_kwh.p90 - added,
        monthly=_monthly(members, correlation),
    )


def _monthly(members: Sequence[MemberAssessment], correlation: FloatTable) -> MonthlyEnergy:
    """The distances from each mean to the ends of its band add like standard deviations."""
    means, lows, highs = np.stack(
        [
            m.count * np.array([m.monthly.mean_kwh, m.monthly.p90_kwh, m.monthly.p10_kwh])
            for m in members
        ],
        axis=1,
    )
    below, above = (
        np.sqrt(np.einsum("im,ij,jm->m", distance, correlation, distance))
        for distance in np.abs([lows - means, highs - means])
    )
    mean = means.sum(axis=0)
    return MonthlyEnergy(mean, np.maximum(mean - below, 0), mean + above)
