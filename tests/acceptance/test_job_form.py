"""A job's form sends what it shows: in a real browser, and for every option of every kind."""

import base64
import gzip
import io
import json
import re
from html.parser import HTMLParser

import numpy as np
import pytest
from matplotlib.image import imsave
from playwright.sync_api import expect

from tests.browsing import chromium, press, tab
from tests.commands import run_command, serving
from tests.deployments import example_scada_csv, example_site_csv
from tests.forms import table
from tests.stores import at_once
from tests.unit.api.test_form_requests import KEPT, ROW, SHOWN
from windchain.example import EXAMPLE_PRICES, EXAMPLE_TURBINE
from windchain.reports import choice_name
from windchain_api.web.job_form.controls import UNLESS_STATED
from windchain_shared.specs import SPECS, parse_spec
from windchain_shared.typed_fields import as_text

ASSESS = {"kind": "assess", "site": "site", "turbine": EXAMPLE_TURBINE, "diagnostics": False}
NEW = f"/jobs/new?site=site&turbine={EXAMPLE_TURBINE}"
WIND = example_site_csv(rows=53_000, every=6)


class Form(HTMLParser):
    """What a browser would send of a page, and the words and value of each list's options."""

    def __init__(self, html):
        super().__init__()
        self.sent, self.options, self._open = {}, {}, None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        facts = dict(attributes)
        name, kind = facts.get("name"), facts.get("type")
        if tag == "input" and name and kind != "file":
            if kind != "checkbox" or "checked" in facts:
                self.sent.setdefault(name, []).append(facts["value"])
        elif tag in ("select", "textarea"):
            self._name, self._open, self._multiple = name, tag, "multiple" in facts
            self.sent.setdefault(name, []).extend([""] * (not self._multiple))
        elif tag == "option" and self._open == "select":
            self._value = facts["value"]
            if self._multiple:
                self.sent[self._name] += [self._value] * ("selected" in facts)
            elif "selected" in facts or self._name not in self.options:
                self.sent[self._name][-1] = self._value

    def handle_data(self, text):
        if self._open == "textarea":
            self.sent[self._name][-1] += text
        elif self._open and text.strip() and not self._multiple:
            self.options.setdefault(self._name, {})[self._value] = text

    def handle_endtag(self, tag):
        self._open = None if tag == self._open else self._open


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """It has no workers, so a job is checked and then waits."""
    with serving(tmp_path_factory, workers=0) as deployment:
        deployment.api.upload("site", WIND)
        deployment.api.answer("PUT", "/v1/sites/site", json={"height_m": 80})
        deployment.api.upload("scada", example_scada_csv(rows=144 * 40), production=True)
        deployment.api.upload("market", gzip.decompress(EXAMPLE_PRICES.read_bytes()))
        yield deployment


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser, server):
    with tab(browser, server.url) as opened:
        yield opened


def form_at(server, address):
    return Form(server.api.get(address).text)


def post(server, sent, **files):
    return server.api.post("/jobs/new", data=sent, files=files or None)


def spec_of(server, answer):
    assert answer.status_code == 303, re.findall('role="alert".*', answer.text)
    return server.api.read(f"/v1{answer.headers['location']}")["spec"]


def started(server, page):
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    press(page, "Start the job")
    page.wait_for_url(re.compile("/jobs/[0-9a-f]{32}$"))
    return server.api.read(f"/v1/jobs/{page.url[-32:]}")["spec"]


def loaded(server, text, name="job.json"):
    return post(server, {"kind": "assess", "do": "load"}, job_file=(name, text))


@pytest.mark.parametrize("scripted", [True, False])
def test_rows_are_added_and_removed_with_the_keyboard(server, browser, scripted):
    with tab(browser, server.url, java_script_enabled=scripted) as page:
        page.goto(f"{NEW}&losses=icing=1%25")
        for number, (name, share) in enumerate([("typo", "9%"), ("grid", "2,5%")], 1):
            page.get_by_role("button", name="Add a loss").press("Enter")
            expect(page.locator(f"[name='losses.{number}.name']")).to_be_focused()
            for text in (name, "elec", share):
                page.keyboard.type(text)
                page.keyboard.press("Tab")
        page.get_by_role("button", name="Remove loss 2").press("Enter")
        expect(page.get_by_role("button", name="Add a loss")).to_be_focused()
        page.locator("[name='losses.0.share']").press("Enter")
        page.wait_for_url(re.compile("/jobs/[0-9a-f]{32}$"))
        losses = server.api.read(f"/v1/jobs/{page.url[-32:]}")["spec"]["losses"]
    assert losses == {"icing": 0.01, "grid": {"share": 0.025, "category": "electrical"}}


