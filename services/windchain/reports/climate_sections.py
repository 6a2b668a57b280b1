"""The sections of a report on a site's measurements and its wind climate."""

from windchain._core.wording import counted, duration
from windchain.records.summary import DataSummary
from windchain.reports import climate_charts
from windchain.reports.heat_maps import coverage_heat_map, month_hour_heat_map
from windchain.reports.page import Block, Blocks, Fact, Heading, Page, ReportTable, Section
from windchain.reports.quantities import UNKNOWN, fixed, number, percent, span
from windchain.resource.wind_climate.coverage import Coverage
from windchain.resource.wind_climate.distribution import Sector
from windchain.resource.wind_climate.site_climate import SiteClimate
from windchain.resource.wind_climate.turbulence import SITE_SPECIFIC, Turbulence
from windchain.turbines.height import HubHeightAdjustment

DENSITY = "kg/m\N{SUPERSCRIPT THREE}"
_POWER_DENSITY = "W/m\N{SUPERSCRIPT TWO}"
_POINTS = ("N", "NNE", "ENE", "E", "ESE", "SSE", "S", "SSW", "WSW", "W", "WNW", "NNW")


def climate_page(climate: SiteClimate) -> Page:
    """Build the report on a wind climate alone."""
    facts = [
        Fact("Mean speed", fixed(climate.mean_ms, 2), "m/s", _at(climate.height_m).strip()),
        Fact("Power density", fixed(climate.power_density_w_m2), _POWER_DENSITY),
    ]
    if weibull := climate.weibull:
        facts += [Fact("Weibull A", fixed(weibull.a_ms, 2), "m/s", f"k = {fixed(weibull.k, 2)}")]
    if profile := climate.profile:
        facts += [Fact("Shear exponent", fixed(profile.exponent, 3))]
    return Page(
        title="Wind climate",
        scope=f"Wind{_at(climate.height_m)}, measured {span(climate)}",
        facts=facts,
        sections=[
            Section("Wind climate", climate_blocks(climate)),
            Section("Measurements", measurement_blocks(climate)),
        ],
    )


def climate_blocks(
    climate: SiteClimate, correction: HubHeightAdjustment | None = None, period: str = ""
) -> Blocks:
    """Describe the wind. An assessment also gives its `correction` and its `period`."""
    return [*_distribution(climate, period), *_shear(climate, correction), *_conditions(climate)]


def measurement_blocks(climate: SiteClimate) -> Blocks:
    """Describe the sensors, the values excluded from each, and their coverage."""
    coverage = climate.coverage
    text = (
        f"The wind was measured from {span(climate)}, every {duration(climate.step_seconds)}. "
        "Each sensor was checked, and its faulty values were excluded."
    )
    if any(one.shadowed for one in coverage.channels):
        text += (
            " Anemometers at the same height were averaged. When one was in the mast's shadow, "
            "only the other was used."
        )
    return [text, _cleaning_table(coverage), coverage_heat_map(coverage)]


def record_blocks(data: DataSummary) -> Blocks:
    """Describe a single series of speeds."""
    return [
        f"The wind was measured{_at(data.height_m)} from {span(data)}, every "
        f"{duration(data.step_seconds)}. Of its {counted(data.valid, 'value')}, "
        f"{sum(vars(data.flagged).values()):,} were excluded as doubtful."
    ]


def _cleaning_table(coverage: Coverage) -> ReportTable:
    channels = [one for one in coverage.channels if not one.quantity.startswith("speed_")]
    shadow = any(one.shadowed for one in channels)
    rows = [
        [
            one.name,
            one.quantity.capitalize(),
            f"{one.height_m:g} m" if one.height_m else UNKNOWN,
            fixed(one.recorded),
            percent(one.coverage),
            *[fixed(one.shadowed or None)] * shadow,
            "; ".join(
                f"{count:,}\N{NO-BREAK SPACE}{cause}"
                for cause, count in one.left_out.items()
                if count
            )
            or "none",
        ]
        for one in channels
    ]
    header = ["Sensor", "Quantity", "Height", "Values", "Coverage", *["In mast shadow"] * shadow]
    note = (
        "An excluded value is counted once, under its first cause. Coverage is the share of the "
        "whole period that has valid values after cleaning."
    )
    title, words = "Channels, coverage and exclusions", (0, 1, len(header))
    return ReportTable(title, [*header, "Excluded"], rows, note, prose=words)


