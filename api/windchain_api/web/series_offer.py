"""The description, on a job's page, of the series that can be downloaded."""

from dataclasses import dataclass

from windchain._core import counted, duration
from windchain.io import SeriesHeader, fills_a_year
from windchain_api.downloads import series_header
from windchain_api.report_renderer import ReportRenderer
from windchain_shared.queue.jobs import Job

_COMPANIONS = {
    "temperature": "the temperature (°C)",
    "humidity": "the relative humidity (%)",
    "wave_height": "the significant wave height (m)",
}
_OF_A_REVENUE = (
    ["the price per MWh", "the power before the export limit and any battery", "the export (kW)"],
    "Each is a random draw of the first year.",
)


@dataclass(frozen=True)
class SeriesOffer:
    """What the series hold, how to get more columns, and whether they fill a file for SAM."""

    text: str
    advice: str
    for_sam: bool


async def series_offer(renderer: ReportRenderer, job: Job) -> SeriesOffer | None:
    """Describe a job's stored series, or return None if it has none."""
    if job.status != "succeeded" or not job.has_trajectories:
        return None
    header = await series_header(renderer, job.id)
    held, advice = _OF_A_REVENUE if header.of_revenue else _wind_columns(header, job)
    length = counted(header.steps, "step")
    if header.step_seconds:
        length += f" of {duration(header.step_seconds)}"
    columns = " and ".join(filter(None, (", ".join(held[:-1]), held[-1])))
    text = f"{header.trajectories:,} series of {length}, with {columns}."
    return SeriesOffer(text, advice, fills_a_year(header) and not header.of_revenue)


def _wind_columns(header: SeriesHeader, job: Job) -> tuple[list[str], str]:
    """Describe the columns of a series of wind, and say how to get more."""
    spec, advice = job.spec, ""
    height_m = header.places[0].height_m
    held = ["the wind speed" + (f" at {height_m:g} m" if height_m else "") + " (m/s)"]
    if header.of_study:
        held = ["each member's wind speed at its hub (m/s)"]
    if spec.get("layout") or spec.get("directions"):
        held.append("its direction (°)")
    held += [text for name, text in _COMPANIONS.items() if name in (spec.get("companions") or ())]
    if spec.get("layout") or spec.get("turbine") or spec.get("power"):
        held.append("the net power (kW)")
        if job.kind == "farm" and not spec.get("keep_at"):
            advice = "Each is a random draw. For a P50 or P90 year, give `keep_at`."
    elif header.of_study:
        advice = "For net power too, switch on `power`."
    else:
        advice = "For net power too, run the job with a turbine."
    return held, advice