@pytest.mark.slow
def test_a_preset_and_a_rule_are_changed_in_rows_and_survive_another_kind(server, page):
    page.goto(NEW)
    page.get_by_text("Operations and maintenance", exact=True).click()
    press(page, "Add a plan")
    page.get_by_label("Preset").select_option("land")
    press(page, "Copy the preset's rows, to change them")
    page.get_by_role("group", name="Team 1").get_by_label("Crews").fill("0")
    page.locator("summary", has_text="Curtailment rules").click()
    press(page, "Add a rule")
    page.get_by_role("group", name="Rule 1").get_by_label("Name").fill("bats")
    page.get_by_label("Wind speed (m/s) to").fill("6")
    page.get_by_role("link", name="Synthetic wind").click()
    expect(page.locator("h2")).to_have_text("Synthetic wind")
    press(page, "Start the job")
    crews = page.get_by_role("group", name="Team 1").get_by_label("Crews")
    expect(crews).to_have_attribute("aria-invalid", "true")
    crews.fill("5")
    spec = started(server, page)
    assert (spec["kind"], spec["curtailments"]) == (
        "simulate",
        [{"name": "bats", "speed_ms": [None, 6]}],
    )
    assert [team.get("count") for team in spec["operations"]["teams"]] == [5, None]


@pytest.mark.slow
def test_a_studys_revenue_with_an_operating_member_starts_from_the_pages(server, page):
    page.goto(NEW)
    page.get_by_role("link", name="A study's revenue").click()
    page.get_by_label("Prices per MWh").fill("60")
    press(page, "Add a member")
    second = page.get_by_role("group", name="Member 2")
    second.get_by_label("Site").select_option("scada")
    press(page, "More inputs of member 2")
    second.get_by_text("Operating farm", exact=True).last.click()
    page.fill("[name='members.1.operating.rated_power_kw']", "2050")
    planned, operating = started(server, page)["members"]
    assert (planned["site"], planned["turbine"]) == ("site", EXAMPLE_TURBINE)
    assert (operating["operating"], operating.get("turbine")) == ({"rated_power_kw": 2050}, None)


@pytest.mark.slow
def test_a_saved_form_is_a_job_for_the_command_the_api_and_the_form(server, page, tmp_path):
    page.goto(f"{NEW}&kind=farm&losses=icing=1%25&seed=3")
    layout = {"name": "row.csv", "mimeType": "", "buffer": b"name,x_m,y_m\nA,0,0\nB,400,0\n"}
    page.set_input_files("[name=layout_file]", layout)
    page.get_by_text("Job file", exact=True).click()
    with page.expect_download() as download:
        press(page, "Save as a job file")
    download.value.save_as(file := tmp_path / download.value.suggested_filename)
    ended = run_command("submit", file, url=server.url)
    ids = [ended.stdout.strip(), server.api.submit(json.loads(file.read_text()))]
    page.goto("/jobs/new")
    page.get_by_text("Job file", exact=True).click()
    page.set_input_files("[name=job_file]", file)
    press(page, "Fill the form from it")
    expect(page.get_by_role("checkbox", name="2 turbines")).to_be_checked()
    spec = started(server, page)
    assert (spec["losses"], spec["layout"][0]["positions"]) == ({"icing": 0.01}, ROW)
    assert [server.api.read(f"/v1/jobs/{id}")["spec"] for id in ids] == [spec, spec]


@pytest.mark.slow
def test_a_saved_job_with_a_logo_is_taken_by_the_command(server, tmp_path):
    imsave(picture := io.BytesIO(), [[0, 1]], format="png")
    asked = ASSESS | {"report": {"logo": base64.b64encode(picture.getvalue()).decode()}}
    saved = post(server, Form(loaded(server, json.dumps(asked)).text).sent | {"do": "save"})
    (file := tmp_path / "job.json").write_bytes(saved.content)
    ended = run_command("submit", file, url=server.url)
    assert ended.returncode == 0, ended.stderr
    again = form_at(server, f"/jobs/new?rerun={ended.stdout.strip()}").sent
    assert json.loads(again["kept:report.logo"][0]) == asked["report"]["logo"]


def test_the_page_itself_gives_every_request_back(server):
    rich = [*SHOWN, *(rest | {name: value} for rest, name, value in KEPT)]
    with_logo = ASSESS | {"report": {"title": "T", "paragraphs": ["One, two.", "Three."]}}
    for asked in (*(spec.example for spec in SPECS.values()), *rich, with_logo):
        form = Form(loaded(server, json.dumps(asked)).text)
        assert parse_spec(post(server, form.sent | {"do": "save"}).json()) == parse_spec(asked)