def _distribution(climate: SiteClimate, period: str) -> Blocks:
    """Describe speeds and directions. `period` says which period they represent."""
    air = f"standard air of 1.225 {DENSITY}"
    if climate.air_density_kg_m3:
        air = f"air of {fixed(climate.air_density_kg_m3, 3)} {DENSITY}"
    text = (
        f"The mean wind speed{_at(climate.height_m)} is {fixed(climate.mean_ms, 2)} m/s, and the "
        f"power density is {fixed(climate.power_density_w_m2)} {_POWER_DENSITY} in {air}. {period}"
    ).strip()
    if weibull := climate.weibull:
        text += (
            f" The Weibull distribution has A = {fixed(weibull.a_ms, 2)} m/s and k = "
            f"{fixed(weibull.k, 2)}."
        )
    if climate.sectors:
        main = max(climate.sectors, key=lambda sector: sector.energy_share)
        text += (
            f" The sector around {main.centre_deg:g}° has the most energy: "
            f"{percent(main.energy_share, 0)} of it, in {percent(main.time_share, 0)} of the time."
        )
    return [
        text,
        climate_charts.weibull_chart(climate),
        climate_charts.rose_chart(climate.sectors),
        _sector_table(climate),
        month_hour_heat_map(climate),
    ]


def speed_cells(wind: SiteClimate | Sector) -> list[str]:
    """Format the mean speed, and the Weibull A and k."""
    a_ms, k = (wind.weibull.a_ms, wind.weibull.k) if wind.weibull else (None, None)
    return [fixed(value, 2) for value in (wind.mean_ms, a_ms, k)]


def _sector_table(climate: SiteClimate) -> ReportTable | None:
    if not climate.sectors:
        return None
    rows = [
        [
            f"{point} ({one.centre_deg:g}°)",
            percent(one.time_share),
            percent(one.energy_share),
            *speed_cells(one),
        ]
        for point, one in zip(_POINTS, climate.sectors, strict=True)
    ]
    rows.append(["All", percent(1), percent(1), *speed_cells(climate)])
    header = ["Wind from", "Frequency", "Energy", "Mean (m/s)", "Weibull A (m/s)", "Weibull k"]
    if climate.profile:
        header.append("Shear exponent")
        exponents = (*climate.profile.sector_exponents, climate.profile.exponent)
        rows = [[*row, fixed(one, 2)] for row, one in zip(rows, exponents, strict=True)]
    note = "Sectors are 30° wide. Their shares count only the values that have a direction."
    return ReportTable("Wind by direction", header, rows, note, totals=1)


def _shear(climate: SiteClimate, correction: HubHeightAdjustment | None) -> Blocks:
    """Describe the measured shear and, for an assessment, the extrapolation to hub height."""
    blocks: list[Block | None] = [extrapolation_text(correction)] if correction else []
    if profile := climate.profile:
        levels = ", ".join(f"{height:g}" for height in profile.fitted_m)
        blocks = [
            f"The anemometers at {levels} m give a mean shear exponent of "
            f"{fixed(profile.exponent, 3)}. It could be measured for "
            f"{percent(profile.measured_share, 0)} of the values. The mean is used for the "
            "rest, which are mostly light winds.",
            *blocks,
            climate_charts.profile_chart(profile, climate.height_m),
            climate_charts.hourly_shear_chart(profile),
        ]
    return [Heading("Shear and air density" if correction else "Shear"), *blocks] if blocks else []


def density_source(correction: HubHeightAdjustment) -> str:
    """Say where the air density comes from."""
    # The results of earlier releases state only whether it was measured.
    earlier = "temperature_and_pressure" if correction.air_density_measured else "given"
    place = f"an elevation of {correction.elevation_m or 0:,.0f} m"
    return {
        "given": "given",
        "density_channel": "from the file's density column",
        "temperature_and_pressure": "from the measured temperature and pressure",
        "sea_level_pressure": f"from the measured temperature and sea-level pressure, at {place}",
        "temperature_and_elevation": f"from the measured temperature, at {place}",
        "elevation": f"from the standard atmosphere at {place}",
    }[correction.air_density_source or earlier]


