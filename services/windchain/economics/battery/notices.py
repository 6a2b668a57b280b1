"""Doubts about a battery's answer: its units, its target, and its agreement with the record."""

import math
from collections.abc import Iterator

from windchain._core.arrays import BoolArray, FloatArray
from windchain._core.notices import Notice, Severity
from windchain._core.wording import counted, duration
from windchain.economics.battery.figures import FIGURES, JUDGED_BY
from windchain.economics.battery.result import BatteryResult, BatterySize
from windchain.economics.market import COMMON_YEAR_HOURS, Offer

_TINY_SHARE_OF_MEAN = 0.015
_SHORTEST_HOURS = 0.05
_RISK, _ONE_SIDED_ERRORS = 0.05, 1.645
_MOST_ERRORS, _MOST_DIFFERENCE, _MOST_ENERGY_DIFFERENCE = 3, 0.2, 0.05
_MEASURES = {
    "arbitrage": "gains {:.1%} of its sales",
    "firm": "falls short for {:,.1f} hours a year",
    "ramp": "breaks the ramp limit for {:,.1f} hours a year",
}


def battery_notices(
    result: BatteryResult, figures: FloatArray, measured: Offer, known: BoolArray
) -> tuple[Notice, ...]:
    """Return the notices, given the chosen size's figures by year and the record's used steps."""
    return (
        *_about_units(result, measured),
        *_about_target(result),
        *_about_record(result, measured, known),
        *_about_energy(result, figures),
        *_about_agreement(result, figures),
    )


def _notice(code: str, severity: Severity, message: str, advice: str | None = None) -> Notice:
    return Notice(code, severity, message, advice, "battery")


def _named(size: BatterySize) -> str:
    return f"{size.power_kw:,.10g} kW and {size.energy_kwh:,.10g} kWh"


def _about_units(result: BatteryResult, measured: Offer) -> Iterator[Notice]:
    mean_kw = 1000 * result.sizes[0].simulated.export_mwh_without / COMMON_YEAR_HOURS
    powers = {
        "power_kw": min(size.power_kw for size in result.sizes),
        "firm_kw": result.firm_kw,
        "ramp_kw_per_hour": result.ramp_kw_per_hour,
    }
    findings = [
        f"The battery's {name} is {value:g}, beside a mean export of {mean_kw:,.0f} kW."
        for name, value in powers.items()
        if value and value < _TINY_SHARE_OF_MEAN * mean_kw
    ] + [
        f"A battery of {_named(size)} is empty in under 3 minutes."
        for size in result.sizes
        if size.energy_kwh < _SHORTEST_HOURS * size.power_kw
    ]
    if findings:
        advice = "Check that `battery` is in kW and kWh, not in MW and MWh."
        yield _notice("battery_tiny", "critical", findings[0], advice)
    if result.firm_kw and result.firm_kw > measured.limit_kw:
        yield _notice(
            "battery_firm_over_limit",
            "critical",
            f"The firm power of {result.firm_kw:,.0f} kW is over the export limit of "
            f"{measured.limit_kw:,.0f} kW, so no battery can deliver it.",
            "Lower `firm_kw` in `battery`.",
        )
    if result.strategy == "ramp":
        step = duration(measured.calendar.step_seconds)
        message = f"Ramps are taken between means over {step}. Faster changes are not seen."
        yield _notice("battery_ramp_step", "note", message)
    if result.foresight == "day_ahead" and measured.calendar.zone == "UTC":
        yield _notice(
            "battery_days_in_utc",
            "note",
            "The battery plans each day from midnight UTC. If the market's day begins at another "
            "hour, its gain can be a quarter too low or a tenth too high.",
            "Give the wind or the `prices` the market's time zone.",
        )


