"""The figures of a site's wind climate."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from windchain._core.arrays import FloatArray
from windchain._core.wording import duration
from windchain.assessment.wind_climate.coverage import Coverage
from windchain.assessment.wind_climate.distribution import Sector
from windchain.assessment.wind_climate.extremes import RETURN_YEARS, ExtremeWind
from windchain.assessment.wind_climate.profile import WindProfile
from windchain.assessment.wind_climate.site_climate import SiteClimate
from windchain.assessment.wind_climate.turbulence import CATEGORIES, Turbulence, normal_turbulence
from windchain.records.seasons import MONTH_NAMES
from windchain.reports.drawing import (
    BLUE,
    GREY,
    MEASURED,
    ORANGE,
    PALE_BLUE,
    in_percent,
    in_plain_numbers,
    label,
    legend,
)
from windchain.reports.page import Chart
from windchain.reports.quantities import fixed
from windchain.reports.roses import double_rose

_SHADES = 10
_MOST_CHANNELS = 30


def weibull_chart(climate: SiteClimate) -> Chart:
    """The distribution of the speed, with its Weibull law."""
    shares, weibull = climate.time_shares, climate.weibull

    def draw(axes: Axes) -> None:
        axes.bar(np.arange(len(shares)) + 0.5, shares, 0.9, color=PALE_BLUE, label="Measured")
        if weibull:
            speeds, k = np.linspace(0.1, len(shares), 120), weibull.k
            scaled = (speeds / weibull.a_ms) ** k
            name = f"Weibull, A = {weibull.a_ms:.2f} m/s, k = {k:.2f}"
            axes.plot(speeds, k / speeds * scaled * np.exp(-scaled), color=BLUE, label=name)
        axes.set(xlabel="Wind speed (m/s)", ylabel="Share of the time, per m/s")
        in_percent(axes.yaxis)
        legend(axes)

    caption = "The Weibull law has the same energy, and the same time above the mean speed."
    return Chart("Frequency of wind speeds", caption if weibull else "", draw)


def rose_chart(sectors: Sequence[Sector]) -> Chart | None:
    """The roses of time and of energy, one over the other."""
    if not sectors:
        return None
    shares = {
        "Time": [one.time_share for one in sectors],
        "Energy": [one.energy_share for one in sectors],
    }
    caption = "Each sector's share of the time, and of the wind's energy, by where it comes from."
    return double_rose("Wind rose", caption, shares)


def month_hour_chart(climate: SiteClimate) -> Chart | None:
    """The table of months by hours, shaded."""
    table = climate.month_hour_ms
    if climate.step_seconds >= 86_400:
        return None

    def draw(axes: Axes) -> None:
        least, most = np.nanmin(table), np.nanmax(table)
        _shade(axes, (table - least) / max(most - least, 1e-9), ("#f4f8fb", "#5fa3d4"))
        for month, hour in np.argwhere(~np.isnan(table)):
            axes.text(
                hour, month, f"{table[month, hour]:.1f}", fontsize=7.5, ha="center", va="center"
            )
        axes.set_xticks(range(24), [f"{hour:02}" for hour in range(24)])
        axes.set_yticks(range(12), MONTH_NAMES)
        axes.set_xlabel("Hour of the day")

    caption = "Mean speed in m/s, on the clock of the data. An empty cell was not measured."
    return Chart("Wind speed by month and hour", caption, draw, wide=True, height_inches=3.2)


def channel_coverage_chart(coverage: Coverage) -> Chart:
    """What is left of each sensor in each month. Deviations and maxima follow their speed."""
    channels = [one for one in coverage.channels if not one.quantity.startswith("speed_")]
    channels, months = channels[:_MOST_CHANNELS], coverage.months

    def draw(axes: Axes) -> None:
        shares = np.array([one.monthly for one in channels])
        _shade(axes, shares, (ORANGE, "#f6e3cf", PALE_BLUE))
        if len(months) <= 30:
            for row, month in np.argwhere(shares < 0.995):
                share = f"{math.floor(100 * shares[row, month])}"
                axes.text(month, row, share, fontsize=7.5, ha="center", va="center")
        stride = next((n for n in (1, 2, 3, 6) if len(months) <= 12 * n), 0)
        stride = stride or 12 * math.ceil(len(months) / 144)
        axes.set_xticks(range(0, len(months), stride), months[::stride], fontsize=8)
        axes.set_yticks(range(len(channels)), [label(one.name) for one in channels])

    caption = (
        "The percentage of each month that is left after cleaning: blue is whole, orange empty."
    )
    height = 0.7 + 0.2 * len(channels)
    return Chart("Coverage by sensor and month", caption, draw, wide=True, height_inches=height)


def _shade(axes: Axes, shares: FloatArray, colours: Sequence[str]) -> None:
    """Cells in a few shades. Each row's runs are one shape, which keeps a long record small."""
    palette = LinearSegmentedColormap.from_list("", colours)
    for row, shades in enumerate(np.nan_to_num(np.rint(shares * _SHADES), nan=-1)):
        starts = np.flatnonzero(np.diff(shades, prepend=-2))
        runs = np.column_stack((starts - 0.5, np.diff(starts, append=len(shades))))
        shown = shades[starts] >= 0
        faces = palette(shades[starts][shown] / _SHADES)
        axes.broken_barh(runs[shown].tolist(), (row - 0.47, 0.94), facecolors=faces, linewidth=0)
    axes.set(xlim=(-0.5, shares.shape[1] - 0.5), ylim=(len(shares) - 0.5, -0.5))
    axes.grid(False)


