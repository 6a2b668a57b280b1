import io
import re

import numpy as np
import openpyxl
import pytest

import windchain
from windchain.example import EXAMPLE_PRICES, EXAMPLE_TURBINE
from windchain.reports.page import ReportTable
from windchain.reports.pages import page_of
from windchain.reports.quantities import headline_text, money

LOAN = {"share": "60%", "interest_rate": "5%", "years": 4}
FINANCE = {"capital_cost": 6e5, "running_cost": 3e4, "discount_rate": "6%", "inflation": "2%"}
FINANCE |= {"life_years": 6, "loan": LOAN}
FIRM = {"strategy": "firm", "power_kw": 500, "energy_kwh": [2000, 60000, 90000], "target": "90%"}


@pytest.fixture(scope="module")
def run(r80711):
    hourly = r80711.resample("h").mean()

    def run(**given):
        wind = {"speeds": hourly, "turbine": EXAMPLE_TURBINE}
        if "members" in given:
            wind, given["members"] = {}, [wind | {"name": name} for name in given["members"]]
        result = windchain.revenue(**wind, **{"years": 8, "lives": 6, "seed": 1} | given)
        return result.from_dict(result.to_dict())

    return run


@pytest.fixture(scope="module")
def whole(run):
    contract = {"kind": "baseload", "price": 60, "baseload_kw": 100}
    return run(prices=EXAMPLE_PRICES, contract=contract, battery=FIRM, finance=FINANCE)


def table(result, title):
    blocks = (block for section in page_of(result).sections for block in section.shown)
    (found,) = (b for b in blocks if isinstance(b, ReportTable) and b.title.startswith(title))
    return found


def numbers(*cells):
    text = " ".join(cells).replace(",", "").replace("\N{MINUS SIGN}", "-")
    return [float(one) for one in re.findall(r"-?\d+(?:\.\d+)?", text)]


def sheets(result):
    book = openpyxl.load_workbook(io.BytesIO(result.to_xlsx()))
    return {sheet.title: list(sheet.values) for sheet in book}


def test_the_p_values_are_the_results_under_their_own_headings(whole):
    shown, finance = table(whole, "P-values"), whole.finance
    rows = {row[0]: numbers(*row[1:]) for row in shown.rows}
    npv = next(label for label in rows if label.startswith("Net present value"))
    npv_unit = {"NPV": (1, 0.5), "(thousand)": (1e-3, 0.5), "(million)": (1e-6, 0.005)}
    for label, found, scale, rounding in (
        ("First year's revenue (thousand)", whole.annual_revenue, 1e-3, 0.5),
        (npv, finance.npv, *npv_unit[npv.split()[-1]]),
        ("Project IRR", finance.irr, 100, 0.05),
        ("Equity IRR", finance.equity_irr, 100, 0.05),
        ("LCOE per MWh, nominal", finance.lcoe, 1, 0.05),
        ("LCOE per MWh, real", finance.real_lcoe, 1, 0.05),
        ("Lowest debt service cover, DSCR", finance.debt.lowest_cover, 1, 0.005),
    ):
        expected = [scale * getattr(found, level.lower()) for level in shown.header[1:]]
        assert rows[label] == pytest.approx(expected, abs=rounding), label
    held, left_out = shown.note.split("They leave out")
    assert "the weather of each year" in held
    assert "the market's level of prices" in left_out


def test_the_answer_has_the_records_capture_rate_and_the_debt(whole):
    page = page_of(whole)
    capture = page.facts[1]
    rates = [100 * whole.capture_rate, 100 * whole.prices.record_capture_rate]
    assert numbers(capture.value, capture.note) == pytest.approx(rates, abs=0.05)
    allowed = re.search(r"1.20 at P90 allows a loan of (\S+)\sthousand", page.answer)[1]
    assert numbers(allowed) == pytest.approx([whole.finance.debt.capacity_p90 / 1000], abs=0.5)


def test_each_size_has_the_records_answer_beside_the_simulated_one(whole):
    for row, size in zip(table(whole, "Sizes").rows, whole.battery.sizes, strict=True):
        hours = [size.simulated.shortfall_hours, size.record.shortfall_hours]
        shares = [100 * size.share_of_years_met, 100 * size.record_share_of_years_met]
        assert numbers(row[1], row[2]) == pytest.approx([*hours, *shares], abs=0.5)
    text = " ".join(page_of(whole).sections[0].shown[1].split())
    assert "In the simulated years, the smallest that meets it is 500 kW, 60 MWh." in text


def test_the_workbooks_lives_give_back_each_npv(whole):
    book = sheets(whole)
    names = "Export by life (kWh)", "Revenue by life", "Running cost by life"
    energy, revenue, cost = (np.array(book[name][1:])[:, 1:] for name in names)
    np.testing.assert_allclose(energy, whole.lives.export_kwh)
    npv = (revenue - cost) @ 1.06 ** -np.arange(1.0, 7) - 6e5
    header, *lives = book["Lives"]
    assert [life[header.index("NPV")] for life in lives] == pytest.approx(npv)
    header, first, *_ = book["Revenue"]
    assert first[header.index("Revenue P90")] == pytest.approx(whole.annual_revenue.p90)
    assert dict(book["Inputs"])["Discount rate (fraction)"] == 0.06


def test_every_warning_and_remark_is_in_the_report_once(whole):
    html = whole.to_html(paragraphs="A remark <b>.").replace("&#39;", "'")
    first_page = html[: html.index("<h2>Results")]
    messages = {notice.code: notice.message for notice in whole.notices}
    assert messages["no_losses"] in first_page
    assert messages["few_lives"] not in first_page
    for text in (messages["no_losses"], messages["few_lives"], "A remark &lt;b&gt;."):
        assert html.count(text) == 1


RAMP = {"strategy": "ramp", "power_kw": 500, "energy_kwh": 500, "ramp_kw_per_hour": 400}
RUINOUS = FINANCE | {"running_cost": 1e7, "loan": {"interest_rate": 0, "years": 2}}


@pytest.mark.parametrize(
    ("given", "words", "sheet"),
    [
        ({"prices": 60}, "price is taken as 60.0 per MWh", "Revenue"),
        ({"contract": {"kind": "fixed", "price": 60}, "battery": RAMP}, "400", "Battery"),
        ({"prices": 60, "finance": RUINOUS}, "no project IRR in 6 of 6 lives", "Returns"),
        ({"prices": 60, "model": "markov", "discount": 1e-5}, "Variance", "Months"),
        ({"price_level": [60, 50], "members": ["a", "b"]}, "Revenue by year", "Revenue by life"),
        (
            {"prices": EXAMPLE_PRICES, "battery": {"power_kw": 500, "energy_kwh": [500, 1000]}},
            "With perfect foresight",
            "Prices",
        ),
    ],
)
def test_every_kind_of_revenue_has_a_report_and_a_workbook(run, given, words, sheet):
    result = run(**given)
    text = re.sub(r"<style>.*?</style>|<[^>]*>", " ", result.to_html(), flags=re.DOTALL)
    assert words in text
    assert not re.search(r"\b(None|nan)\b", text)
    assert sheet in sheets(result)


def test_money_keeps_three_digits_and_has_no_currency():
    shown = [
        money(one).replace("\N{NO-BREAK SPACE}", " ") for one in (1.234, 99_999, 4.5e5, -2.5e7)
    ]
    assert shown == ["1.23", "99,999", "450 thousand", "\N{MINUS SIGN}25.00 million"]
    assert headline_text(4.5e5, "money") == money(4.5e5)