def test_a_job_file_is_told_what_it_could_not_fill(server, tmp_path):
    (rules := tmp_path / "rules.yaml").write_text("- {name: on this disk}")
    text = f"kind: assess\nfile: mast.csv\nturbine: my.wtg\ncurtailments: {rules}\nlosses: 5%"
    html = loaded(server, text, "job.yaml").text
    said = re.search(r"(?s)<aside.*</aside>", html)[0]
    assert all(name in said for name in ("mast.csv", "my.wtg", "rules.yaml"))
    assert "on this disk" not in html
    assert Form(html).sent["losses.0.share"] == ["5%"]


@pytest.mark.parametrize(
    "text",
    [
        "[1, 2]",
        "kind: [assess]",
        "{kind: assess, turbine: [[1], null], losses: [1], curtailments: [{hours: {a: 1}}], 5: 6}",
        "{kind: farm, layout: 5, flow_mast: [{}], operations: [[]], masts: 3, labels: [x]}",
        "{kind: energy, model: [], start: [1], losses: {a: {share: [1]}, b: true}, horizon: {}}",
        "{kind: study, members: 5}",
        "{kind: fit, members: [{}]}",
        "{kind: revenue, members: [], contract: fixed, battery: 2020-01-01, losses: .nan}",
    ],
)
def test_an_odd_job_file_gets_a_page_that_says_so(server, text):
    answer = loaded(server, text, "job.yaml")
    assert answer.status_code in (200, 422)
    assert re.search('role="alert"|Check these', answer.text)


def test_run_again_keeps_every_turbine_and_warns_of_what_was_deleted(server):
    api, turbines = server.api, [EXAMPLE_TURBINE, "generic-3000kw-120m", "generic-4000kw-140m"]
    first = api.submit(ASSESS | {"turbine": turbines})
    again = post(server, form_at(server, f"/jobs/new?rerun={first}").sent)
    assert spec_of(server, again) == api.read(f"/v1/jobs/{first}")["spec"]
    assert api.read(f"/v1{again.headers['location']}")["rerun_of"] == first

    api.upload("gone", WIND)
    api.answer("PUT", "/v1/sites/gone", json={"height_m": 80})
    farm = ASSESS | {
        "kind": "farm",
        "layout": [ROW[0] | {"mast": "gone"}, ROW[1]],
        "masts": ["gone"],
    }
    del farm["diagnostics"]
    ids = [api.submit(job) for job in (farm, ASSESS | {"site": "gone"})]
    for id in ids:
        api.post(f"/v1/jobs/{id}/cancel")
    api.answer("DELETE", "/v1/sites/gone", 204)
    lacking = [
        ASSESS | {name: value} for name, value in (("references", ["gone"]), ("turbine", "gone"))
    ]
    lacking += [
        {"kind": "fit", "model": "gone"},
        farm | {"kind": "revenue", "masts": None, "layout": None, "prices": "gone"},
    ]
    pages = [api.get(f"/jobs/new?rerun={id}") for id in ids]
    for shown in (*pages, *(loaded(server, json.dumps(job)) for job in lacking)):
        assert "gone" in re.search(r"(?s)<aside.*</aside>", shown.text)[0]
        assert post(server, Form(shown.text).sent).status_code == 422


@pytest.mark.slow
def test_run_again_names_a_deleted_reference_and_starts_once_that_is_unticked(server, page):
    hours = np.arange(3 * 8760)
    speeds = 7 + 3 * np.sin(hours / 37) + np.sin(hours / 5)
    server.api.upload("station", table({"speed": speeds.round(2)}, "2013-01-01", "1h"))
    first = server.api.submit(ASSESS | {"references": ["station"]})
    server.api.post(f"/v1/jobs/{first}/cancel")
    server.api.answer("DELETE", "/v1/sites/station", 204)
    page.goto(f"/jobs/{first}")
    page.get_by_role("link", name="Run again").click()
    warning = page.get_by_role("complementary", name="What is missing")
    expect(warning).to_contain_text("'station' is not available")
    press(page, "Start the job")
    expect(page.get_by_role("alert")).to_contain_text("station")
    page.get_by_role("checkbox", name="station (not available)").uncheck()
    press(page, "Start the job")
    page.wait_for_url(re.compile("/jobs/[0-9a-f]{32}$"))
    assert not server.api.read(f"/v1/jobs/{page.url[-32:]}")["spec"].get("references")


@pytest.mark.parametrize(
    ("rows", "sent"),
    [
        (["2,5"], 2.5),
        (["2,5", "12 000", "1.5 MWh", ""], [2.5, 12_000, 1500]),
        (["500, 1000"], [500, 1000]),
        (["1,000"], "Do you mean 1000 or 1?"),
        (["500", "2, 4"], "2, 4"),
        (["500", "", "700"], "has an empty row"),
    ],
)
def test_each_row_of_a_batterys_sizes_is_one_number_or_is_refused(server, rows, sent):
    form = form_at(server, f"{NEW}&kind=revenue&prices=60&battery.power_kw=500").sent
    answer = post(server, form | {"battery.energy_kwh": rows})
    if isinstance(sent, str):
        assert sent in re.search('role="alert".*', answer.text)[0]
        assert Form(answer.text).sent["battery.energy_kwh"] == rows
    else:
        assert spec_of(server, answer)["battery"]["energy_kwh"] == sent


