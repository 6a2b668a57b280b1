"""Every kind of result as a page, in a real browser."""

import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
from playwright.sync_api import Error, sync_playwright

import windchain
from tests.conftest import unavailable
from windchain._core.plans import run_plan
from windchain.measures.description import describe
from windchain.measures.simulation import SimulationPlan
from windchain.reports.figures import figures
from windchain.reports.html import render_body, render_report
from windchain.reports.quantities import Unit, hours, number, percent
from windchain.turbines.catalogue import find_turbine

pytestmark = pytest.mark.slow
HOSTILE = '</svg><img src=x> $\\oops{$ "風" {{7*7}}'
CURVE = replace(find_turbine("senvion-mm82"), name=HOSTILE)


@pytest.fixture(scope="module")
def winds(farm):
    return farm["2014":"2014"].resample("3h").mean()


@pytest.fixture(scope="module")
def study(winds):
    members = [
        windchain.Member(HOSTILE, winds["R80711"], CURVE, losses={HOSTILE: 0.1}),
        windchain.Member("$\\oops{$ <i>&", winds["R80721"], CURVE, uncertainties={HOSTILE: 0.1}),
    ]
    return windchain.study(members, seed=1)


@pytest.fixture(scope="module")
def page():
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        except Error as error:
            unavailable(f"Chromium does not start: {error}")
        yield browser.new_context(offline=True).new_page()
        browser.close()


@pytest.mark.parametrize(
    ("part", "titles"),
    [
        (lambda study: study, ["Exceedance curve", "Total output", "Correlation"]),
        (
            lambda study: study.members[0],
            [
                "Exceedance curve",
                "Coverage",
                "Distribution of speed",
                "Daily profile",
                "Seasonal profile",
                "Autocorrelation by model",
                "Error against memory",
                "Reliability against measured",
            ],
        ),
    ],
    ids=["study", "assessment"],
)
def test_a_report_opens_offline_keeps_text_as_text_and_prints(study, page, tmp_path, part, titles):
    result, path, fetched = part(study), tmp_path / "report.html", []
    html = result.to_html(path, subject=HOSTILE)
    page.on("request", lambda request: fetched.append(request.url))
    page.goto(path.as_uri())
    assert [url for url in fetched if not url.startswith("data:")] == [path.as_uri()]
    assert not re.search(r"https?:|\bnan\b|\bNone\b", re.sub(r"base64,[^\"]*", "", html))
    assert page.inner_text("h1") == HOSTILE
    assert page.locator("img, script, i").count() == 0

    text = page.inner_text("main")
    p50 = getattr(result, "total", result).annual_energy_kwh.p50
    order = [f"{p50 / 1000:,.0f}", result.warnings[0], "Exceedance curve", "Method", "Provenance"]
    places = [text.index(words) for words in order]
    assert places == sorted(places)
    assert "Long-term correction" in text
    assert set(titles) <= set(page.locator("figure:has(svg path) h3").all_inner_texts())

    for width in (1200, 380):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert 3 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) <= 7


def test_a_name_in_a_figure_is_not_read_as_a_formula(study, page):
    (chart,) = (chart for chart in figures(study) if chart.title == "Correlation")
    page.set_content(chart.svg())
    assert "$\\oops{$ <i>& (2)" in page.locator("svg text").all_text_contents()


def ask_everything(model):
    yield describe(model)
    yield windchain.reliability(model, up_states=[1], start=windchain.Start(1), horizon=5)
    yield windchain.energy(model, reward=np.arange(model.n_states), horizon=1)
    yield windchain.transitions(model, horizon=3)
    yield windchain.forecast(model, start=windchain.Start(1), horizon=3)


def test_every_kind_of_result_has_a_page_of_its_own_and_a_figure(winds):
    speeds = winds["R80711"]
    model = windchain.fit(speeds, "markov")
    results = [
        *ask_everything(model),
        windchain.reliability(model, turbine=CURVE, bootstrap=20),
        windchain.forecast(model, turbine=CURVE, quantiles=[0.2]),
        windchain.sweep(speeds, [2], trajectories=1),
        run_plan(SimulationPlan(model, 50, 1)),
        windchain.validate(speeds, ["markov"], turbine=CURVE, trajectories=2, baseline=False),
    ]
    for result in results:
        html = render_report(result.from_dict(result.to_dict()), provenance={"Job": HOSTILE})
        assert "<svg" in html
        assert "<img" not in html
        assert type(result).__name__ not in html
        assert not re.search(r"\bnan\b|\bNone\b", html)
        assert result.plot().axes[0].get_xlabel()


def test_a_brought_kernel_is_reported_in_steps():
    model = windchain.from_kernel([[[0, 0, 0], [0, 0.5, 0.5]], [[0, 0.2, 0.8], [0, 0, 0]]])
    pages = [render_body(result) for result in ask_everything(model)]
    assert "State 1" in pages[0]
    assert all("Time ahead (steps)" in page for page in pages[1:])


def test_figures_drawn_in_threads_are_the_same_and_leave_matplotlib_as_it_was(study):
    before, chart = dict(mpl.rcParams), figures(study)[0]
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(lambda _: chart.svg(), range(3)))) == 1
    assert dict(mpl.rcParams) == before


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (Unit.energy(21_500)(21_500), "21,500 kWh"),
        (Unit.energy(3_581_129)(2_804_488), "2,804 MWh"),
        (Unit.energy(2.6e8)(2.6153e8), "261.5 GWh"),
        (hours(1 / 6), "10 min"),
        (hours(720), "30 days"),
        (number(0.012345), "0.0123"),
        (percent(-0.0001, 0, "+"), "0%"),
        (percent(float("nan")), "\N{EN DASH}"),
    ],
)
def test_numbers_are_shown_in_a_fitting_unit(shown, expected):
    assert shown.replace("\N{NO-BREAK SPACE}", " ") == expected
