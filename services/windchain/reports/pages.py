"""Choose the page for each kind of result. A kind that has no page shows its main table."""

from functools import singledispatch

from matplotlib.axes import Axes

from windchain._core.results import Result
from windchain.reports.assessment_page import assessment_page
from windchain.reports.climate_sections import climate_page
from windchain.reports.curve_pages import energy_page, reliability_page, transitions_page
from windchain.reports.drawing import label, legend
from windchain.reports.farm_page import farm_page
from windchain.reports.forecast_page import forecast_page
from windchain.reports.kernel_page import kernel_page
from windchain.reports.model_pages import fit_page, simulation_page, sweep_page
from windchain.reports.page import Chart, Page, ReportTable, Section
from windchain.reports.papers_page import papers_page
from windchain.reports.production_page import production_page
from windchain.reports.quantities import number
from windchain.reports.revenue_page import revenue_page
from windchain.reports.scorecards import validation_page
from windchain.reports.study_page import member_page, study_page, total_page

_MOST_ROWS = 50


@singledispatch
def page_of(result: Result) -> Page:
    """Return the content of the report on `result`."""
    frame = result.to_frame()
    index, numbers = str(frame.index.name or ""), frame.select_dtypes("number")

    def draw(axes: Axes) -> None:
        for name, column in numbers.items():
            axes.plot(frame.index, column, label=label(str(name)))
        axes.set_xlabel(label(index))
        legend(axes)

    rows = [
        [str(name), *(number(cell) if isinstance(cell, float) else str(cell) for cell in cells)]
        for name, *cells in frame.head(_MOST_ROWS).itertuples()
    ]
    note = f"The first {_MOST_ROWS} of {len(frame):,} rows." if len(frame) > _MOST_ROWS else ""
    table = ReportTable("Values", [index, *map(str, frame.columns)], rows, note)
    chart = Chart(type(result).__name__, "", draw, wide=True)
    return Page(title=type(result).__name__, sections=[Section("Result", [chart, table])])


for _page in (
    assessment_page,
    climate_page,
    farm_page,
    production_page,
    revenue_page,
    study_page,
    member_page,
    total_page,
    fit_page,
    sweep_page,
    simulation_page,
    reliability_page,
    energy_page,
    transitions_page,
    forecast_page,
    validation_page,
    papers_page,
    kernel_page,
):
    page_of.register(_page)