def test_a_start_state_changes_neither_the_chosen_model_nor_the_job(server):
    for kind, more in (("reliability", {"model.kind": "multiscale"}), ("transitions", {})):
        sent = form_at(server, f"{NEW}&kind={kind}").sent | more
        spec = spec_of(server, post(server, sent | {"start.state": "6"}))
        assert spec["start"]["state"] == 6
        assert spec["model"]["kind"] == more.get("model.kind", "second_order_duration")
    assert spec_of(server, post(server, sent))["start"] == "latest"


def test_a_form_offers_only_what_its_job_accepts(server):
    def offered(kind, name):
        return list(filter(None, form_at(server, f"/jobs/new?kind={kind}").options.get(name, ())))

    assert (offered("assess", "site"), offered("production", "site")) == (["site"], ["scada"])
    assert offered("study", "members.0.site") == ["site", "scada"]
    assert not {"model.kind", "model.memory"} & form_at(server, "/jobs/new?kind=sweep").sent.keys()


def test_a_stored_model_is_chosen_from_a_list_until_it_is_deleted(server):
    kernel = {"q": [[[0, 0, 0], [0, 0.6, 0.4]], [[0, 0.1, 0.9], [0, 0, 0]]]}
    model = server.api.answer("POST", "/v1/models", 201, json=kernel)["id"]
    form = form_at(server, f"/jobs/new?kind=simulate&model={model}&steps=10")
    assert form.options["model"][model].startswith("Your kernel: ")
    assert model not in form_at(server, "/jobs/new?kind=sweep").options["model"]
    answer = post(server, form.sent)
    assert spec_of(server, answer)["model"] == model
    server.api.post(f"/v1{answer.headers['location']}/cancel")
    server.api.answer("DELETE", f"/v1/models/{model}", 204)
    again = server.api.get(f"/jobs/new?rerun={answer.headers['location'][-32:]}")
    assert f"{model}&#39; is not available" in again.text


def test_a_schedule_is_saved_once_and_its_job_is_edited(server, page, tmp_path):
    api, sent = server.api, form_at(server, f"{NEW}&repeat=yes&cron=@yearly").sent
    (path,) = {one.headers["location"] for one in at_once(3, lambda _: post(server, sent))}
    assert len(api.read("/v1/schedules")["items"]) == 1

    def run():
        api.post(f"/v1/jobs/{api.answer('POST', f'/v1{path}/run', 202)['id']}/cancel")
        return [one["detail"] for one in api.read(f"/v1{path}/runs")["items"]]

    assert run() == [None]
    page.goto(path)
    page.get_by_role("link", name="Edit the job").click()
    page.get_by_label("Hub height (m)").fill("100")
    press(page, "Save the schedule")
    expect(page.locator("main")).to_contain_text("inputs changed after its latest run: “Hub height")
    assert run() == ["The inputs changed before this run: `hub_height_m`.", None]
    (file := tmp_path / "job.json").write_text(json.dumps(ASSESS))
    assert run_command("schedules", "edit", path[-32:], file, url=server.url).returncode == 0
    (schedule,) = api.read("/v1/schedules")["items"]
    assert (schedule["job"], schedule["cron"]) == (ASSESS, "@yearly")


NEEDED = {
    "farm": {"layout": "name,x_m,y_m\nA,0,0\nB,400,0"},
    "revenue": {"prices": "60"},
    "production": {"site": "scada"},
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", SPECS)
def test_every_option_of_every_list_is_what_the_job_gets(server, kind):
    form = form_at(server, f"{NEW}&kind={kind}")
    untouched = form.sent | NEEDED.get(kind, {})
    spec_of(server, post(server, untouched))
    for name, options in form.options.items():
        if name.endswith(("turbine", "site", "category", "operating")):
            continue
        for value, words in options.items():
            answer = post(server, untouched | {name: value})
            if answer.status_code != 303:  # It needs another input, and says so.
                assert (answer.status_code, bool(value)) == (422, True)
                continue
            spec = spec_of(server, answer)
            got = spec["members"][0] if kind == "study" and name not in spec else spec
            for key in name.split("."):
                got = (got or {}).get(key)
            got = [one["kind"] for one in got] if name == "models" else got
            if words.startswith(("Not given", "Automatic")):
                continue
            shown = words.removesuffix(UNLESS_STATED)
            is_usual = (kind, name, shown) == ("revenue", "model.kind", "Multiscale")
            assert choice_name(as_text(got)) == shown or (is_usual and got is None), (name, words)