def _about_target(result: BatteryResult) -> Iterator[Notice]:
    if (target := result.target) is None:
        return
    goal, years = f"the target of {100 * target:g}% of years", counted(result.years, "year")
    chosen = result.sizes[result.chosen]
    if result.smallest is None:
        best = max(result.sizes, key=lambda size: size.share_of_years_met or 0)
        yield _notice(
            "battery_target_missed",
            "warning",
            f"No battery meets {goal}. The best share is {best.share_of_years_met or 0:.1%}, with "
            f"{_named(best)}. The revenue is for the first size, {_named(chosen)}.",
            "Give larger sizes or an easier target in `battery`.",
        )
    elif chosen.fade_per_year:
        yield _notice(
            "battery_target_before_fade",
            "warning",
            "The target is met by a new battery. After ten years, it has lost "
            f"{1 - (1 - chosen.fade_per_year) ** 10:.0%} of its capacity, and may miss the target.",
            "Take the size as what must be left in the last year.",
        )
    # If all of n years pass, the true share is over RISK ** (1 / n) with 95% confidence.
    if result.smallest is not None and (shown := _RISK ** (1 / result.years)) < target:
        advice = "No number of years can show a target of 100%."
        if target < 1:
            advice = f"Raise `years` to {math.ceil(math.log(_RISK, target)):,} or more."
        message = (
            f"Too few years were simulated to show {goal}. With 95% confidence, {years} can show "
            f"a share of at most {math.floor(1000 * shown) / 10:g}%."
        )
        yield _notice("battery_too_few_years", "warning", message, advice)
        return
    margin = _ONE_SIDED_ERRORS * math.sqrt(target * (1 - target) / result.years)
    for size in result.sizes:
        could_win = result.smallest is None or size.energy_kwh <= chosen.energy_kwh
        if could_win and abs((share := size.share_of_years_met or 0) - target) < margin:
            yield _notice(
                "battery_target_close",
                "warning",
                f"A battery of {_named(size)} succeeds in {share:.1%} of {years}. That is within "
                f"sampling error of {goal}, so another seed may name another size.",
                "Raise `years`.",
            )
            return


def _about_record(result: BatteryResult, measured: Offer, known: BoolArray) -> Iterator[Notice]:
    data = "wind and prices together" if result.strategy == "arbitrage" else "wind"
    if result.sizes[0].record is None:
        message = (
            f"The record has under half a year of {data}, so the battery's simulated figures "
            "could not be checked against it."
        )
        yield _notice("battery_record_short", "warning", message)
        return
    months = measured.calendar.by_month(known.astype(float))
    if thin := int((months < months.mean() / 3).sum()):
        message = (
            f"The record has little or no {data} in {counted(thin, 'month')} of the year, so "
            "its own figures for the battery lean to the other seasons."
        )
        yield _notice("battery_record_lacks_seasons", "warning", message)


def _about_energy(result: BatteryResult, figures: FloatArray) -> Iterator[Notice]:
    record = result.sizes[result.chosen].record
    if record is None or result.strategy != "firm":
        return
    simulated = figures[:, FIGURES.index("export_mwh_without")]
    mean, error = simulated.mean(), simulated.std() / math.sqrt(result.years)
    excess = record.export_mwh_without - mean
    if mean > 0 and abs(excess) > max(_MOST_ERRORS * error, _MOST_ENERGY_DIFFERENCE * mean):
        message = (
            f"The record has {abs(excess) / mean:.0%} {'more' if excess > 0 else 'less'} energy "
            "than the synthetic years, which stand for whole years of the long term. So "
            f"firming is {'easier' if excess > 0 else 'harder'} in the record."
        )
        yield _notice("battery_record_untypical", "note", message)


def _about_agreement(result: BatteryResult, figures: FloatArray) -> Iterator[Notice]:
    size = result.sizes[result.chosen]
    if size.record is None:
        return
    if size.meets_target and size.record_meets_target is False:
        by_record = result.smallest_by_record
        needed = "no size" if by_record is None else _named(result.sizes[by_record])
        yield _notice(
            "battery_record_misses_target",
            "warning",
            f"A battery of {_named(size)} meets the target in the synthetic years, but succeeds "
            f"in only {size.record_share_of_years_met:.0%} of the record's "
            f"{result.record_years:.1f} years. In the record, the target is met by {needed}.",
            "Take the larger of the two answers.",
        )
    name = JUDGED_BY[result.strategy]
    simulated, record = figures[:, FIGURES.index(name)], getattr(size.record, name)
    if result.strategy == "arbitrage":
        # The record may have another level of prices, so compare shares of the sales.
        if not (size.simulated.sales_without and size.record.sales_without):
            return
        simulated = simulated / size.simulated.sales_without
        record /= size.record.sales_without
    mean = simulated.mean()
    error = simulated.std() * math.sqrt(1 / result.record_years + 1 / result.years)
    large = _MOST_DIFFERENCE * max(abs(record), abs(mean), 0.005)
    if abs(record - mean) > max(_MOST_ERRORS * error, large):
        says = _MEASURES[result.strategy].format
        yield _notice(
            "battery_record_disagrees",
            "warning",
            f"With a battery of {_named(size)}, the plant {says(record)} in the record, but "
            f"{says(mean)} in the synthetic years. Chance does not explain the difference.",
            "Rely on the less favourable figure.",
        )