def profile_chart(profile: WindProfile, height_m: float | None) -> Chart:
    """Mean speed against height."""
    heights, means = profile.heights_m, profile.means_ms

    def draw(axes: Axes) -> None:
        top = 1.15 * max(heights[-1], height_m or 0)
        line = np.linspace(heights[0] / 2, top, 60)
        speeds = means[-1] * (line / heights[-1]) ** profile.exponent
        axes.plot(speeds, line, color=BLUE, label=f"Exponent {fixed(profile.exponent, 3)}")
        axes.plot(means, heights, label="Measured", **MEASURED)
        if height_m and height_m not in heights:
            axes.plot(profile.extrapolated_ms, height_m, "D", color=ORANGE, label=f"{height_m:g} m")
        axes.set(xlabel="Mean wind speed (m/s)", ylabel="Height (m)", ylim=(0, top))
        legend(axes)

    caption = "Means over the measured period, and the power law through the top level."
    return Chart("Shear profile", caption, draw)


def hourly_shear_chart(profile: WindProfile) -> Chart:
    """The shear exponent through the day."""

    def draw(axes: Axes) -> None:
        axes.axhline(profile.exponent, color=BLUE, label="Mean")
        axes.plot(profile.hourly_exponents, label="Measured", **MEASURED)
        axes.set(xlabel="Hour of the day", ylabel="Shear exponent", xticks=range(0, 24, 3))
        axes.axhline(0, color=GREY, lw=0.7)
        legend(axes)

    caption = "While the wind at every level is over 3 m/s."
    return Chart("Shear through the day", caption, draw)


def turbulence_chart(turbulence: Turbulence) -> Chart:
    """Intensity against speed, with the curves of the standard's categories."""
    speeds = turbulence.speeds_ms

    def draw(axes: Axes) -> None:
        line = np.linspace(speeds[0], max(speeds[-1], 15) + 1, 60)
        for category in CATEGORIES:
            limit = normal_turbulence(category, line)
            axes.plot(line, limit, color=GREY, lw=0.8)
            axes.text(line[-1], limit[-1], f" {category}", fontsize=7.5, va="center", color=GREY)
        axes.plot(speeds, turbulence.representative, color=ORANGE, label="Representative")
        axes.plot(speeds, turbulence.mean, label="Mean", **MEASURED)
        top = max(0.32, 1.05 * float(turbulence.representative.max()))
        axes.set(xlabel="Wind speed (m/s)", ylabel="Turbulence intensity", ylim=(0, top))
        axes.set_xlim(line[0] - 0.5, 1.07 * line[-1])
        in_percent(axes.yaxis)
        legend(axes)

    caption = (
        "One value in ten exceeds the representative intensity. The grey lines are the limits of "
        "the IEC 61400-1 categories."
    )
    return Chart("Turbulence intensity", caption, draw)


def extreme_chart(extreme: ExtremeWind, step_seconds: int) -> Chart:
    """The measured peaks against their return periods, and the law through them."""
    peaks = "Yearly maxima" if extreme.method == "annual_maxima" else "Storms"

    def draw(axes: Axes) -> None:
        years = np.sort(np.append(extreme.return_years, RETURN_YEARS))
        speeds = np.sort(np.append(extreme.fitted_ms, extreme.speed_ms))
        axes.semilogx(years, speeds, color=BLUE, label="Fitted")
        axes.plot(extreme.return_years, extreme.peaks_ms, label=peaks, **MEASURED)
        axes.vlines(RETURN_YEARS, extreme.low_ms, extreme.high_ms, ORANGE, lw=2.5, label="90% band")
        axes.set(xlabel="Return period (years)", ylabel="Wind speed (m/s)")
        axes.set_xticks([n for n in (0.1, 0.3, 1, 3, 10, RETURN_YEARS) if n >= 0.9 * years[0]])
        axes.margins(x=0.04)
        in_plain_numbers(axes.xaxis)
        legend(axes)

    caption = f"Means over {duration(step_seconds)}, not gusts."
    return Chart("The 50-year wind", caption, draw)
