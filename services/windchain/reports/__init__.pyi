from .choice_names import (
    choice_name as choice_name,
    kind_name as kind_name,
    with_choice_names as with_choice_names,
)
from .climates import climate_of as climate_of
from .drawing import (
    BLUE as BLUE,
    GREEN as GREEN,
    ORANGE as ORANGE,
    PALE_BLUE as PALE_BLUE,
    inline_svg as inline_svg,
    legend as legend,
)
from .html import (
    prepare as prepare,
    render_body as render_body,
    render_report as render_report,
    scope_of as scope_of,
)
from .losses import loss_title as loss_title
from .markup import prose as prose
from .pages import page_of as page_of
from .proper_names import in_words as in_words
from .quantities import (
    UNKNOWN as UNKNOWN,
    DisplayUnit as DisplayUnit,
    date as date,
    difference_text as difference_text,
    fixed as fixed,
    headline_text as headline_text,
    percent as percent,
    span as span,
)
from .result_figures import figures as figures
from .site_charts import power_curve_chart as power_curve_chart
from .workbook import render_workbook as render_workbook