def shear_law(correction: HubHeightAdjustment) -> str:
    """Name the law that extrapolated the speeds to hub height, or return "" for none."""
    if correction.method == "none":
        return ""
    if correction.method == "log_law":
        return f"the log law with a roughness of {correction.roughness_m} m"
    if correction.shear_source == "measured":
        return "the shear measured at each time step"
    assumed = ", which is assumed, not measured" * (correction.shear_source == "assumed")
    return f"the power law with an exponent of {number(correction.shear_exponent)}{assumed}"


def extrapolation_text(correction: HubHeightAdjustment) -> str:
    """Describe the adjustment of the measured speeds for height and air density."""
    text = "The speeds are used at the height where they were measured."
    if law := shear_law(correction):
        text = (
            f"The speeds were extrapolated from {correction.height_m:g} m to "
            f"{correction.hub_height_m:g} m by {law}"
        )
        change = percent(correction.height_factor - 1, 1, "+")
        text += (
            f". This gives the same energy as a change of {change} in every speed. The mean speed "
            "changes by another amount, because the shear varies with the wind."
            if correction.shear_source == "measured"
            else f" ({change})."
        )
    if correction.speed_uncertainty >= 0.0005:
        text += (
            f" The extrapolation adds an uncertainty of {percent(correction.speed_uncertainty)} to "
            "the speed at hub height."
        )
    if correction.air_density_kg_m3:
        source = f" ({density_source(correction)})"
        rule = f"power curve is read at {percent(correction.density_factor)} of the speed"
        if correction.power_factor != 1:
            share = percent(correction.power_factor)
            rule = f"stall-regulated turbine gives {share} of its curve's power"
        density = f"{correction.air_density_kg_m3:.4g} {DENSITY}"
        text += f" For an air density of {density}{source}, the {rule}."
    return text


def _conditions(climate: SiteClimate) -> Blocks:
    """Describe the turbulence and the 50-year wind, which decide the turbine class."""
    turbulence, extreme = climate.turbulence, climate.extreme
    storms = (
        "The 50-year wind speed is not estimated. That needs at least a year of hourly or finer "
        "values, with data in every month."
    )
    if extreme:
        basis = (
            f"a Gumbel distribution fitted to the maxima of {counted(round(extreme.years), 'year')}"
        )
        if extreme.method == "storm_peaks":
            basis = (
                "an exponential distribution fitted to the squared peak speeds of the "
                f"{counted(len(extreme.peaks_ms), 'strongest storm')} in "
                f"{number(extreme.years, 2)} years"
            )
        storms = (
            f"Once in 50 years, the mean speed over {duration(climate.step_seconds)}"
            f"{_at(climate.height_m)} can be expected to exceed {fixed(extreme.speed_ms, 1)} m/s, "
            f"with a 90% confidence interval of {fixed(extreme.low_ms, 1)} to "
            f"{fixed(extreme.high_ms, 1)} m/s. This is based on {basis}. The interval covers only "
            "sampling error. It does not cover kinds of storm that are missing from the record, "
            "such as tropical cyclones."
        )
    return [
        Heading("Turbulence and extreme wind"),
        _turbulence_text(turbulence),
        storms,
        climate_charts.turbulence_chart(turbulence) if turbulence else None,
        climate_charts.extreme_chart(extreme, climate.step_seconds) if extreme else None,
    ]


def _turbulence_text(turbulence: Turbulence | None) -> str:
    if turbulence is None:
        return "The turbulence is unknown, as the data has no standard deviation of the speed."
    text = f"The turbulence was measured{_at(turbulence.height_m)}."
    if turbulence.mean_at_15_ms is not None:
        text += (
            f" At 15 m/s its mean intensity is {percent(turbulence.mean_at_15_ms)}, and the "
            f"representative intensity is {percent(turbulence.representative_at_15_ms)}."
        )
    if turbulence.category is None:
        return f"{text} An IEC 61400-1 category needs a month of ten-minute values."
    verdict = f"lies within category {turbulence.category} of IEC 61400-1"
    if turbulence.category == SITE_SPECIFIC:
        verdict = "exceeds every category of IEC 61400-1, which calls for a site-specific design"
    least, most = turbulence.judged_ms[0], turbulence.judged_ms[-1]
    return f"{text} From {least:g} to {most:g} m/s it {verdict}. Wakes in a farm add turbulence."


def _at(height_m: float | None) -> str:
    return f" at {height_m:g} m" if height_m else ""
